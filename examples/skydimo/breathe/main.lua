local plugin = {}
local period, rainbow, color = 2, true, 0xFF8800

function plugin.on_params(p)
  period = p.period or period
  if p.rainbow ~= nil then rainbow = p.rainbow end
  if p.color then color = tonumber(p.color:sub(2), 16) end
end

function plugin.on_tick(elapsed, buffer)
  local level = (1 - math.cos(2 * math.pi * elapsed / period)) / 2
  local function channel(shift)
    return math.floor((color >> shift & 0xFF) * level)
  end
  for i = 1, buffer:len() do
    if rainbow then
      buffer:set_hsv(i, 360 * (i - 1) / buffer:len(), 1, level)
    else
      buffer:set(i, channel(16), channel(8), channel(0))
    end
  end
end

return plugin

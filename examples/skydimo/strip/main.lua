-- A strip that answers "ID?" with "STRIP<count>" and takes frames of A5, a counter and RGB bytes.
local plugin = {}
local leds, counter = 0, 0

local function read_line()
  local line = ""
  while #line < 32 and not line:find("\n") do
    local chunk = device:read(32)
    if not chunk then break end
    line = line .. chunk
  end
  return line
end

local function send(rgb)
  counter = (counter + 1) % 256
  device:write(string.char(0xA5, counter) .. rgb)
end

function plugin.on_validate()
  device:clear_input()
  device:write("ID?")
  leds = tonumber(read_line():match("^STRIP([1-9]%d*)\n"))
  if not leds then return false end
  device:set_model("Strip " .. leds)
  device:set_device_type("led_strip")
  return true
end

function plugin.on_init()
  device:add_output("out1", leds)
end

function plugin.on_tick()
  send(device:get_rgb_bytes("out1"))
end

function plugin.on_shutdown()
  send(string.rep("\0", 3 * leds))
end

return plugin

-- Plain Lua has no JSON library, and these messages are simple enough for patterns.
local function emit(event, data)
  io.write(string.format('{"event":"%s","device_id":"bell","data":%s}\n', event, data))
  io.flush()
end

emit("DEVICE_DISCOVERED", '{"name":"Doorbell","deviceType":"sensor"}')

local rings = 0
for line in io.lines() do
  local known = line:match('"action"%s*:%s*"([^"]*)"') == "ring"
  if known then
    rings = rings + 1
    emit("STATE_UPDATE", string.format('{"rings":%d}', rings))
  end
  emit("ACTION_RESULT", string.format('{"success":%s,"requestId":"%s"}', known, line:match('"requestId"%s*:%s*"([^"]*)"')))
end

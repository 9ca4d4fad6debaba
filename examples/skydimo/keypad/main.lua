-- A keypad of four keys with unnumbered 64-byte reports, so each write starts with report id 0.
local plugin = {}

local function report(payload)
  return "\0" .. payload .. string.rep("\0", 64 - #payload)
end

function plugin.on_validate()
  local reply = device:hid_get_feature_report(65, 0)
  return reply ~= nil and reply:sub(2, 4) == "PAD"
end

function plugin.on_init()
  device:set_device_type("keypad")
  device:hid_send_feature_report(report("\x01")) -- hand the lighting over to the host
  device:add_output({
    id = "keys",
    name = "Keys",
    type = "matrix",
    size = 4,
    matrix = { width = 2, height = 2, map = { 0, 1, 2, 3 } },
  })
end

function plugin.on_tick()
  device:write(report("\x0B" .. device:get_rgb_bytes("keys")))
end

function plugin.on_shutdown()
  device:write(report("\x00"))
end

return plugin

-- Plays Skydimo's Core for one controller. The runner sends Lua literals and gets JSON, one to a line,
-- in ASCII because stdio is in text mode on Windows. The device API itself lives in the runner.
local entry = ...
local input, output, getinfo, sethook = io.stdin, io.stdout, debug.getinfo, debug.sethook
local load, type, pairs, error, tostring, xpcall, exit = load, type, pairs, error, tostring, xpcall, os.exit
local concat, pack, unpack, format, gsub = table.concat, table.pack, table.unpack, string.format, string.gsub
local shim = getinfo(1, "S").source

local escapes = {}
for byte = 0, 255 do
  escapes[string.char(byte)] = format("\\u%04x", byte)
end

local function encode(value, depth)
  local kind = type(value)
  if kind == "string" then
    return '"' .. gsub(value, '[\0-\31"\\\127-\255]', escapes) .. '"'
  elseif kind == "boolean" or kind == "number" and value - value == 0 then
    return tostring(value)
  elseif kind ~= "table" or depth > 8 then
    return value == nil and "null" or encode(tostring(value), depth)
  end
  local parts = {}
  if value[1] ~= nil or next(value) == nil then
    for i = 1, #value do
      parts[i] = encode(value[i], depth + 1)
    end
    return "[" .. concat(parts, ",") .. "]"
  end
  for key, member in pairs(value) do
    parts[#parts + 1] = encode(tostring(key), depth) .. ":" .. encode(member, depth + 1)
  end
  return "{" .. concat(parts, ",") .. "}"
end

local function send(json)
  output:write("@driverlint ", json, "\n")
  output:flush()
end

local function receive()
  local line = input:read("l")
  if not line then exit(0) end
  return load("return " .. line)()
end

local function place(info, line)
  return gsub(info.source, "^@", "") .. ":" .. line
end

-- The innermost line of the driver's own code.
local function where()
  for level = 2, 50 do
    local info = getinfo(level, "Sl")
    if not info then break end
    if info.source ~= shim and info.currentline > 0 then return place(info, info.currentline) end
  end
  return ""
end

local function method(name)
  return function(self, ...)
    if self ~= device then error("call device:" .. name .. " with a colon", 2) end
    local args = pack(...)
    for i = 1, args.n do
      args[i] = encode(args[i], 0)
    end
    send('{"Call":"' .. name .. '","At":' .. encode(where(), 0) .. ',"Args":[' .. concat(args, ",", 1, args.n) .. "]}")
    local answer = receive()
    if not answer[1] then error(answer[2], 2) end
    return answer[2]
  end
end

local function prepare(options)
  device = {}
  for _, name in pairs(options.methods) do
    device[name] = method(name)
  end

  -- Whatever the driver prints is its log, and must stay off the pipe.
  io.stdout = io.stderr
  io.output(io.stderr)
  function print(...)
    local words = pack(...)
    for i = 1, words.n do
      words[i] = tostring(words[i])
    end
    io.stderr:write(concat(words, "\t", 1, words.n), "\n")
  end
  host = { system = options.system, log = print }

  -- The runner's seconds turn at the same moments of every run, so that a recording repeats.
  local time, date = os.time, os.date
  local function now()
    send('{"Call":"os.time"}')
    return receive()[2] // 1 | 0
  end
  function os.time(fields) return fields == nil and now() or time(fields) end
  function os.date(layout, at) return date(layout, at or now()) end

  -- Lua 5.4.4 refuses a fractional seed, which later releases take and official plugins pass.
  local seed = math.randomseed
  function math.randomseed(first, ...)
    if first == nil then return seed() end
    return seed(type(first) == "number" and first // 1 or first, ...)
  end

  package.path, package.cpath, arg = options.path, "", nil
  for _, dir in pairs(options.native or {}) do
    package.cpath = format("%s%s/?.so;%s/?.dll;", package.cpath, dir, dir)
  end
  if not options.native then
    debug, package.loaded.debug, package.loadlib = nil, nil, nil
  end
end

local plugin

local function start(options)
  prepare(options)
  local chunk, fault = loadfile(entry)
  if not chunk then error(fault, 0) end
  plugin = chunk()
  if type(plugin) ~= "table" then error(entry .. ":1: the entry must return a table of callbacks, but returns " .. type(plugin), 0) end
  local callbacks = { defined = true }
  for _, name in pairs({ "on_validate", "on_init", "on_tick", "on_config", "on_shutdown" }) do
    if type(plugin[name]) == "function" then
      local info = getinfo(plugin[name], "S")
      callbacks[name] = place(info, info.linedefined)
    end
  end
  return callbacks
end

-- A driver that loops for ever is killed, and this tells the runner where it was.
sethook(function()
  local at = where()
  if at ~= "" then send('{"At":' .. encode(at, 0) .. "}") end
end, "", 20000000)

while true do
  local request = receive()
  local callback = start
  if plugin then callback = plugin[request[1]] or function() end end
  local ok, result = xpcall(callback, function(fault)
    return { Done = true, Error = tostring(fault) .. (fault == "" and "(no message)" or ""), At = where() }
  end, unpack(request, 2))
  send(encode(ok and { Done = true, Value = result } or result, 0))
end

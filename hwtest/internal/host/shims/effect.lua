-- Plays Skydimo's Core for one effect. Each line from the runner is a scenario as a Lua literal, and is
-- answered with lines of JSON. Work is counted in Lua instructions, which the machine's load cannot change.
-- An effect may alter any global or library, so this file and its API use only their own locals.
local apiFile = ...
local input, output, globals = io.stdin, io.stdout, _G
local getinfo, sethook, getmetatable, setmetatable = debug.getinfo, debug.sethook, debug.getmetatable, debug.setmetatable
local collectgarbage, error, ipairs, load, loadfile, next = collectgarbage, error, ipairs, load, loadfile, next
local pcall, rawget, rawset, tostring, type, xpcall = pcall, rawget, rawset, tostring, type, xpcall
local concat, format, gsub, sub, running = table.concat, string.format, string.gsub, string.sub, coroutine.running
local cpuTime, wallTime, exit, setlocale = os.clock, os.time, os.exit, os.setlocale

local PERIOD = 997 -- instructions between two samples; a prime, so as not to keep step with a loop
local ours = { [getinfo(1, "S").source] = true, ["@" .. apiFile] = true }

local escapes = {}
for byte = 0, 255 do
  escapes[string.char(byte)] = format("\\u%04x", byte)
end

local function quote(text) return '"' .. gsub(text, '[\0-\31"\\\127-\255]', escapes) .. '"' end

local function send(...)
  output:write("@driverlint {", format(...), "}\n")
  output:flush()
end

local function place(info, line) return format('{"File":%s,"Line":%d}', quote(sub(info.source, 2)), line) end

local function isTheirs(info) return info.currentline > 0 and not ours[info.source] and sub(info.source, 1, 1) == "@" end

-- The effect's own lines, from the innermost out.
local function stack(most)
  local places = {}
  for level = 2, 60 do
    local info = getinfo(level, "Sl")
    if not info or #places == most then break end
    if isTheirs(info) then places[#places + 1] = place(info, info.currentline) end
  end
  return concat(places, ",")
end

-- The state of the scenario, which the API shares.
local run

local function moment() return format('"Phase":"%s","Tick":%d,"Millis":%d', run.callback, run.tick, run.elapsed * 1000 // 1) end

local function report(level, kind, text, places)
  local log = level == "Failure" and concat(run.log, "\n") or ""
  places = places or stack(8)
  send('%s,"%s":%s,"Kind":"%s","Stack":[%s],"Log":%s,"Heard":%s,"Indexed":%s',
    moment(), level, quote(sub(text, 1, 2000)), kind, places ~= "" and places or run.defined, quote(log), run.heard, run.indexed)
end

-- Only an exit gets past the effect's own pcall.
local function abort(kind, text, places)
  report("Failure", kind, text, places)
  exit(0)
end

-- The line of a loop is the first of those in the outermost function that still moves.
local function findLoop(text)
  run.loop = run.loop or { events = 0, depth = 1 << 30 }
  local loop = run.loop
  sethook(function(_, line)
    local info, depth, _, isMain = getinfo(2, "Sl"), 2, running()
    while depth < 200 and getinfo(depth + 1, "") do
      depth = depth + 1
    end
    depth = depth + (isMain and 0 or 200)
    if isTheirs(info) and (depth < loop.depth or depth == loop.depth and line < loop.line) then
      loop.depth, loop.line, loop.place = depth, line, place(info, line)
    end
    loop.events = loop.events + 1
    if loop.events > 20000 or wallTime() > run.second + 2 then abort("endless", text, loop.place) end
  end, "l")
end

local function sample()
  if run.free then return end
  local used, limits = run.used + PERIOD, run.limits
  run.used = used
  if used > run.profileFrom and run.samples < 2000 then
    local at = stack(1)
    run.samples, run.lines[at] = run.samples + 1, (run.lines[at] or 0) + 1
    if at ~= "" and run.lines[at] > (run.lines[run.hottest] or 0) then run.hottest = at end
  end
  if (collectgarbage("count") or 0) > limits.megabytes * 1200 and collectgarbage() and collectgarbage("count") > limits.megabytes * 1024 then
    abort("memory", format("holds more than %d MB of memory", limits.megabytes))
  end
  local endless = run.callback == "on_tick" and limits.endless or limits.endlessSetup
  if used > endless then return findLoop(format("did not return within %d million Lua instructions", endless // 1000000)) end
  run.beats = run.beats + 1
  if run.beats % 32 ~= 0 then return end
  if wallTime() ~= run.second then
    run.second = wallTime()
    send('%s,"Stack":[%s]', moment(), stack(1))
    if cpuTime() - run.began > limits.seconds then return findLoop(format("did not return within %d s", limits.seconds)) end
  end
  sethook(sample, "", PERIOD) -- Lua counts a hook's instructions too, and these vary with the wall's clock
end

local function describe(fault)
  local ok, text = pcall(tostring, fault)
  if type(fault) == "table" and not (getmetatable(fault) or {}).__tostring then text = "(a table)" end
  return { text = ok and fault ~= nil and text ~= "" and text or "(no message)", stack = stack(8) }
end

-- call returns whether a callback passed.
local function call(phase, callback, ...)
  if phase ~= run.callback or wallTime() ~= run.second then -- not for each tick, which would cost more than most ticks do
    local info = getinfo(callback, "S")
    run.callback, run.second, run.defined = phase, wallTime(), place(info, info.linedefined)
    send('%s,"Stack":[%s]', moment(), run.defined)
  end
  run.before, run.used, run.began, run.free = run.before + run.used, 0, cpuTime(), false
  sethook(sample, "", PERIOD)
  local ok, result = xpcall(callback, describe, ...)
  sethook()
  run.loop, run.profileFrom = nil, 1 << 62
  if not ok and type(result) == "table" then
    report("Failure", "error", result.text, result.stack)
  elseif not ok then -- Lua calls no handler when it is out of memory
    report("Failure", "error", tostring(result), "")
  end
  return ok and not run.failed
end

local core = loadfile(apiFile)({
  -- note reports each kind of fault once a scenario, since it tends to recur for every LED.
  note = function(level, kind, ...)
    if run.noted[kind] or run.failed then return end
    run.noted[kind], run.failed = true, level == "Failure"
    report(level, kind, format(...))
  end,
  abort = abort,
  follow = function(thread) sethook(thread, sample, "", PERIOD) end,
  blocks = function()
    run.blocked = stack(1)
    send('%s,"Stack":[%s]', moment(), run.blocked)
  end,
})

-- Each scenario gets the globals and libraries as they were, in place of a new Lua state.
local pristine = {}
for _, library in next, { package.loaded, package.preload, package.searchers, getmetatable(""), globals, coroutine, io, math, os, package, string, table, utf8 } do
  pristine[library] = {}
  for key, value in next, library do
    pristine[library][key] = value
  end
end

local function restore()
  for library, members in next, pristine do
    setmetatable(library, nil)
    for key in next, library do
      library[key] = nil
    end
    for key, value in next, members do
      rawset(library, key, value)
    end
  end
  setlocale("C")
  collectgarbage("restart")
  collectgarbage()
end

-- One slow tick may be building its tables, so it takes three, or one that stalls for half a second.
local function judge(frames, seconds)
  local limits = run.limits
  local inLibraries = seconds - run.used * 1e-7 -- no machine's instructions are slower than this
  local kind = run.blocked and "blocks" or run.used > limits.tick * frames and "slow" or inLibraries > limits.tickSeconds * frames and "busy"
  if not kind then return end
  run.slow = run.slow + 1
  if run.noted.slow or run.slow < 3 and run.used < limits.tick * 30 then return end
  run.noted.slow = true
  local amount = kind == "busy" and format("%.0f", seconds * 1000) or format("%.1f", run.used / 1e6)
  report("Warning", kind, amount, run.blocked or run.hottest or "")
end

-- tick returns the work that it took, or nil after a failure. frames is the time since the last, in 60ths of a second.
local function tick(onTick, frames)
  run.tick, run.frames = run.tick + 1, run.frames + frames
  run.elapsed, run.profileFrom = run.frames / 60, run.limits.tick // 2
  run.samples, run.lines, run.hottest, run.blocked = 0, {}, nil, nil
  if not call("on_tick", onTick, run.elapsed, core.buffer, run.width, run.height) then return nil end
  local seconds = cpuTime() - run.began
  run.seconds, run.heaviest = run.seconds + seconds, run.used > run.heaviest and run.used or run.heaviest
  judge(frames, seconds)
  if run.film > 0 and run.tick % run.film == 0 then send('"Frame":[%s]', concat(run.leds, ",")) end
  return run.used
end

local plugin, inherited

local function loadEntry()
  local chunk, fault = loadfile(run.entry)
  if not chunk then error(fault, 0) end
  plugin = chunk()
  if type(plugin) ~= "table" then return end
  inherited = { on_init = plugin.on_init, on_params = plugin.on_params, on_tick = plugin.on_tick, on_shutdown = plugin.on_shutdown }
end

-- An effect may swap a callback as it goes. Its metatable is not asked again, since that would run its code unwatched.
local function find(name)
  local callback = rawget(plugin, name) or inherited[name]
  return type(callback) == "function" and callback
end

local function optional(name, ...) return not find(name) or call(name, find(name), ...) end

local function play()
  if not call("the entry", loadEntry) then return end
  if type(plugin) ~= "table" then return report("Failure", "entry", "must return a table of callbacks, but returns " .. type(plugin), "") end
  if not optional("on_init") then return end
  for index, stage in ipairs(run.stages) do
    send('"Stage":%d', index)
    if not optional("on_params", stage.params) then return end
    local work = 0
    for count = 1, stage.steady + stage.coarse do
      if not find("on_tick") then return report("Failure", "idle", "", "") end
      local used = tick(find("on_tick"), count > stage.steady and 6 or 1)
      if not used then return end
      work = work + used
      local unsure = run.slow > 0 and run.slow < 3 and used > run.limits.tick
      if count >= stage.least and not unsure and (work > stage.work or run.slow >= 3 and run.film == 0) then break end
    end
  end
  optional("on_shutdown")
end

for line in input:lines() do
  run = load("return " .. line)()
  run.tick, run.frames, run.elapsed, run.before, run.used, run.slow, run.heaviest, run.seconds = 0, 0, 0, 0, 0, 0, 0, 0
  run.beats = 0
  run.noted, run.log, run.heard, run.indexed, run.profileFrom, run.second = {}, {}, false, false, 1 << 62, wallTime()
  core.begin(run)
  play()
  plugin, inherited = nil, nil
  restore()
  send('"Done":true,"Tick":%d,"Heaviest":%d,"Micros":%d,"Drew":%s', run.tick, run.heaviest, run.seconds * 1e6 // 1, run.drew or false)
end

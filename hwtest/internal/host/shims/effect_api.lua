-- What an effect sees of Core: the buffer, host, made-up audio and pictures, and a clock and chance that repeat.
local shim = ...
local note, globals = shim.note, _G
local error, next, rawget, select, tonumber, tostring, type = error, next, rawget, select, tonumber, tostring, type
local getmetatable, setmetatable, nativePairs = debug.getmetatable, debug.setmetatable, pairs
local abs, cos, exp, floor, huge, max, min, sin = math.abs, math.cos, math.exp, math.floor, math.huge, math.max, math.min, math.sin
local concat, move, remove, sort, format, sub = table.concat, table.move, table.remove, table.sort, string.format, string.sub

local run, leds, count, captured

local function clamp(value, low, high) return max(low, min(high, value)) end

local function shown(value) return value ~= value and "NaN" or tostring(value) end

-- Core takes a numeric string for a number, as Lua's own functions do.
local function number(api, name, value)
  local kind = type(value)
  return kind == "number" and value or kind == "string" and tonumber(value)
    or error(format("%s needs a number for %s, but got %s", api, name, kind == "string" and format("%q", sub(value, 1, 40)) or kind), 0)
end

local function channel(name, value)
  value = number("buffer:set", name, value)
  if value > -1 and value < 256 then return floor(max(value, 0)) end
  if value ~= value or abs(value) == huge then
    note("Failure", "colour", "buffer:set got %s for %s, which must be 0 to 255", shown(value), name)
    return 0
  end
  -- One of Skydimo's own effects overshoots.
  note("Warning", "channel", "buffer:set got %s for %s, which should be 0 to 255; clamp it, since what Core makes of it is not documented", shown(value), name)
  return value < 0 and 0 or 255
end

local function part(api, name, value, top)
  value = number(api, name, value)
  if value ~= value or abs(value) == huge then
    note("Failure", "colour", "%s got %s for the %s, which must be 0 to %d", api, shown(value), name, top)
    return 0
  elseif value < -0.002 or top == 1 and value > 1.002 then -- less is rounding, and Skydimo's own effects count on a hue to wrap
    note("Warning", name, "%s got %s for the %s, which should be 0 to %d; %s it, since what Core makes of it is not documented",
      api, shown(value), name, top, top == 1 and "clamp" or "wrap")
  end
  return top == 1 and clamp(value, 0, 1) or value % top % top -- the first gives top for a tiny negative
end

local function fromHSV(api, h, s, v)
  if type(h) ~= "number" or not (h >= 0 and h < 360) then h = part(api, "hue", h, 360) end
  if type(s) ~= "number" or not (s >= 0 and s <= 1) then s = part(api, "saturation", s, 1) end
  if type(v) ~= "number" or not (v >= 0 and v <= 1) then v = part(api, "value", v, 1) end
  local sector, top = h / 60, v * 255 + 0.5
  local swing = v * s * 255
  local rise = swing * (sector % 1)
  local high, low, up, down = top // 1 | 0, (top - swing) // 1 | 0, (top - swing + rise) // 1 | 0, (top - rise) // 1 | 0
  if sector < 1 then return high, up, low end
  if sector < 2 then return down, high, low end
  if sector < 3 then return low, high, up end
  if sector < 4 then return low, down, high end
  if sector < 5 then return up, low, high end
  return high, low, down
end

-- Core's buffer is userdata, which cannot be indexed or measured as a table can. A closed file is the only kind that Lua can make.
local nowhere = sub(package.config, 1, 1) == "\\" and "NUL" or "/dev/null"
local buffer, methods = io.open(nowhere), {}
buffer:close()
setmetatable(buffer, { __index = methods, __name = "userdata", __metatable = false })

local function misused(name) error(format("call buffer:%s with a colon", name), 0) end

local function put(api, index, colour)
  index = number(api, "the index", index)
  if index >= 1 and index < count + 1 then
    leds[floor(index)] = colour
  else
    note("Warning", "index", "%s got the index %s, but the LEDs are 1 to %d", api, shown(index), count)
  end
end

function methods.len(self) return self == buffer and count or misused("len") end

local bytes = {}
for value = 0, 255 do
  bytes[value] = value
end

function methods.set(self, index, r, g, b)
  if self ~= buffer then misused("set") end
  local colour = (bytes[r] or channel("red", r)) << 16 | (bytes[g] or channel("green", g)) << 8 | (bytes[b] or channel("blue", b))
  if leds[index] then leds[index] = colour else put("buffer:set", index, colour) end
  run.drew = true
end

function methods.set_hsv(self, index, h, s, v)
  if self ~= buffer then misused("set_hsv") end
  local r, g, b = fromHSV("buffer:set_hsv", h, s, v)
  if leds[index] then leds[index] = r << 16 | g << 8 | b else put("buffer:set_hsv", index, r << 16 | g << 8 | b) end
  run.drew = true
end

local function log(...)
  local words = { ... }
  for i = 1, select("#", ...) do
    words[i] = tostring(words[i])
  end
  if #run.log == 10 then remove(run.log, 1) end
  run.log[#run.log + 1] = sub(concat(words, "\t"), 1, 300)
end

-- Input that is "absent" comes and goes, as it does when a track or a device changes.
local function absent() return run.input == "absent" and (run.tick + 5) // 9 % 2 == 0 end

local flat = { silent = 0.0, full = 1.0 }

-- Two beats a second in the bass, a tone that wanders, and a ripple over the rest.
local function spectrum(at)
  local t = run.elapsed
  local beat = exp(-6 * (t % 0.5))
  local level = beat * exp(-at * 9) + 0.7 * exp(-((at - 0.45 - 0.3 * sin(t * 1.3 + run.phase)) * 14) ^ 2)
  return flat[run.input] or min(1.0, level + (0.3 - 0.2 * at) * beat * abs(sin(at * 40 + t * 5)))
end

-- While run.free is set, the work is ours and not the effect's, which pays only for the copy.
local function captureAudio(size)
  local wanted = tonumber(size)
  if not (wanted and wanted >= 1 and wanted <= 256) then
    note("Warning", "bins", "audio.capture got %s, but takes 1 to 256", shown(size))
  end
  if absent() then return nil end
  size, run.heard, run.free = wanted and wanted == wanted and floor(clamp(wanted, 1, 256)) or 8, true, true
  local last, length = captured.audio, run.fewBins and size or 256
  if not last or last.size ~= size or last.tick ~= run.tick then
    last = { size = size, tick = run.tick }
    for i = 0, length - 1 do
      last[i + 1] = (run.fewBins or i % size == 0) and spectrum(i / length) or last[i]
    end
  end
  captured.audio, run.used, run.free = last, run.used + 2 * length, false
  return { amplitude = flat[run.input] or 0.15 + 0.75 * exp(-6 * (run.elapsed % 0.5)), bins = move(last, 1, length, 1, {}) }
end

-- Bands of colour that drift sideways and darken towards the bottom.
local function paint(width, height, shift)
  local pixels, level = {}, flat[run.input]
  local rows = min(height, 8)
  for band = 0, rows - 1 do
    local first, last = band * height // rows, (band + 1) * height // rows - 1
    local light = 127.5 * (1 - 0.7 * band / rows)
    for x = 0, width - 1 do
      local angle = 6.2832 * (x + 0.5) / width + shift
      pixels[first * width + x + 1] = level and floor(level) * 0xFFFFFF
        or floor(light * (1 + cos(angle))) << 16 | floor(light * (1 + cos(angle - 2.0944))) << 8 | floor(light * (1 + cos(angle + 2.0944)))
    end
    for y = first + 1, last do
      move(pixels, first * width + 1, (first + 1) * width, y * width + 1)
    end
  end
  return pixels
end

local function picture(api, shift, width, height)
  width, height = number(api, "the width", width), number(api, "the height", height)
  if not (width >= 1 and height >= 1 and width * 1.0 * height <= 3840 * 2160) then
    note("Warning", "size", "%s was asked for %s by %s pixels, and gave nil", api, shown(width), shown(height))
    return nil
  end
  if absent() then return nil end
  width, height, run.free = floor(width), floor(height), true
  local last = captured[api]
  if not last or last.width ~= width or last.height ~= height or last.shift ~= shift then
    last = { width = width, height = height, shift = shift, pixels = paint(width, height, shift) }
  end
  captured[api], run.used, run.free = last, run.used + 2 * width * height, false
  return { width = width, height = height, pixels = move(last.pixels, 1, width * height, 1, {}) }
end

-- Lua's order of string keys changes with each start. They are sorted without a Lua function, whose work would vary too.
function pairs(subject)
  if type(subject) ~= "table" then error("bad argument #1 to 'pairs' (table expected, got " .. type(subject) .. ")", 0) end
  local meta = getmetatable(subject)
  if meta and rawget(meta, "__pairs") then return nativePairs(subject) end
  run.free = true
  local keys, names, others = {}, {}, {}
  for key in next, subject do
    local kind = type(key)
    local list = kind == "number" and keys or kind == "string" and names or others
    list[#list + 1] = key
  end
  run.used, run.free = run.used + 10, false
  if #names == 0 then return next, subject, nil end
  sort(keys)
  sort(names)
  move(others, 1, #others, #keys + #names + 1, move(names, 1, #names, #keys + 1, keys))
  local at = 0
  return function(_, previous)
    if previous == nil then
      at = 0
    elseif previous ~= keys[at] then -- the caller keeps its own place
      at = 1
      while keys[at] ~= nil and keys[at] ~= previous do
        at = at + 1
      end
    end
    repeat
      at = at + 1
    until keys[at] == nil or rawget(subject, keys[at]) ~= nil
    return keys[at], rawget(subject, keys[at])
  end, subject, nil
end

-- The clock also moves with the work done, so that a loop that waits for it ends.
local function clock() return run.phase + run.elapsed + (run.before + run.used) / 1e8 end

local date, time, seed = os.date, os.time, math.randomseed
local function now() return run.epoch + floor(clock()) end
os.clock = clock
function os.time(fields) return fields == nil and now() or time(fields) end
function os.date(layout, at) return date(layout, at or now()) end
function os.exit() shim.abort("exit", "calls os.exit, which would end Core itself") end

function math.randomseed(first, ...)
  if first == nil then return seed(run.seed, run.tick) end
  if type(first) == "number" and first % 1 ~= 0 then
    note("Warning", "seed", "math.randomseed got a fraction, which raises an error in Lua 5.4.4 and 5.4.8, and so may in Core; pass it through math.floor")
    first = abs(first) < 2 ^ 63 and floor(first) or 0
  end
  return seed(first, ...)
end

for library, name in next, { [os] = "execute", [io] = "popen" } do
  local start = library[name]
  library[name] = function(...)
    shim.blocks()
    return start(...)
  end
end

-- A hook belongs to one coroutine, so each new one must be given it.
local create, wrap, running = coroutine.create, coroutine.wrap, coroutine.running
function coroutine.create(body)
  local thread = create(body)
  shim.follow(thread)
  return thread
end
function coroutine.wrap(body)
  if type(body) ~= "function" then return wrap(body) end
  return wrap(function(...)
    shim.follow((running()))
    return body(...)
  end)
end

local open, setInput, setOutput = io.open, io.input, io.output
print, arg, debug, package.loaded.debug, package.loadlib, package.cpath = log, nil, nil, nil, nil, ""

-- An effect that takes a colour for {r, g, b} ends up here.
local watchStrings = { __index = function(_, key) run.indexed = run.indexed or key == 1 or key == 2 or key == 3 end }

local function begin(scenario)
  run, leds, count, captured = scenario, {}, scenario.width * scenario.height, {}
  for i = 1, count do
    leds[i] = 0
  end
  run.leds, globals.package.path = leds, run.path
  seed(run.seed)
  setmetatable(globals.string, watchStrings)
  local io = globals.io -- its streams must stay off the runner's pipes
  io.stdin, io.stdout, io.stderr = setInput(open(nowhere)), setOutput(open(nowhere, "w")), open(nowhere, "w")
  globals.host = { log = log, hsv_to_rgb = function(h, s, v) return fromHSV("host.hsv_to_rgb", h, s, v) end }
  globals.audio = run.granted.audio and { capture = captureAudio } or nil
  globals.media = run.granted.media and { album_art = function(...) return picture("media.album_art", run.phase, ...) end } or nil
  globals.screen = run.granted.screen and {
    capture = function(...) return picture("screen.capture", run.phase + run.elapsed * 1.5, ...) end,
    list_displays = function() return { { index = 0, name = "Display 1", width = 1920, height = 1080, is_hdr = false } } end,
  } or nil
end

return { begin = begin, buffer = buffer }

#!/usr/bin/env lua
local limit <const>, file <close> = 8, nil
local strip = {leds = {}, [1] = 2; "three", f = function(...) return ... end,}
function strip.leds:fill(r, g, ...)
  for i = 1, #self, 2 do
    if i > limit then break elseif i == 3 then goto continue else self[i] = r end
    local skipped = g
    ::continue:: ;
  end
  for k, v in pairs{...} do strip[k], self.last = v, (k) end
  return self, ...;
end
local function retry(n)
  ::again::
  repeat
    local done = n < 0
    if done then goto out end
    n = n - 1
  until done
  while not n do do goto again end end
  ::out::
  print "done" ; (print)(n)
end
do local a, b; a = b end
return retry

--[==[ a long ]] comment ]==] local n = {0, 3., .5, 1e10, 2E-3, 0xff, 0X.8p+1, 0xA.bP2, 0x1e+1}
--[ a short one
local s = {'a\'b', "\a\n\\\"", "\x41\65\0\255\u{48}\u{7FFFFFFF}", "one\z
   two", "line\
break", [[
long]], [=[ ]] ]=]}
local bits = ~n[1] & 0xF0 | 1 << 2 ~ 3 >> 1
local sum = -2 ^ -3 // 4 % 5 * 6 / 7 .. "x" .. 1 .. #s
return bits <= sum and bits ~= sum or not (bits >= 1) == true, s[1]:rep(2):len(), nil, false

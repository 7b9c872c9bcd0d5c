// A string is scanned by cutting off its front.
module CutFront
import System
import Text
s = ""
for (i = 0; i < 20000; i++) s += "ab,"
n = 0
while (s.length > 0) { s = substring(s, indexOf(s, ",") + 1, s.length); n++ }
print(n)

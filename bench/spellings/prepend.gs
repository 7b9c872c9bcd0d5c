// Text grows at the front.
// With the argument "control": it grows at the back.
module Prepend
import System
var back = arguments().length > 0
var s = ""
for (i = 0; i < 2000000; i++) s = back ? s + "word " : "word " + s
print(s.length)

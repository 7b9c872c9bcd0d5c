// Two long strings that differ at once are compared.
// With the argument "control": the strings are a little shorter, at 60 bytes.
module LongEquality
import System
same = (a, b) -> { var n = 0; for (i = 0; i < 20000000; i++) if (a == b) n++; return n }
var text = ""
for (i = 1; i < (arguments().length > 0 ? 60 : 70); i++) text += "x"
print(same("a" + text, "b" + text))

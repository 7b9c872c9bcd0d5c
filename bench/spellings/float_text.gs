// Floats become text.
module FloatText
import System
import Text
n = 0
for (i = 0; i < 500000; i++) n += ("" + i / 7.0).length
print(n)

// A million integer keys are written and read.
module IntKeys
import System
import Text
o = new {}
for (i = 0; i < 1000000; i++) o[i * 7] = i
t = 0
for (i = 0; i < 1000000; i++) t += o[i * 7]
print(t)

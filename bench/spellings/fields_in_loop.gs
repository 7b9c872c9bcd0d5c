// A loop over a map reads `.fields` at each turn.
module FieldsInLoop
import System
import Text
o = new {}
for (i = 0; i < 4000; i++) o["k" + i] = i
t = 0
for (i = 0; i < o.fields.length; i++) t += o[o.fields[i]]
print(t)

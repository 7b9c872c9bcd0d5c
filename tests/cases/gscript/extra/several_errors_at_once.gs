module SeveralErrors
import Sytem

a = (x, x) -> { return 1 + }
while (true) { f = () -> { continue } }
b = 12px
c = "\ud800"
global = 1
import Math

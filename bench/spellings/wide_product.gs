// A random generator whose product passes 2^49.
module WideProduct
import System
import Text
h = 1
for (i = 0; i < 10000000; i++) h = (h * 1103515245 + 12345) % 2147483648
print(h)

// Run this with `--library ./libnumbers.so`.
module Natives
import System

print(native("example.Numbers", "gcd", 84, 36))
print(native("example.Numbers", "countBits", 255))

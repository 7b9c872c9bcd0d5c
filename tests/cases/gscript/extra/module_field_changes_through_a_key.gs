module Changes
import System

size = 1
read = () -> { return size }
self = () -> { return this }; self()["si" + "ze"] = 2
print(read() + " " + size)

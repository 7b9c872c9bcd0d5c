module Changes
import System

size = 1
read = () -> { return size }
Sized = () -> { size = 2; return this }; Sized()
print(read() + " " + size)

module Changes
import System

size = 1
read = () -> { return size }
Maker = () -> { return this }; Changes.Maker().size = 2
print(read() + " " + size)

module Changes
import System

size = 1
read = () -> { return size }
early = () -> { return late() }; read(); late = () -> { return this }; early().size = 2
print(read() + " " + size)

module Changes
import System

size = 1
read = () -> { return size }
change = () -> { this.size = 2 }; change()
print(read() + " " + size)

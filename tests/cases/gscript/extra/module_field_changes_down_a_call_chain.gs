module Changes
import System

size = 1
read = () -> { return size }
Base = () -> { return this }; Derived = () -> { return Base() }; new Derived(); Derived().size = 2
print(read() + " " + size)

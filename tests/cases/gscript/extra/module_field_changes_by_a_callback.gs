module Changes
import System

size = 1
read = () -> { return size }
box = new { self = () -> { return this } }; apply = (f) -> { return f() }; apply(box.self).size = 2
print(read() + " " + size)

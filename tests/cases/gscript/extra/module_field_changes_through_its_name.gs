module Changes
import System

size = 1
read = () -> { return size }
alias = Changes; alias.size = 2
print(read() + " " + size)

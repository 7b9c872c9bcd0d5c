module ReadLines
import System

lines = new []
for (line = readLine(); line != undef; line = readLine()) lines += line
print(lines)
print(readLine() + " " + arguments())

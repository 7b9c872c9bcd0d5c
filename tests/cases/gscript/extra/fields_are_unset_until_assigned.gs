module FieldsAreUnsetUntilAssigned
import System

early = LIMIT
copy = new { value = LIMIT }
LIMIT = 5
print(early + " " + copy.value + " " + LIMIT)

first = () -> { return second() }
try first() catch (e) print("not yet, line " + e.line)
second = () -> { return "now" }
print(first())

if (false) never = 1
peek = () -> { return never }
print(peek())

try print(1, second(2)) catch (e) print("wrong count")

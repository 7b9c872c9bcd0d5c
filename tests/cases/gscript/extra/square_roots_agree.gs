module SquareRootsAgree
import System
import Math

// The compiler picks its way to the root from the look of the argument.
root = (x) -> { return sqrt(x) }
values = new [16, 6.25, -1, 9223372036854775807, "16"]
for (i = 0; i < values.length; i++) {
    try print(root(values[i])) catch (e) print(e.message)
    try print(sqrt(values[i])) catch (e) print(e.message)
}

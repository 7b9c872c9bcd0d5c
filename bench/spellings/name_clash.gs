// A field is named like a top-level function, and `this` is used as a value.
module NameClash
import System
import Math
STEP = 3
Job = () -> { this.start = 0; this.me = () -> { var self = this; return self }; return this }
norm = (x) -> { return sqrt(x * STEP) }
start = () -> {
    var sum = 0.0
    for (i = 0; i < 20000000; i++) sum += norm(i)
    return sum
}
print(start())

// Objects are made and dropped at once.
// With the argument "control": the same sums in locals, which is less work.
module Temporaries
import System
Pair = (x, y) -> { this.x = x; this.y = y; return this }
plus = (p, q) -> { return new Pair(p.x + q.x, p.y + q.y) }
boxed = () -> {
    var s = 0
    for (i = 0; i < 10000000; i++) { var p = plus(new Pair(i, 1), new Pair(2, i)); s += p.x - p.y }
    return s
}
plain = () -> {
    var s = 0
    for (i = 0; i < 10000000; i++) { var x = i + 2; var y = 1 + i; s += x - y }
    return s
}
print(arguments().length > 0 ? plain() : boxed())

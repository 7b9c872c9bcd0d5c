// Methods call each other recursively.
// With the argument "control": the same work in top-level functions.
module MethodGuards
import System
Walker = () -> {
    cells = new [1, 2, 3, 4, 5, 6, 7, 8]
    turn = (k) -> { var t = cells[k]; cells[k] = cells[0]; cells[0] = t }
    walk = (n) -> { if (n > 0) { turn(n); walk(n - 1); turn(n); walk(n - 1); turn(n - 1) } }
    return this
}
turn2 = (cells, k) -> { var t = cells[k]; cells[k] = cells[0]; cells[0] = t }
walk2 = (c, n) -> { if (n > 0) { turn2(c, n); walk2(c, n - 1); turn2(c, n); walk2(c, n - 1); turn2(c, n - 1) } }
var w = new Walker()
var direct = arguments().length > 0
for (i = 0; i < 200001; i++) if (direct) walk2(w.cells, 7) else w.walk(7)
print(w.cells[0])

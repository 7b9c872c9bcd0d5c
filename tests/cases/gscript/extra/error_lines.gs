module ErrorLines
import System
import Math
import Text

line = (action) -> { try { action() } catch (e) { write(e.line + " ") } }
line(() -> { return 1
    +
    undef })
line(() -> { return undef
    .
    name })
line(() -> { if (
    1) { } })
line(() -> { return 1
    ? 2 : 3 })
line(() -> { if (true
    &&
    1) { } })
line(() -> { return charCode(
    "", 0) })
line(() -> { return sqrt(
    "4") })
line(() -> { undef.x
    = 1 })
line(() -> { var s = "a"
    s++ })
line(() -> { for (;
    0;) { } })
line(() -> { return new line(
    ) })
print("")

module TryInsideAnObjectLiteral
import System

build = (n) -> {
    var failures = 0
    var both = new [n, new {
        try { share = 12 / n } catch (e) { failures++; share = "none"; return }
        after = true
    }]
    return both + " " + failures
}
print(build(4))
print(build(0))

// `return` in a literal is no tail call, and ends only the literal.
side = () -> { print("evaluated") }
wrap = () -> { var made = new { a = 1; return side(); b = 2 }; return made }
print(wrap())

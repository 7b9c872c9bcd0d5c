module CapturesSeeLaterWrites
import System

after = () -> { var x = 1; var get = () -> { return x }; x = 2; return get() }
before = () -> { var get = () -> { return x }; var x = 3; return get() }
itself = () -> { var down = (n) -> { return n == 0 ? "done" : down(n - 1) }; return down(3) }
print(after() + " " + before() + " " + itself())

// A local exists once per call, not once per turn of a loop.
looped = () -> {
    var getters = new []
    for (i = 0; i < 3; i++) { var square = i * i; getters += () -> { return square } }
    return getters[0]()
}
print(looped())

// An object literal is a call of its own each time.
cells = new []
for (i = 0; i < 2; i++) {
    cells += new {
        fresh = mine
        var mine = i
        bump = () -> { return mine += 10 }
    }
}
print(cells[0].bump() + " " + cells[1].bump() + " " + cells[0].bump() + " " + cells[1].fresh)

through = (a) -> { return () -> { return () -> { return () -> { return a++ } } } }
inner = through(5)()()
print(inner() + " " + inner())

try throw "kept" catch (e) recall = () -> { return e.message }
print(recall())

make = () -> { return () -> { } }
print(make() == make())

module Main
import System

// A literal with a `try` has a frame of its own. A thread forked there still gets one copy of each
// local around it, which the literals and the pending call share. What a closure captured, as
// `original` here, is not copied.
childIsDone = false

run = () -> {
    var original = 0
    var inClosure = () -> {
        var n = 1
        var before = () -> { return n }
        var outer = new {
            try {
                inner = new {
                    try {
                        child = fork()
                        while (!child && !childIsDone) { }
                        n += child ? 10 : 100
                        original += 1
                        name = child ? "child" : "parent"
                        after = () -> { return n }
                    } catch (e) { }
                }
                n += 1000
            } catch (e) { }
        }
        print(new [outer.inner.name, n, before(), outer.inner.after(), original])
        childIsDone = true
    }
    inClosure()
}
run()

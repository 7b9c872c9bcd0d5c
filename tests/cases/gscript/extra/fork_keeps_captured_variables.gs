module ForkKeepsCapturedVariables
import System

finished = false
run = () -> {
    var x = 1
    var get = () -> { return x }
    var set = (value) -> { x = value }
    if (fork()) {
        x = 2
        print("the copy is " + x + " and the original " + get())
        set(3)
        var later = () -> { return x }
        print("a new function sees " + later())
        return true
    }
    while (!finished) { }
    print("the parent sees " + x)
    return false
}
if (run()) { finished = true; return }

// A function that forks shares what it captured with its own copy.
shared = () -> {
    var count = 0
    return () -> {
        if (fork()) { count += 1; count += 1; return true }
        while (count < 2) { }
        print("count " + count)
        return false
    }
}
if (shared()()) return

// The new thread inherits the active handlers.
try { if (fork()) throw "in the child" } catch (e) { print(e.message) }

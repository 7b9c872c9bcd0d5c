// Neighbouring instructions come to share a handler. Any one of them may then meet another kind of
// value, fail, or be reached by a jump.
module Fused
import System

Counter = (start) -> {
    count = start
    add = (step) -> { count += step; return count }
    return this
}

each = (name, action, samples) -> {
    var results = new []
    for (i = 0; i < samples.length; i++) {
        for (j = 0; j < 3; j++) {
            var result = "error"
            try { result = action(samples[i]) } catch (error) {}
            if (j == 2) results += result
        }
    }
    print(name + " " + results)
}

holders = () -> {
    return new [new { x = 1; y = 2 }, new { x = 1.5; y = 2.5 }, new { y = 4; x = 3 }, new { x = "a"; y = "b" },
                new { x = new [7, 8]; y = 1 }, new { x = "pq"; y = 1 }, new { x = 1 << 60; y = 1 }, 5]
}

each("element", (o) -> { return o.x[o.y] }, holders())
each("sum", (o) -> { return o.x + o.y }, holders())
each("less", (o) -> { return o.x < o.y }, holders())
each("change", (o) -> { o.x -= 1; return o.x }, holders())
each("overwritten", (o) -> { o = o.x; return o.y }, new [new { x = new { x = 0; y = 1 }; y = 2 }])
each("joined", (x) -> { return (x > 1 ? x * x : x - 1.0) * x + x }, new [2.5, 0.5, 3.5, 2, -0.0])
each("method", (o) -> { var step = 2; return o.add(step) },
     new [new Counter(1), new Counter("a"), new { add = (n) -> { return -n } }, new {}])
each("loop", (items) -> { var n = 0; for (i = 0; i < items.length; i++) n++; return n },
     new [new [1, 2, 3], "abcd", new { length = 2.5 }, new [1], new { length = "x" }])
each("count", (start) -> { var n = 0; for (i = start; i < start + 3; i++) n++; return n },
     new [0, (1 << 49) - 2, 0.5, 1])

// A call to a Math function gives the same the first time and when it has become a fast path.
module MathCalls
import System
import Math
import Text

nan = 0.0 / 0.0
edge = 1 << 49
NUMBERS = new [0, -7, 3, 2.5, -2.5, -0.0, edge - 1, -edge, 0.5 - edge, 1.0 * edge, edge, nan, "x"]

attempt = (action, a, b) -> {
    try { return action(a, b) } catch (error) { return "error" }
}

show = (name, action) -> {
    var results = new []
    attempt(action, 1, 1)
    for (i = 0; i < NUMBERS.length; i++) results += attempt(action, NUMBERS[i], 0)
    print(name + ": " + join(results, " "))
}

show("abs", (a, b) -> { return abs(a) })
show("floor", (a, b) -> { return floor(a) })
show("toInt", (a, b) -> { return toInt(a) })
show("toFloat", (a, b) -> { return toFloat(a) })
show("sqrt", (a, b) -> { return sqrt(a) })
show("sin", (a, b) -> { return sin(a) > 0 })
show("cos", (a, b) -> { return cos(a) > 0 })
show("min", (a, b) -> { return min(a, b) })
show("max", (a, b) -> { return max(b, a) })
show("square", (a, b) -> { return pow(a, 2) })
show("zeroth", (a, b) -> { return pow(a, b) })
show("charCode", (a, b) -> { return charCode("abcd", a) })
show("wide charCode", (a, b) -> { return charCode("abcé", a) })

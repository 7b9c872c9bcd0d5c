// Each float operation needs the result of the last.
// With the argument "control": as many operations, but independent.
module FloatChain
import System
chained = (a, b) -> {
    var x = 0.5
    for (i = 0; i < 10000000; i++) x = ((x * a + b) * a - b) * a + b
    return x
}
apart = (a, b) -> {
    var u = 0.0; var v = 0.0; var w = 0.0
    for (i = 0; i < 10000000; i++) { u = a * a; v = a + b; w = b * a; u = a - b; v = b * b; w = b + a }
    return u + v + w
}
print(arguments().length > 0 ? apart(0.5, 0.25) : chained(0.5, 0.25))

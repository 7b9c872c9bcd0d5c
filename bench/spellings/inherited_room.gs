// Most of an object's fields come from its parent's constructor.
// With the argument "control": the same fields in one constructor.
module InheritedRoom
import System
Widget = (n) -> { x = n; y = n; w = 1; h = 1; shown = true; depth = 0; tag = 0; owner = undef; hue = 3; return this }
Button = (n) -> { Widget(n); pressed = false; return this }
Flat = (n) -> {
    x = n; y = n; w = 1; h = 1; shown = true; depth = 0; tag = 0; owner = undef; hue = 3; pressed = false
    return this
}
var Make = arguments().length > 0 ? Flat : Button
var kept = new []
var sum = 0
for (i = 0; i < 3000000; i++) {
    kept[i % 64] = new Make(i)
    sum += kept[i % 64].x
}
print(sum)

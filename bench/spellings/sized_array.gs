// An array is sized by setting its last element.
// With the argument "control": a literal.
module SizedArray
import System
sized = (n) -> { var a = new []; a[n - 1] = undef; return a }
literal = (n) -> { return new [undef, undef, undef, undef] }
var make = arguments().length > 0 ? literal : sized
var kept = new []
var sum = 0
for (i = 0; i < 4000000; i++) {
    var row = make(4)
    for (j = 0; j < 4; j++) row[j] = i
    kept[i % 4096] = row
    sum += row[3]
}
print(sum)

# Each call must copy ten elements.
using core
func touch(mut a: int[], i: int) -> int { a[i % 10] := i; return a[0]; }
let digits = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
let mut i = 0
let mut t = 0
while i < 1300000 { t := t + touch(digits, i); i := i + 1; }
println(t)

# A row is read through a method that returns it, and then an element is set.
using core
let N = 40000
func zeros(n: int) -> int[] {
    let mut a = [::int]
    while a.length() < n { a := a.add(0); }
    return a
}
type Grid(n: int) {
    let mut rows = [zeros(n), zeros(n)]
    func row(y: int) -> int[] { return rows[y]; }
    func set(y: int, x: int, v: int) { let mut r = rows[y]; r[x] := v; rows[y] := r; }
}
let g = Grid(N)
let mut x = 1
while x < N {
    g.set(1, x, g.row(1)[x - 1] + 1)
    x := x + 1
}
println(g.row(1)[N - 1])

# Two rows are swapped, and then an element is set.
using core
let N = 40000
func zeros(n: int) -> int[] {
    let mut a = [::int]
    while a.length() < n { a := a.add(0); }
    return a
}
func main() {
    let mut g = [zeros(N), zeros(N)]
    let mut x = 0
    while x < N {
        let t = g[0]
        g[0] := g[1]
        g[1] := t
        let mut row = g[0]
        row[x] := x
        g[0] := row
        x := x + 1
    }
    println(g[0][N - 1])
}
main()

using core
func elsewhere() {
    let mut g = [[1], [2]]
    let mut y = 0
    let mut row = g[y]
    row[0] := 9
    y := 1
    g[y] := row
    println(g)
}
func seenMeanwhile() {
    let mut g = [[1], [2]]
    let mut row = g[0]
    row[0] := 9
    println(g[0])
    g[0] := row
}
func notAlwaysBack(back: bool) {
    let mut g = [[1], [2]]
    let mut row = g[0]
    row[0] := 9
    if back { g[0] := row; }
    println(g)
}
func ofACopy() {
    let first = [[1], [2]]
    let mut g = first
    let mut row = g[0]
    row[0] := 9
    g[0] := row
    println([first, g])
}
elsewhere()
seenMeanwhile()
notAlwaysBack(false)
ofACopy()

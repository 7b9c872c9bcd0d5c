using core
func descend(depth: int) {
    let mut mine = [depth]
    func deeper() {
        if depth > 0 { descend(depth - 1); }
        mine := mine.add(depth + 100)
    }
    deeper()
    println(mine)
}
descend(2)
type Log() {
    @Getter
    let mut entries = [::int]
    func count(n: int) -> int {
        type Writer() { func note() { entries := entries.add(n); }; }
        if n = 0 { return 0; }
        Writer().note()
        return n + count(n - 1)
    }
}
let log = Log()
println(log.count(3))
println(log.getEntries())

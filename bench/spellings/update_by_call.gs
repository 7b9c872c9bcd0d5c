# The index on both sides of an update is a call.
using core
let N = 40000
func zeros(n: int) -> int[] {
    let mut a = [::int]
    while a.length() < n { a := a.add(0); }
    return a
}
func bucket(v: int) -> int { return v % 2; }
func main() {
    let mut buckets = [[::int], [::int]]
    let mut i = 0
    while i < N {
        buckets[bucket(i)] := buckets[bucket(i)].add(i)
        i := i + 1
    }
    println(buckets[0].length())
}
main()

using core
let mut a = [1, 2]
func change() -> int[] {
    a[0] := 9
    return a
}
println(a.append(change()))
println(a)
let mut b = [1]
func first(values: int[]) -> int {
    b[0] := 7
    return values[0]
}
println(first(b))
func grown(mut values: int[]) -> int[] {
    values := values.add(5)
    return values
}
func pair(values: int[]) -> int[][] { return [values, grown(values)]; }
println(pair([1]))
println(b)

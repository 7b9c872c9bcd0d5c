using core
let str = 1
let int = 2
let Some = str + int
let option = Some(5)
println(Some)
println(option.unwrap())
println(4294967295)
println(-2.5.to_i())
println(+(+4))
println(("c" & "f") | "b")
println(1.to_f())
println("\"\\$")
if false { let later = 1; }
let later = None<int[]>

using core
println([[Some("a"), None<char>], [::option<char>]])
println([None<option<int>>, Some(None<int>), Some(Some(0))])
let floats = [Some(1.5), None<float>]
println("<$floats>")
func same(value: generic) -> generic { return value; }
println([same(None<str>), same("x"), same(Some(false))])
println(Some(same(None<int>)).isSome())

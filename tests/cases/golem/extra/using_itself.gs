using core
using "using_itself.gs"
using "./using_itself.gs"
println("once")

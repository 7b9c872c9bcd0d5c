using core
using math
using io
println(parseFloat("  \t1.5 metres"))
println(parseFloat("none"))
println(parseFloat("0x10"))
println(parseFloat("-1e3e"))
let chance = prng()
println(chance >= 0.0 && chance < 1.0 && chance != prng())
writeFile("edges.txt", "abc", "wb")
writeFile("edges.txt", ["X"], "r+")
println(readFile("edges.txt"))
writeFile("edges.txt", "lost", "what")
println(readFile("edges.txt"))
println(readFile(["."]).length())
break()
println(getline())

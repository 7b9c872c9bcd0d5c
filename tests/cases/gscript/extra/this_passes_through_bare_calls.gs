module ThisPassesThroughBareCalls
import System

tag = "module"
inner = () -> { return this.tag }
middle = () -> { return "<" + inner() + ">" }
outer = () -> { return middle() }
box = new { tag = "box"; show = outer; direct = outer() }
print(outer() + box.show() + box.direct + ThisPassesThroughBareCalls.outer())

Plain = () -> { this.made = true }
Other = () -> { return 0 }
print(new Plain() + " " + new Other() + " " + new this.Plain().made)

// A field that is assigned once is held by the code that uses it, until the module changes it.
module ConstantsFollowTheirModule
import System
import Math

STEP = 3
scale = (x) -> { return x * STEP }
Thing = () -> { kind = "first"; return this }
magnitude = abs
describe = (x) -> { return scale(x) + " " + (x < STEP) + " " + magnitude(-x) + " " + new Thing().kind + " " + STEP }
set = (name, value) -> { ConstantsFollowTheirModule[name] = value; return 1 }

show = () -> { for (i = 0; i < 3; i++) text = describe(2); print(text) }
show()
set("STEP", 0.5)
show()
set("scale", (x) -> { return "scaled" })
set("magnitude", toFloat)
set("Thing", () -> { kind = "second"; return this })
show()

// What was read before the change keeps the old value.
print(STEP + set("STEP", 10))
print(scale(set("scale", (x) -> { return "late" })) + " " + scale(0))
set("STEP", "text")
try show() catch (e) print(e.message)

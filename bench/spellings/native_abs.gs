// A loop calls Math.abs.
// With the argument "control": the same function written in GScript.
module NativeAbs
import System
import Math
own = (x) -> { return x < 0 ? -x : x }
withNative = () -> { var s = 0; for (i = 0; i < 40000000; i++) s += abs((i & 255) - 128); return s }
withOwn = () -> { var s = 0; for (i = 0; i < 40000000; i++) s += own((i & 255) - 128); return s }
print(arguments().length > 0 ? withOwn() : withNative())

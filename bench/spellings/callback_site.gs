// One call site meets two callbacks, each just made by its caller.
// With the argument "control": each user has its own copy of `each`.
module CallbackSite
import System
each = (items, f) -> { for (i = 0; i < items.length; i++) f(items[i]) }
each2 = (items, f) -> { for (i = 0; i < items.length; i++) f(items[i]) }
sumOf = (items) -> { var s = 0; each(items, (v) -> { s += v }); return s }
countOdd = (items) -> { var n = 0; each(items, (v) -> { n += v % 2 }); return n }
countOdd2 = (items) -> { var n = 0; each2(items, (v) -> { n += v % 2 }); return n }
var count = arguments().length > 0 ? countOdd2 : countOdd
var items = new []
for (i = 0; i < 100; i++) items += i
var total = 0
for (i = 0; i < 400000; i++) total += sumOf(items) + count(items)
print(total)

// A constructor defines twelve methods.
// With the argument "control": the same data, without the methods.
module MethodSlots
import System
Account = (n) -> {
    total = n
    get = () -> { return total };      set = (v) -> { total = v }
    add = (v) -> { total += v };       take = (v) -> { total -= v }
    twice = () -> { total *= 2 };      halve = () -> { total /= 2 }
    clear = () -> { total = 0 };       isEmpty = () -> { return total == 0 }
    isRich = () -> { return total > 9 }; owes = () -> { return total < 0 }
    bump = () -> { total++ };          drop = () -> { total-- }
    return this
}
Plain = (n) -> { total = n; return this }
var Make = arguments().length > 0 ? Plain : Account
var kept = new []
var sum = 0
for (i = 0; i < 1500000; i++) {
    kept[i % 100000] = new Make(i)
    sum += kept[i % 100000].total
}
print(sum)

// An instruction specialises itself for what it meets, and must stay right when that changes.
module OneSite
import System

lefts = new [1, 562949953421311, 9223372036854775807, 2, 0.5, 3, "a", 4, new [0], 5]
rights = new [2, 1, 1, 3, 1, "b", 4, "c", "d", 6]
for (round = 0; round < 2; round++) {
    var sums = new []
    var late = new []
    for (i = 0; i < lefts.length; i++) {
        var x = lefts[i]
        x += rights[i]
        sums += "" + x
    }
    for (i = 5; i < lefts.length; i++) {
        var y = i == 8 ? new [0] : lefts[i]
        y += rights[i]
        late += y
    }
    lefts[8] = new [0]
    print(sums)
    print(late)
}

seed = 1
for (i = 0; i < 1000; i++) seed = (1664525 * seed + 1013904223) % 4294967296
print(seed)

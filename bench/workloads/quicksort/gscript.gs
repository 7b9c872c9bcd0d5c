// Quicksort of pseudo-random arrays: stresses recursion over an array that each call changes.
module Quicksort
import System

N = 60000

sort = (values, low, high) -> {
    if (low >= high) return
    var pivot = values[(low + high) / 2]
    var i = low
    var j = high
    while (i <= j) {
        while (values[i] < pivot) i++
        while (values[j] > pivot) j--
        if (i <= j) {
            var kept = values[i]
            values[i] = values[j]
            values[j] = kept
            i++
            j--
        }
    }
    sort(values, low, j)
    sort(values, i, high)
}

main = () -> {
    var seed = 1
    var sum = 0
    for (round = 0; round < 30; round++) {
        var values = new []
        while (values.length < N) {
            seed = (seed * 75 + 74) % 65537
            values += seed
        }
        sort(values, 0, N - 1)
        sum = (sum * 31 + values[round * 1000]) % 1000003
    }
    print(sum)
}

main()

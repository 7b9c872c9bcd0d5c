// Counts the ways to place N queens: stresses backtracking over a global array, and small calls.
module Queens
import System

N = 11
columns = new []

isSafe = (row, column) -> {
    for (other = 0; other < row; other++) {
        var gap = columns[other] - column
        if (gap == 0 || gap == row - other || gap == other - row) return false
    }
    return true
}

place = (row) -> {
    if (row == N) return 1
    var count = 0
    for (column = 0; column < N; column++) {
        if (isSafe(row, column)) {
            columns[row] = column
            count += place(row + 1)
        }
    }
    return count
}

print(place(0) + place(0) + place(0) + place(0))

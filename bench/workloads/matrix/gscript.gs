// Repeated products of N by N matrices: stresses nested arrays and integer arithmetic.
module Matrix
import System

N = 200

matrix = (seed) -> {
    var rows = new []
    for (y = 0; y < N; y++) {
        var row = new []
        for (x = 0; x < N; x++) row[x] = (x * seed + y * 7) % 100
        rows[y] = row
    }
    return rows
}

multiply = (a, b) -> {
    var rows = new []
    for (y = 0; y < N; y++) {
        var row = new []
        for (x = 0; x < N; x++) {
            var sum = 0
            for (k = 0; k < N; k++) sum += a[y][k] * b[k][x]
            row[x] = sum % 1009
        }
        rows[y] = row
    }
    return rows
}

factor = matrix(3)
product = matrix(11)
for (round = 0; round < 6; round++) product = multiply(product, factor)

trace = 0
for (i = 0; i < N; i++) trace += product[i][i]
print(trace)

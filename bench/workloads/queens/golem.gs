# Counts the ways to place N queens: stresses backtracking over a global array, and small calls.
using core

let N = 11
let mut columns = [::int]

func isSafe(row: int, column: int) -> bool {
	let mut other = 0
	while other < row {
		let gap = columns[other] - column
		if gap = 0 || gap = row - other || gap = other - row {
			return false
		}
		other := other + 1
	}
	return true
}

func place(row: int) -> int {
	if row = N {
		return 1
	}
	let mut count = 0
	let mut column = 0
	while column < N {
		if isSafe(row, column) {
			columns[row] := column
			count := count + place(row + 1)
		}
		column := column + 1
	}
	return count
}

while columns.length() < N {
	columns := columns.add(0)
}
println(place(0) + place(0) + place(0) + place(0))

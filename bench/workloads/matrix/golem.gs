# Repeated products of N by N matrices: stresses nested arrays and integer arithmetic.
using core

let N = 200

func matrix(seed: int) -> int[][] {
	let mut rows = [::int[]]
	let mut y = 0
	while y < N {
		let mut row = [::int]
		let mut x = 0
		while x < N {
			row := row.add((x * seed + y * 7) % 100)
			x := x + 1
		}
		rows := rows.add(row)
		y := y + 1
	}
	return rows
}

func multiply(a: int[][], b: int[][]) -> int[][] {
	let mut rows = [::int[]]
	let mut y = 0
	while y < N {
		let mut row = [::int]
		let mut x = 0
		while x < N {
			let mut sum = 0
			let mut k = 0
			while k < N {
				sum := sum + a[y][k] * b[k][x]
				k := k + 1
			}
			row := row.add(sum % 1009)
			x := x + 1
		}
		rows := rows.add(row)
		y := y + 1
	}
	return rows
}

let factor = matrix(3)
let mut product = matrix(11)
let mut round = 0
while round < 6 {
	product := multiply(product, factor)
	round := round + 1
}

let mut trace = 0
let mut i = 0
while i < N {
	trace := trace + product[i][i]
	i := i + 1
}
println(trace)

# Quicksort of pseudo-random arrays: stresses recursion over an array that each call changes.
using core

let N = 60000

func sort(mut values: int[], low: int, high: int) -> int[] {
	if low >= high {
		return values
	}
	let pivot = values[(low + high) / 2]
	let mut i = low
	let mut j = high
	while i <= j {
		while values[i] < pivot {
			i := i + 1
		}
		while values[j] > pivot {
			j := j - 1
		}
		if i <= j {
			let kept = values[i]
			values[i] := values[j]
			values[j] := kept
			i := i + 1
			j := j - 1
		}
	}
	values := sort(values, low, j)
	return sort(values, i, high)
}

func main() {
	let mut seed = 1
	let mut sum = 0
	let mut round = 0
	while round < 30 {
		let mut values = [::int]
		while values.length() < N {
			seed := (seed * 75 + 74) % 65537
			values := values.add(seed)
		}
		values := sort(values, 0, N - 1)
		sum := (sum * 31 + values[round * 1000]) % 1000003
		round := round + 1
	}
	println(sum)
}

main()

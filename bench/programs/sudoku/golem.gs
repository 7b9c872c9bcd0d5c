# Generates sudoku puzzles that have one solution, and solves them by deduction and guessing.
# Exercises small methods, an array of candidate-set objects, and backtracking on copies of a board.
using core

let N = 20

type Random(seed: int) {
    let mut state = seed

    func below(limit: int) -> int {
        state := 16807 * (state % 127773) - 2836 * (state / 127773)
        if state < 0 {
            state := state + 2147483647
        }
        return state % limit
    }
}

let random = Random(2024)

func shuffled(mut items: int[]) -> int[] {
    let mut i = items.length() - 1
    while i > 0 {
        let j = random.below(i + 1)
        let item = items[i]
        items[i] := items[j]
        items[j] := item
        i := i - 1
    }
    return items
}

func repeated(value: int, count: int) -> int[] {
    let mut items = [::int]
    while items.length() < count {
        items := items.add(value)
    }
    return items
}

# Cells are numbered row by row. Units 0 to 8 are the rows, 9 to 17 the columns and 18 to 26 the boxes.
func rowOf(cell: int) -> int {
    return cell / 9
}

func columnOf(cell: int) -> int {
    return 9 + cell % 9
}

func boxOf(cell: int) -> int {
    return 18 + cell / 27 * 3 + cell % 9 / 3
}

func makeUnits() -> int[][] {
    let mut all = [::int[]]
    while all.length() < 27 {
        all := all.add([::int])
    }
    let mut cell = 0
    while cell < 81 {
        let row = rowOf(cell)
        let column = columnOf(cell)
        let box = boxOf(cell)
        all[row] := all[row].add(cell)
        all[column] := all[column].add(cell)
        all[box] := all[box].add(cell)
        cell := cell + 1
    }
    return all
}

# For each cell, the twenty others that share a unit with it.
func makePeers() -> int[][] {
    let mut all = [::int[]]
    while all.length() < 81 {
        let cell = all.length()
        let mut near = [::int]
        let mut other = 0
        while other < 81 {
            let inLine = rowOf(other) = rowOf(cell) || columnOf(other) = columnOf(cell)
            if other != cell && (inLine || boxOf(other) = boxOf(cell)) {
                near := near.add(other)
            }
            other := other + 1
        }
        all := all.add(near)
    }
    return all
}

let units = makeUnits()
let peers = makePeers()

# The digits that a cell may still take.
type Candidates() {
    let mut allowed = [true, true, true, true, true, true, true, true, true]
    @Getter
    let mut size = 9

    func has(digit: int) -> bool {
        return allowed[digit - 1]
    }

    func remove(digit: int) {
        allowed[digit - 1] := false
        size := size - 1
    }

    func clear() {
        allowed := [false, false, false, false, false, false, false, false, false]
        size := 0
    }

    func digits() -> int[] {
        let mut found = [::int]
        let mut digit = 1
        while digit <= 9 {
            if has(digit) {
                found := found.add(digit)
            }
            digit := digit + 1
        }
        return found
    }
}

func allCandidates() -> Candidates[] {
    let mut sets = [::Candidates]
    while sets.length() < 81 {
        sets := sets.add(Candidates())
    }
    return sets
}

type Board() {
    @Getter
    let mut values = repeated(0, 81)
    let mut candidates = allCandidates()
    @Getter
    let mut open = 81
    @Getter
    let mut broken = false
    let mut changed = false

    func choices(cell: int) -> int[] {
        return candidates[cell].digits()
    }

    func eliminate(cell: int, digit: int) {
        if candidates[cell].has(digit) {
            let set = candidates[cell]
            set.remove(digit)
            if set.getSize() = 0 {
                broken := true
            }
            candidates[cell] := set
            changed := true
        }
    }

    func place(cell: int, digit: int) {
        let set = candidates[cell]
        set.clear()
        candidates[cell] := set
        values[cell] := digit
        open := open - 1
        changed := true
        let near = peers[cell]
        let mut i = 0
        while i < near.length() {
            eliminate(near[i], digit)
            i := i + 1
        }
    }

    # The cells of a unit that may take a digit.
    func homes(unit: int, digit: int) -> int[] {
        let cells = units[unit]
        let mut found = [::int]
        let mut i = 0
        while i < 9 {
            if candidates[cells[i]].has(digit) {
                found := found.add(cells[i])
            }
            i := i + 1
        }
        return found
    }

    # A cell with one candidate takes it.
    func nakedSingles() {
        let mut cell = 0
        while cell < 81 {
            if candidates[cell].getSize() = 1 {
                place(cell, choices(cell)[0])
            }
            cell := cell + 1
        }
    }

    # A digit with one home in a unit goes there.
    func hiddenSingles() {
        let mut unit = 0
        while unit < 27 {
            let mut digit = 1
            while digit <= 9 {
                let cells = homes(unit, digit)
                if cells.length() = 1 {
                    place(cells[0], digit)
                }
                digit := digit + 1
            }
            unit := unit + 1
        }
    }

    func eliminateExcept(unit: int, digit: int, first: int, second: int) {
        let cells = units[unit]
        let mut i = 0
        while i < 9 {
            if cells[i] != first && cells[i] != second {
                eliminate(cells[i], digit)
            }
            i := i + 1
        }
    }

    # A digit whose two homes in a box are in line can be nowhere else on that line.
    func pointingPairs() {
        let mut box = 18
        while box < 27 {
            let mut digit = 1
            while digit <= 9 {
                let cells = homes(box, digit)
                if cells.length() = 2 {
                    if rowOf(cells[0]) = rowOf(cells[1]) {
                        eliminateExcept(rowOf(cells[0]), digit, cells[0], cells[1])
                    } else if columnOf(cells[0]) = columnOf(cells[1]) {
                        eliminateExcept(columnOf(cells[0]), digit, cells[0], cells[1])
                    }
                }
                digit := digit + 1
            }
            box := box + 1
        }
    }

    # Applies the rules, simplest first, until none helps.
    func deduce() {
        changed := true
        while changed && open > 0 && !broken {
            changed := false
            nakedSingles()
            if !changed {
                hiddenSingles()
            }
            if !changed {
                pointingPairs()
            }
        }
    }

    # The open cell with the fewest candidates.
    func tightest() -> int {
        let mut best = 0
        let mut fewest = 10
        let mut cell = 0
        while cell < 81 {
            let size = candidates[cell].getSize()
            if size > 0 && size < fewest {
                best := cell
                fewest := size
            }
            cell := cell + 1
        }
        return best
    }
}

let mut guesses = 0

# Up to `limit` solutions, in random order.
func search(board: Board, limit: int) -> Board[] {
    board.deduce()
    if board.getBroken() {
        return [::Board]
    }
    if board.getOpen() = 0 {
        return [board]
    }
    let cell = board.tightest()
    let digits = shuffled(board.choices(cell))
    let mut found = [::Board]
    let mut i = 0
    while i < digits.length() && found.length() < limit {
        let trial = board
        trial.place(cell, digits[i])
        guesses := guesses + 1
        found := found.append(search(trial, limit - found.length()))
        i := i + 1
    }
    return found
}

func solve(clues: int[], limit: int) -> Board[] {
    let board = Board()
    let mut cell = 0
    while cell < 81 {
        if clues[cell] != 0 {
            board.place(cell, clues[cell])
        }
        cell := cell + 1
    }
    return search(board, limit)
}

# Tries 35 pairs of opposite cells of a full grid, and rubs out those that leave one solution.
func makePuzzle(mut clues: int[]) -> int[] {
    let mut order = [::int]
    while order.length() < 41 {
        order := order.add(order.length())
    }
    order := shuffled(order)
    let mut i = 0
    while i < 35 {
        let mut fewer = clues
        fewer[order[i]] := 0
        fewer[80 - order[i]] := 0
        if solve(fewer, 2).length() = 1 {
            clues := fewer
        }
        i := i + 1
    }
    return clues
}

let mut given = 0
let mut hard = 0
let mut wrong = 0
let mut checksum = 0
let mut round = 0
while round < N {
    let full = solve(repeated(0, 81), 1)[0].getValues()
    let puzzle = makePuzzle(full)
    let guessesBefore = guesses
    let answer = solve(puzzle, 1)[0].getValues()
    if guesses > guessesBefore {
        hard := hard + 1
    }
    let mut cell = 0
    while cell < 81 {
        if puzzle[cell] != 0 {
            given := given + 1
        }
        if answer[cell] != full[cell] {
            wrong := wrong + 1
        }
        checksum := (checksum * 131 + puzzle[cell] * 10 + answer[cell]) % 1000003
        cell := cell + 1
    }
    round := round + 1
}
println("puzzles $N, hard $hard, wrong cells $wrong")
println("clues $given, guesses $guesses")
println("checksum $checksum")

# Finds the shortest way through a maze, breadth first, and draws it.
using core

let maze = [
    "#####################",
    "#S  #       #       #",
    "# # # ##### # ##### #",
    "# #   #   #   #     #",
    "# ##### # ##### #####",
    "#     # #     #     #",
    "##### # ##### ##### #",
    "#       #          E#",
    "#####################",
]
let width = maze[0].length()

type Queue() {
    let mut items = [::int]
    let mut head = 0

    func put(item: int) {
        items := items.add(item)
    }

    func take() -> option<int> {
        if head = items.length() {
            return None<int>
        }
        head := head + 1
        return Some(items[head - 1])
    }
}

# Cells are numbered row by row.
func at(cell: int) -> char {
    return maze[cell / width][cell % width]
}

func find(mark: char) -> int {
    let mut cell = 0
    while at(cell) != mark {
        cell := cell + 1
    }
    return cell
}

# For each cell, the one before it on a shortest way from the start; or -1.
func explore(start: int) -> int[] {
    let mut before = [::int]
    while before.length() < width * maze.length() {
        before := before.add(-1)
    }
    let queue = Queue()

    func reach(cell: int, from: int) {
        if at(cell) != "#" && before[cell] < 0 {
            before[cell] := from
            queue.put(cell)
        }
    }

    reach(start, start)
    let mut next = queue.take()
    while next.isSome() {
        let cell = next.unwrap()
        reach(cell - width, cell)
        reach(cell + 1, cell)
        reach(cell + width, cell)
        reach(cell - 1, cell)
        next := queue.take()
    }
    return before
}

let start = find("S")
let before = explore(start)

# `picture` is a copy: drawing on it leaves the maze as it was.
let mut picture = maze
let mut steps = 1
let mut cell = before[find("E")]
while cell != start {
    let mut row = picture[cell / width]
    row[cell % width] := "."
    picture[cell / width] := row
    cell := before[cell]
    steps := steps + 1
}

let mut y = 0
while y < picture.length() {
    println(picture[y])
    y := y + 1
}
println("$steps steps")

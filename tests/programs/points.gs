using core

type Point(a: int, b: int) {
    let x = a
    let y = b
    func norm() -> int {
        return x * x + y * y
    }
}

func measure(points: Point[], label: str) -> int {
    let last = points[points.length() - 1]
    let size = last.norm()
    return size
}

let corners = [Point(1, 2), Point(3, 4)]
let answer = measure(corners, "far")
println(answer)

// Measures and grows a mixed list of shapes: stresses calls that reach a different method each time.
module Shapes
import System

N = 8000

Square = (length) -> {
    side = length
    area = () -> { return side * side }
    grow = (by) -> { side = (side + by) % 100 }
    return this
}

Rectangle = (w, h) -> {
    width = w
    height = h
    area = () -> { return width * height }
    grow = (by) -> { width = (width + by) % 100 }
    return this
}

Frame = (outside, inside) -> {
    outer = outside
    inner = inside
    thickness = 2
    area = () -> { return outer.area() - inner.area() + thickness }
    grow = (by) -> { outer.grow(by) }
    return this
}

main = () -> {
    var shapes = new []
    for (i = 0; i < 300; i++) {
        shapes += new Square(i % 50)
        shapes += new Rectangle(i % 30, i % 20)
        shapes += new Frame(new Rectangle(i % 40, 9), new Square(i % 3))
    }
    var total = 0
    for (round = 0; round < N; round++) {
        for (i = 0; i < shapes.length; i++) {
            var shape = shapes[i]
            shape.grow(round)
            total += shape.area()
        }
    }
    print(total)
}

main()

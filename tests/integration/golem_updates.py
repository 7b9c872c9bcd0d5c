"""Ordinary ways to update a value in Golem, each the body of a loop in which no old value is read again.

In a body `i` counts up to SIZE, `y` is 0 or 1, and `k` is below 8.
"""

DECLARATIONS = """using core
func filled(count: int) -> int[] {
    let mut made = [::int]
    while made.length() < count { made := made.add(0); }
    return made
}
func zeros() -> int[] { return filled(SIZE); }
func total(values: int[], from: int) -> int {
    if from = 3 { return 0; }
    return values[from] + total(values, from + 1)
}
func bumped(mut values: int[], times: int) -> int[] {
    if times > 0 {
        values[times] := values[times] + 1
        values := bumped(values, times - 1)
    }
    return values
}
func put(values: int[], at: int) -> int[] { let mut copy = values; copy[at] := at; return copy; }
func same(values: int[]) -> int[] { let alias = values; return alias; }
func either(first: bool, left: int[], right: int[]) -> int[] {
    if first { return left; }
    return right
}
func putIn(mut rows: int[][], row: int, at: int) -> int[][] { rows[row] := put(rows[row], at); return rows; }
func tried(values: int[], at: int) -> option<int[]> {
    if at % 5 = 0 { return None<int[]>; }
    return Some(put(values, at))
}
func parity(n: int) -> int { return n % 2; }
type Stack() {
    @Getter
    @Setter
    let mut items = zeros()
    let mut issued = 0
    func next() -> int { issued := issued + 1; return issued; }
    func push(item: int) { items := items.add(item); }
    func pushNext() { items := items.add(next()); }
    func set(at: int) { items[at] := next(); }
    func sum(values: int[], more: int) { issued := total(values, 0) + more; }
    func view() -> int[] { let seen = items; return seen; }
}
type Result(values: int[], count: int) {
    @Getter
    let items = values
    @Getter
    let changes = count
}
func counted(values: int[], at: int) -> Result { return Result(put(values, at), 1); }
type Shelf() {
    @Getter
    @Setter
    let mut stack = Stack()
    let mut spare = Some(Stack())
    func pushSpare(item: int) { let held = spare.unwrap(); held.push(item); spare := Some(held); }
    func trade() { let held = spare.unwrap(); spare := Some(stack); stack := held; }
}
type Store() {
    let mut shelves = [Shelf(), Shelf()]
    func shelf(at: int) -> Shelf { return shelves[at]; }
    func restock(at: int, full: Shelf) { shelves[at] := full; }
}
type Point(start: int) {
    @Getter
    @Setter
    let mut x = start
    let mut trail = [0, 0, 0]
    func step() { x := x + 1; trail[x % 3] := x; }
}
func makePoints() -> Point[] {
    let mut made = [::Point]
    while made.length() < SIZE { made := made.add(Point(0)); }
    return made
}
func makeRows() -> int[][] {
    let mut made = [::int[]]
    while made.length() < SIZE { made := made.add(filled(8)); }
    return made
}
func makeText() -> str {
    let mut made = ""
    while made.length() < 8 * SIZE { made := made.append("12345678"); }
    return made
}
"""

VARIABLES = """let mut a = zeros()
let mut b = zeros()
let mut s = makeText()
let mut lines = [makeText(), makeText()]
let mut g = [zeros(), zeros()]
let mut cube = [[zeros(), zeros()], [zeros(), zeros()]]
let mut rows = makeRows()
let mut points = makePoints()
let mut maybe = Some(zeros())
let mut stack = Stack()
let mut stacks = [Stack(), Stack()]
let mut shelf = Shelf()
let mut store = Store()
let mut found = 0
let mut drawn = 0
func draw() -> int { drawn := 3 - drawn; return drawn; }
"""

# These change their value in place.
IN_PLACE = [
    "a[i] := i",
    "a[a.length() - 1] := a[i] + g[y][i]",
    "a := a.add(i).add(y)",
    "a := a.add((i > 0 && a[i] = 0).to_i())",
    's := s.append("$i")',
    "a[i] := total(a, 0)",
    "a := bumped(a, 2)",
    "let c = bumped(a, 2); a := c",
    "stack.push(i); stack.set(i); stack.pushNext()",
    "stack.push(stack.next())",
    "let mut row = g[y]; row[i] := i; g[y] := row",
    "let mut row = g[g.length() - 1 - y]; row[i] := i; g[g.length() - 1 - y] := row",
    "let mut row = g[y]; row[i] := g.length(); row[0] := row[i]; g[y] := row",
    "g[y] := g[y].add(i)",
    "let one = stacks[y]; one.push(i); stacks[y] := one",
    "let mut plane = cube[y]; let mut row = plane[0]; row[i] := i; plane[0] := row; cube[y] := plane",
]

# These may copy it, in constant time.
SHARING = [
    # Names that are dead, or only read before the change
    "let old = a; a[i] := old[i] + 1",
    "let old = a; g[y] := g[y].add(old[i]); a[i] := old[0] + 1",
    "let old = a; a := a.add(i); found := old.length()",
    "let seen = g[y]; a[i] := seen[i] + total(seen, 0); g[y] := g[y].add(i)",
    "b := a; a[i] := i",
    "b := a; a[i] := i; if a[i] < 0 { a := b; }",
    "let t = a; a := b; b := t; a[i] := i",
    "let mut c = a; c[i] := i; if c[i] >= 0 { a := c; }",
    "b := a; a[i] := 1; a[0] := 2; a := a.add(3); a[1] := 4",
    # Functions
    "a := put(a, i)",
    "a := put(same(a), i)",
    "a := put(either(i >= 0, a, b), i)",
    "found := same(a)[i]; a[i] := i",
    "g := putIn(g, y, i)",
    "g[y] := put(g[y], i)",
    "let result = counted(a, i); a := result.getItems(); found := result.getChanges()",
    "a[i] := a[draw()] + total(a, draw())",
    "a := bumped(a, draw())",
    "stack.sum(a, stack.next()); a[i] := 1",
    # Rows
    "g[parity(i)] := g[parity(i)].add(i)",
    "let z = i % 2; g[y] := g[z].add(i)",
    "let t = g[0]; g[0] := g[1]; g[1] := t; g[0] := put(g[0], i)",
    "g := [g[1], put(g[0], i)]",
    "let mut p = g[0]; let mut q = g[1]; p[i] := 1; q[i] := 2; g[1] := p; g[0] := q",
    "let mut row = g[y]; row[i] := g[1 - y][i] + total(g[y], 0); g[y] := row",
    "let mut row = g[y]; if i > 5 { row[i] := g[y][i - 1]; } else { row[0] := g[0][i]; }; g[y] := row",
    "let mut row = g[y]; if i % 3 = 0 { row[i] := 1; g[y] := row; }",
    "let mut row = g[y]; row[i] := draw(); row[0] := draw(); g[y] := row",
    "let mut row = cube[y][1]; row[i] := i; let mut plane = cube[y]; plane[1] := row; cube[y] := plane",
    "cube[y] := putIn(cube[y], 1 - y, i)",
    # Many short rows, and many objects
    "rows[i] := put(rows[i], k)",
    "let old = rows; rows := putIn(old, i, k); found := rows[i][k]",
    "let t = rows[i]; rows[i] := rows[k]; rows[k] := put(t, k)",
    "let all = points; let p = all[i]; p.step(); points[i] := p; found := all.length()",
    "let p = points[i]; let q = points[k]; p.step(); q.setX(p.getX()); points[i] := p; points[k] := q",
    "let all = points; points := points.add(Point(i)); found := all.length()",
    # Objects
    "stack.setItems(put(stack.getItems(), i))",
    "stack.setItems(stack.getItems().add(i))",
    "stack.push(stack.view()[i])",
    "let saved = stack; stack.set(i); if i < 0 { stack := saved; }",
    "let one = stacks[y]; if i % 3 = 0 { one.set(i); stacks[y] := one; }",
    "let from = stacks[y]; let to = stacks[1 - y]; from.push(1); to.set(i); stacks[y] := from; stacks[1 - y] := to",
    "let held = shelf.getStack(); held.push(i); shelf.setStack(held)",
    "shelf.pushSpare(i); shelf.trade()",
    "let one = store.shelf(y); let held = one.getStack(); held.set(i); one.setStack(held); store.restock(y, one)",
    # Options
    "maybe := Some(maybe.unwrap().add(i))",
    "if maybe.isSome() { let mut held = maybe.unwrap(); held[i] := i; maybe := Some(held); }",
    "let result = tried(a, i); if result.isSome() { a := result.unwrap(); }",
    # Strings
    'let old = s; s := s.append("$i, "); found := old.length()',
    'let mut t = s; t[i] := "x"; if t[i] = "x" { s := t; }',
    'lines[parity(i)] := lines[parity(i)].append("word ")',
    'lines := [lines[1], lines[0].add("x")]',
]

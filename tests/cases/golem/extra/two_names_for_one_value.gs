# Copies are left out while two names stand for one value. Neither may see the other change.
using core

func table() -> int[][] { return [[1, 2].add(3), [4, 5].add(6)]; }

func lentThenSourceChanges() {
    let mut g = table()
    let seen = g[0]
    g[0] := g[0].add(9)
    println(seen)
}

func lentOnFromALoan() {
    let mut cube = [table(), table()]
    let plane = cube[0]
    let row = plane[0]
    let mut p = cube[0]
    p[0] := p[0].add(9)
    cube[0] := p
    println(row)
}

func count(row: int[], more: int[]) -> int { return row.length() * 10 + more.length(); }

func lentAndStillOnTheStack() {
    let mut a = [1].add(2)
    let b = a
    println(count(b, a.add(3)))
}

func tableReadAfterTheRowChanged() {
    let mut g = table()
    let mut row = g[0]
    row[0] := g[0][1]
    row[1] := g[0][0]
    g[0] := row
    println(g)
}

func tableKeptBeforeTheRowChanged() {
    let mut g = table()
    let mut row = g[0]
    let old = g
    row[0] := 9
    g[0] := row
    println([old, g])
}

func changedButNotPutBack(keep: bool) {
    let mut g = table()
    let mut row = g[0]
    row[0] := 9
    if keep { g[0] := row; }
    println(g)
}

func notPutBackAndStillInUse(keep: bool) {
    let mut g = table()
    let mut row = g[0]
    if keep {
        row[0] := 9
        g[0] := row
    } else {
        g[0] := g[0].add(count(row, g[0].add(7)))
        println(row)
    }
    println(g)
}

type Deck() {
    let mut cards = [1].add(2)
    let mut turn = 0
    func next() -> int { turn := 1 - turn; return turn; }
    func spoil() -> int { cards[0] := 7; return 0; }
    func spoilLater() -> int { return next() * spoil(); }
    func play() {
        println(cards[next()])
        println(cards[spoilLater()])
        println(cards)
    }
}

lentThenSourceChanges()
lentOnFromALoan()
lentAndStillOnTheStack()
tableReadAfterTheRowChanged()
tableKeptBeforeTheRowChanged()
changedButNotPutBack(false)
notPutBackAndStillInUse(false)
let deck = Deck()
let spare = deck
deck.play()
spare.play()

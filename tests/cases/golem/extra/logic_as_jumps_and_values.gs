using core
func row(form: int) {
    let mut n = 0
    while n < 8 {
        let a = (n & 1) != 0
        let b = (n & 2) != 0
        let c = (n & 4) != 0
        let mut holds = a || b && c
        if form = 1 {
            holds := false
            if !(!a && (!b || !c)) { holds := true; }
        } else if form = 2 {
            holds := !b || a && c && true
        }
        print(holds.to_str()[0])
        n := n + 1
    }
    println("")
}
row(0)
row(1)
row(2)

# Two elements of one array are taken out, changed and put back.
using core
let N = 40000
func zeros(n: int) -> int[] {
    let mut a = [::int]
    while a.length() < n { a := a.add(0); }
    return a
}
type Account() {
    let mut history = [::int]
    func deposit(v: int) { history := history.add(v); }
    func size() -> int { return history.length(); }
}
func main() {
    let mut accounts = [Account(), Account()]
    let mut i = 0
    while i < N {
        let payer = i % 2
        let payee = 1 - payer
        let from = accounts[payer]
        let to = accounts[payee]
        from.deposit(-1)
        to.deposit(1)
        accounts[payer] := from
        accounts[payee] := to
        i := i + 1
    }
    println(accounts[0].size())
}
main()

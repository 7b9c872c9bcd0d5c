using core
func pass(item: Item) -> Item { return item; }
func unrelated() -> int {
    type Item() { func get() -> int { return 3; }; }
    return Item().get()
}
func nobody(ghosts: Ghost[]) -> bool { return ghosts.empty(); }
type Item(n: int) {
    @Getter
    let number = n
}
println(pass(Item(7)).getNumber())
println(unrelated())
println([pass(Item(1))].length())
println(nobody([::Ghost]))

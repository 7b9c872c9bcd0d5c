// Fills binary search trees, flattens them to lists and reverses those: stresses linked objects.
module SearchTree
import System

N = 20000

Node = (key) -> {
    this.key = key
    this.left = undef
    this.right = undef
    return this
}

insert = (node, key) -> {
    if (node == undef) return new Node(key)
    if (key < node.key) node.left = insert(node.left, key)
    else node.right = insert(node.right, key)
    return node
}

flatten = (node, rest) -> {
    if (node == undef) return rest
    return flatten(node.left, new { value = node.key; next = flatten(node.right, rest) })
}

reverse = (list) -> {
    var reversed = undef
    while (list != undef) {
        var after = list.next
        list.next = reversed
        reversed = list
        list = after
    }
    return reversed
}

main = () -> {
    var seed = 1
    var sum = 0
    for (round = 0; round < 40; round++) {
        var root = undef
        for (i = 0; i < N; i++) {
            seed = (seed * 75 + 74) % 65537
            root = insert(root, seed)
        }
        for (cell = reverse(flatten(root, undef)); cell != undef; cell = cell.next) {
            sum = (sum * 31 + cell.value) % 1000003
        }
    }
    print(sum)
}

main()

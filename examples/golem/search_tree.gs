# A search tree with a history. Every value is a copy, so keeping an old version takes only `let`,
# and the versions share whatever they have in common.
using core

type Tree(root: int) {
    let key = root
    let mut left = None<Tree>
    let mut right = None<Tree>

    func insert(item: int) {
        func into(branch: option<Tree>) -> option<Tree> {
            if branch.isNone() {
                return Some(Tree(item))
            }
            let tree = branch.unwrap()
            tree.insert(item)
            return Some(tree)
        }

        if item < key {
            left := into(left)
        } else if item > key {
            right := into(right)
        }
    }

    func keysAfter(mut keys: int[]) -> int[] {
        if left.isSome() {
            keys := left.unwrap().keysAfter(keys)
        }
        keys := keys.add(key)
        if right.isSome() {
            keys := right.unwrap().keysAfter(keys)
        }
        return keys
    }
}

let items = [20, 70, 10, 60, 30]
let tree = Tree(40)
let mut history = [tree]
while history.length() <= items.length() {
    tree.insert(items[history.length() - 1])
    history := history.add(tree)
}

let mut version = 0
while version < history.length() {
    let keys = history[version].keysAfter([::int])
    println("version $version: $keys")
    version := version + 1
}

# Generates text, compresses it with an LZ matcher and Huffman codes, then decompresses and checks it.
# Exercises strings, growing arrays, and hand-written classes: a hash table, a heap, a bit writer and reader.
using core

let N = 30

let textSize = 16000
let window = 4096
let distanceBits = 12
let minMatch = 3
let maxMatch = 34
let maxTries = 8

# Symbols below 256 are bytes; then come the lengths of matches, and last the end mark.
let firstLength = 256
let endMark = firstLength + maxMatch - minMatch + 1
let symbolCount = endMark + 1
let symbolBits = 9

type Random(seed: int) {
    let mut state = seed

    func below(limit: int) -> int {
        state := 16807 * (state % 127773) - 2836 * (state / 127773)
        if state < 0 {
            state := state + 2147483647
        }
        return state % limit
    }
}

let random = Random(1952)

func repeated(value: int, count: int) -> int[] {
    let mut items = [::int]
    while items.length() < count {
        items := items.add(value)
    }
    return items
}

func makeWord() -> str {
    let consonants = "tnshrdlcmwfgpbvk"
    let vowels = "eaoiu"
    let mut word = ""
    let mut syllables = 1 + random.below(3)
    while syllables > 0 {
        word := word.add(consonants[random.below(consonants.length())])
        word := word.add(vowels[random.below(vowels.length())])
        if random.below(3) = 0 {
            word := word.add(consonants[random.below(6)])
        }
        syllables := syllables - 1
    }
    return word
}

# Sentences of invented words, some much more common than others.
func makeText() -> str {
    let mut words = [::str]
    while words.length() < 300 {
        words := words.add(makeWord())
    }
    let mut text = ""
    while text.length() < textSize {
        text := text.append(words[random.below(1 + random.below(words.length()))])
        let pause = random.below(12)
        if pause = 0 {
            text := text.append(".\n")
        } else if pause = 1 {
            text := text.append(", ")
        } else {
            text := text.add(" ")
        }
    }
    return text
}

# A map from ints to ints, none negative, with open addressing.
type Table() {
    let mut keys = repeated(-1, 61)
    let mut values = repeated(-1, 61)
    let mut count = 0

    func slotOf(key: int) -> int {
        let mut slot = key * 61 % keys.length()
        while keys[slot] != key && keys[slot] >= 0 {
            slot := (slot + 1) % keys.length()
        }
        return slot
    }

    func grow() {
        let oldKeys = keys
        let oldValues = values
        keys := repeated(-1, oldKeys.length() * 2 + 1)
        values := repeated(-1, keys.length())
        let mut i = 0
        while i < oldKeys.length() {
            if oldKeys[i] >= 0 {
                let slot = slotOf(oldKeys[i])
                keys[slot] := oldKeys[i]
                values[slot] := oldValues[i]
            }
            i := i + 1
        }
    }

    # The key's value, or -1.
    func get(key: int) -> int {
        return values[slotOf(key)]
    }

    func put(key: int, value: int) {
        let slot = slotOf(key)
        values[slot] := value
        if keys[slot] < 0 {
            keys[slot] := key
            count := count + 1
            if count * 2 > keys.length() {
                grow()
            }
        }
    }
}

type Token(code: int, back: int) {
    @Getter
    let symbol = code
    @Getter
    let distance = back
}

type Matcher(source: str) {
    let text = source
    let mut latest = Table()
    # For each position so far, the one before it that starts with the same three bytes; or -1.
    let mut earlier = [::int]

    func remember(at: int) {
        if at + minMatch > text.length() {
            earlier := earlier.add(-1)
            return
        }
        let key = (text[at].to_i() * 256 + text[at + 1].to_i()) * 256 + text[at + 2].to_i()
        earlier := earlier.add(latest.get(key))
        latest.put(key, at)
    }

    func common(from: int, at: int) -> int {
        let mut length = 0
        while length < maxMatch && at + length < text.length() && text[from + length] = text[at + length] {
            length := length + 1
        }
        return length
    }

    func tokens() -> Token[] {
        let mut found = [::Token]
        let mut at = 0
        while at < text.length() {
            remember(at)
            let mut longest = 0
            let mut distance = 0
            let mut from = earlier[at]
            let mut tries = 0
            while from >= 0 && at - from < window && tries < maxTries {
                let length = common(from, at)
                if length > longest {
                    longest := length
                    distance := at - from
                }
                from := earlier[from]
                tries := tries + 1
            }
            if longest >= minMatch {
                found := found.add(Token(firstLength + longest - minMatch, distance))
                at := at + longest
                while earlier.length() < at {
                    remember(earlier.length())
                }
            } else {
                found := found.add(Token(text[at].to_i(), 0))
                at := at + 1
            }
        }
        return found.add(Token(endMark, 0))
    }
}

# Both the writer and the reader take the lowest bit first.
type BitWriter() {
    let mut bytes = [::int]
    let mut pending = 0
    let mut weight = 1

    func putBit(bit: int) {
        pending := pending + bit * weight
        weight := weight * 2
        if weight = 256 {
            bytes := bytes.add(pending)
            pending := 0
            weight := 1
        }
    }

    func put(mut value: int, mut width: int) {
        while width > 0 {
            putBit(value % 2)
            value := value / 2
            width := width - 1
        }
    }

    func finish() -> int[] {
        while weight != 1 {
            putBit(0)
        }
        return bytes
    }
}

type BitReader(source: int[]) {
    let bytes = source
    let mut next = 0
    let mut pending = 0
    let mut left = 0

    func takeBit() -> int {
        if left = 0 {
            pending := bytes[next]
            next := next + 1
            left := 8
        }
        let bit = pending % 2
        pending := pending / 2
        left := left - 1
        return bit
    }

    func take(mut width: int) -> int {
        let mut value = 0
        let mut weight = 1
        while width > 0 {
            value := value + takeBit() * weight
            weight := weight * 2
            width := width - 1
        }
        return value
    }
}

type Entry(item: int, count: int) {
    @Getter
    let node = item
    @Getter
    let weight = count

    func isBefore(other: Entry) -> bool {
        if weight != other.getWeight() {
            return weight < other.getWeight()
        }
        return node < other.getNode()
    }
}

type Heap() {
    let mut entries = [::Entry]
    @Getter
    let mut size = 0

    func push(entry: Entry) {
        if size = entries.length() {
            entries := entries.add(entry)
        }
        let mut hole = size
        size := size + 1
        while hole > 0 {
            let parent = (hole - 1) / 2
            if !entry.isBefore(entries[parent]) {
                entries[hole] := entry
                return
            }
            entries[hole] := entries[parent]
            hole := parent
        }
        entries[0] := entry
    }

    func pop() -> Entry {
        let top = entries[0]
        size := size - 1
        let last = entries[size]
        let mut hole = 0
        while hole * 2 + 1 < size {
            let mut child = hole * 2 + 1
            if child + 1 < size {
                if entries[child + 1].isBefore(entries[child]) {
                    child := child + 1
                }
            }
            if last.isBefore(entries[child]) {
                entries[hole] := last
                return top
            }
            entries[hole] := entries[child]
            hole := child
        }
        entries[hole] := last
        return top
    }
}

# A Huffman code. The nodes of its tree are the symbols, then the branches in the order they were made.
type Code(counts: int[]) {
    let frequencies = counts
    let mut children = [::int]
    @Getter
    let mut root = 0
    let mut patterns = repeated(0, symbolCount)
    let mut widths = repeated(0, symbolCount)

    func child(node: int, bit: int) -> int {
        return children[(node - symbolCount) * 2 + bit]
    }

    func label(node: int, pattern: int, width: int, weight: int) {
        if node < symbolCount {
            patterns[node] := pattern
            widths[node] := width
        } else {
            label(child(node, 0), pattern, width + 1, weight * 2)
            label(child(node, 1), pattern + weight, width + 1, weight * 2)
        }
    }

    func build() {
        let heap = Heap()
        let mut symbol = 0
        while symbol < symbolCount {
            if frequencies[symbol] > 0 {
                heap.push(Entry(symbol, frequencies[symbol]))
            }
            symbol := symbol + 1
        }
        while heap.getSize() > 1 {
            let first = heap.pop()
            let second = heap.pop()
            heap.push(Entry(symbolCount + children.length() / 2, first.getWeight() + second.getWeight()))
            children := children.add(first.getNode()).add(second.getNode())
        }
        root := heap.pop().getNode()
        label(root, 0, 0, 1)
    }

    func patternOf(symbol: int) -> int {
        return patterns[symbol]
    }

    func widthOf(symbol: int) -> int {
        return widths[symbol]
    }
}

# The format: each symbol in use with its count, up to the end mark; then the coded tokens.
func compress(tokens: Token[]) -> int[] {
    let mut counts = repeated(0, symbolCount)
    let mut i = 0
    while i < tokens.length() {
        let symbol = tokens[i].getSymbol()
        counts[symbol] := counts[symbol] + 1
        i := i + 1
    }
    let writer = BitWriter()
    i := 0
    while i < symbolCount {
        if counts[i] > 0 {
            writer.put(i, symbolBits)
            writer.put(counts[i], 16)
        }
        i := i + 1
    }
    let code = Code(counts)
    code.build()
    i := 0
    while i < tokens.length() {
        let token = tokens[i]
        writer.put(code.patternOf(token.getSymbol()), code.widthOf(token.getSymbol()))
        if token.getDistance() > 0 {
            writer.put(token.getDistance(), distanceBits)
        }
        i := i + 1
    }
    return writer.finish()
}

func decompress(bytes: int[]) -> str {
    let reader = BitReader(bytes)
    let mut counts = repeated(0, symbolCount)
    while counts[endMark] = 0 {
        let used = reader.take(symbolBits)
        counts[used] := reader.take(16)
    }
    let code = Code(counts)
    code.build()
    let mut text = ""
    let mut symbol = 0
    while symbol != endMark {
        symbol := code.getRoot()
        while symbol >= symbolCount {
            symbol := code.child(symbol, reader.takeBit())
        }
        if symbol < firstLength {
            text := text.add(symbol.to_c())
        } else if symbol != endMark {
            let distance = reader.take(distanceBits)
            let end = text.length() + symbol - firstLength + minMatch
            while text.length() < end {
                text := text.add(text[text.length() - distance])
            }
        }
    }
    return text
}

func same(a: str, b: str) -> bool {
    if a.length() != b.length() {
        return false
    }
    let mut i = 0
    while i < a.length() && a[i] = b[i] {
        i := i + 1
    }
    return i = a.length()
}

let mut plainSize = 0
let mut packedSize = 0
let mut tokenCount = 0
let mut restored = 0
let mut checksum = 0
let mut round = 0
while round < N {
    let text = makeText()
    let tokens = Matcher(text).tokens()
    let packed = compress(tokens)
    if same(decompress(packed), text) {
        restored := restored + 1
    }
    plainSize := plainSize + text.length()
    packedSize := packedSize + packed.length()
    tokenCount := tokenCount + tokens.length()
    let mut i = 0
    while i < packed.length() {
        checksum := (checksum * 257 + packed[i]) % 1000003
        i := i + 1
    }
    round := round + 1
}
println("texts $N, restored $restored")
println("bytes $plainSize, tokens $tokenCount, packed $packedSize")
println("checksum $checksum")

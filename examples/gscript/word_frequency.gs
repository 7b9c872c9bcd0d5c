// Prints the commonest words of standard input.
//
//     gvm examples/gscript/word_frequency.gs [HOW_MANY] < README.md
module WordFrequency
import System
import Text

// Anything outside ASCII counts as a letter, which keeps "café" in one piece.
isLetter = (character) -> {
    return character >= "a" && character <= "z" || charCode(character, 0) > 127
}

forEachWord = (line, visit) -> {
    var start = 0
    for (i = 0; i <= line.length; i++) {
        if (i < line.length && isLetter(line[i])) continue
        if (i > start) visit(substring(line, start, i))
        start = i + 1
    }
}

// A merge sort that leaves `items` as it is.
sorted = (items, precedes) -> {
    var sortRange = (from, to) -> {
        if (to - from == 1) return new [items[from]]
        var left = sortRange(from, (from + to) / 2)
        var right = sortRange((from + to) / 2, to)
        var merged = new []
        var l = 0
        var r = 0
        while (merged.length < to - from) {
            var takeRight = l == left.length || r < right.length && precedes(right[r], left[l])
            merged += takeRight ? right[r++] : left[l++]
        }
        return merged
    }
    return items.length == 0 ? new [] : sortRange(0, items.length)
}

// One word might be "fields", so the list of words is kept apart from their counts.
words = new []
counts = new {}

count = (word) -> {
    if (counts[word] == undef) {
        words += word
        counts[word] = 0
    }
    counts[word]++
}

limit = arguments().length == 0 ? 10 : parseInt(arguments()[0])
if (limit == undef) throw "usage: word_frequency.gs [HOW_MANY] < TEXT"

for (line = readLine(); line != undef; line = readLine()) forEachWord(line.lowercase, count)

ranking = sorted(words, (a, b) -> {
    return counts[a] == counts[b] ? a < b : counts[a] > counts[b]
})
for (i = 0; i < limit && i < ranking.length; i++) print(counts[ranking[i]] + " " + ranking[i])

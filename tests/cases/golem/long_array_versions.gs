# A long array that is copied turn after turn keeps every old value that is still wanted.
using core

func sum(values: int[]) -> int {
    let mut total = 0
    let mut i = 0
    while i < values.length() {
        total := total * 31 + values[i]
        i := i + 1
    }
    return total
}

func main() {
    let mut numbers = [::int]
    let mut rows = [::int[]]
    let mut text = ""
    while numbers.length() < 60 {
        numbers := numbers.add(0)
        rows := rows.add([0])
        text := text.append("-----")
    }
    let mut savedNumbers = [::int[]]
    let mut savedRows = [::int[][]]
    let mut savedTexts = [::str]
    let mut lengths = 0
    let mut turn = 0
    while turn < 200 {
        savedNumbers := savedNumbers.add(numbers)
        savedRows := savedRows.add(rows)
        savedTexts := savedTexts.add(text)
        numbers[turn * 7 % 60] := turn
        numbers := numbers.add(-turn)
        rows[turn % 3] := rows[turn % 3].add(turn)
        text[turn % 7] := (97 + turn % 26).to_c()
        text := text.append("$turn")
        lengths := lengths + savedNumbers[turn].length() + savedTexts[turn / 2].length()
        turn := turn + 1
    }
    println(lengths)
    while turn > 0 {
        turn := turn - 20
        let oldText = savedTexts[turn]
        println([sum(savedNumbers[turn]), sum(savedRows[turn][1]), oldText.length(), oldText[3].to_i()])
    }
    println(savedTexts[9])
    println(savedRows[7])
}

main()

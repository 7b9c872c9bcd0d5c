// Fills in a spreadsheet of orders, edits it, recalculates what each edit affects and redraws the rows that change.
// Exercises cells looked up by text address, formulas as objects, listener callbacks and building of text.
module Spreadsheet
import System
import Math
import Text

N = 50

ORDERS = 120
GROUP = 10
PRODUCTS = new ["Anvil", "Bellows", "Chisel", "Drill", "Easel", "File", "Gimlet", "Hammer", "Jigsaw", "Kiln"]

Random = (seed) -> {
    state = seed
    below = (limit) -> {
        state = state * 16807 % 2147483647
        return state % limit
    }
    pick = (items) -> { return items[below(items.length)] }
    return this
}

// Addresses

addressOf = (column, row) -> { return fromCharCode(65 + column) + row }
columnOf = (address) -> { return charCode(address, 0) - 65 }
rowOf = (address) -> { return parseInt(substring(address, 1, address.length)) }

addressesIn = (first, last) -> {
    var addresses = new []
    var lastRow = rowOf(last)
    var lastColumn = columnOf(last)
    for (row = rowOf(first); row <= lastRow; row++) {
        for (column = columnOf(first); column <= lastColumn; column++) addresses += addressOf(column, row)
    }
    return addresses
}

// Formulas. Numbers are whole, and money is in cents.

Formula = () -> {
    forEachInput = (visit) -> { }
    collect = (sheet, values) -> { values += this.evaluate(sheet) }
    return this
}

Constant = (value) -> {
    Formula()
    evaluate = (sheet) -> { return value }
    return this
}

Reference = (address) -> {
    Formula()
    forEachInput = (visit) -> { visit(address) }
    evaluate = (sheet) -> { return sheet.valueAt(address) }
    return this
}

Range = (first, last) -> {
    Formula()
    addresses = addressesIn(first, last)
    forEachInput = (visit) -> {
        for (i = 0; i < addresses.length; i++) visit(addresses[i])
    }
    collect = (sheet, values) -> {
        for (i = 0; i < addresses.length; i++) values += sheet.valueAt(addresses[i])
    }
    return this
}

Compound = (operands) -> {
    Formula()
    forEachInput = (visit) -> {
        for (i = 0; i < operands.length; i++) operands[i].forEachInput(visit)
    }
    return this
}

Operation = (apply, left, right) -> {
    Compound(new [left, right])
    evaluate = (sheet) -> { return apply(left.evaluate(sheet), right.evaluate(sheet)) }
    return this
}

Choice = (operands) -> {
    Compound(operands)
    evaluate = (sheet) -> { return operands[operands[0].evaluate(sheet) != 0 ? 1 : 2].evaluate(sheet) }
    return this
}

Aggregate = (summarise, operands) -> {
    Compound(operands)
    evaluate = (sheet) -> {
        var values = new []
        for (i = 0; i < operands.length; i++) operands[i].collect(sheet, values)
        return summarise(values)
    }
    return this
}

reduce = (values, combine) -> {
    var result = values[0]
    for (i = 1; i < values.length; i++) result = combine(result, values[i])
    return result
}

add = (a, b) -> { return a + b }

OPERATIONS = new [
    ">" => (a, b) -> { return a > b ? 1 : 0 },
    "+" => add,
    "-" => (a, b) -> { return a - b },
    "*" => (a, b) -> { return a * b },
    "/" => (a, b) -> { return b == 0 ? 0 : a / b }
]
PRECEDENCE = new [">" => 1, "+" => 2, "-" => 2, "*" => 3, "/" => 3]

AGGREGATES = new {
    SUM = (values) -> { return reduce(values, add) }
    MIN = (values) -> { return reduce(values, min) }
    MAX = (values) -> { return reduce(values, max) }
    AVERAGE = (values) -> { return reduce(values, add) / values.length }
}

FormulaReader = (text) -> {
    position = 1
    accept = (symbol) -> {
        if (text[position] != symbol) return false
        position++
        return true
    }
    readWord = () -> {
        var start = position
        while (position < text.length) {
            var c = text[position]
            if (!(c >= "A" && c <= "Z" || c >= "0" && c <= "9")) break
            position++
        }
        return substring(text, start, position)
    }
    readOperands = () -> {
        var operands = new [readFormula(1)]
        while (accept(",")) operands += readFormula(1)
        if (!accept(")")) throw "missing ) in " + text
        return operands
    }
    readTerm = () -> {
        if (accept("(")) return readOperands()[0]
        var word = readWord()
        if (accept("(")) {
            return word == "IF" ? new Choice(readOperands()) : new Aggregate(AGGREGATES[word], readOperands())
        }
        if (accept(":")) return new Range(word, readWord())
        var number = parseInt(word)
        return number == undef ? new Reference(word) : new Constant(number)
    }
    readFormula = (weakest) -> {
        var left = readTerm()
        while (position < text.length) {
            var symbol = text[position]
            var precedence = PRECEDENCE[symbol]
            if (precedence == undef || precedence < weakest) break
            position++
            left = new Operation(OPERATIONS[symbol], left, readFormula(precedence + 1))
        }
        return left
    }
    return this
}

parseEntry = (text) -> {
    if (text[0] == "=") {
        var reader = new FormulaReader(text)
        return reader.readFormula(1)
    }
    var number = parseInt(text)
    return new Constant(number == undef ? text : number)
}

// Cells

Signal = () -> {
    listeners = new []
    listen = (listener) -> { listeners += listener }
    forget = (listener) -> {
        var others = new []
        for (i = 0; i < listeners.length; i++) {
            if (listeners[i] != listener) others += listeners[i]
        }
        listeners = others
    }
    announce = (subject) -> {
        for (i = 0; i < listeners.length; i++) listeners[i](subject)
    }
    return this
}

// A cell announces that it has gone stale, and works out its value when it is next read.
Cell = (sheet, address) -> {
    Signal()
    var self = this
    row = rowOf(address)
    formula = new Constant(0)
    value = 0
    stale = false
    invalidate = (cause) -> {
        if (stale) return
        stale = true
        sheet.schedule(self)
        self.announce(self)
    }
    setFormula = (replacement) -> {
        formula.forEachInput((input) -> { sheet.cellAt(input).forget(invalidate) })
        formula = replacement
        formula.forEachInput((input) -> { sheet.cellAt(input).listen(invalidate) })
        invalidate(self)
    }
    read = () -> {
        if (stale) {
            var previous = value
            value = formula.evaluate(sheet)
            stale = false
            if (value != previous) sheet.changes.announce(self)
        }
        return value
    }
    return this
}

Sheet = () -> {
    cells = new {}
    pending = new []
    changes = new Signal()
    recalculated = 0
    cellAt = (address) -> {
        if (cells[address] == undef) cells[address] = new Cell(this, address)
        return cells[address]
    }
    valueAt = (address) -> {
        var cell = cells[address]
        return cell == undef ? undef : cell.read()
    }
    enter = (address, text) -> { cellAt(address).setFormula(parseEntry(text)) }
    schedule = (cell) -> { pending += cell }
    recalculate = () -> {
        for (i = 0; i < pending.length; i++) pending[i].read()
        recalculated += pending.length
        pending = new []
    }
    return this
}

// Drawing

spaces = (count) -> {
    var text = ""
    while (text.length < count) text += " "
    return text
}

alignLeft = (text, width) -> { return text + spaces(width - text.length) }
alignRight = (text, width) -> { return spaces(width - text.length) + text }

asLabel = (value) -> { return alignLeft(value, 10) }
asCount = (value) -> { return alignRight("" + value, 6) }
asMoney = (value) -> {
    var cents = value % 100
    return alignRight(value / 100 + (cents < 10 ? ".0" : ".") + cents, 11)
}

View = (sheet, formats) -> {
    lines = new []
    isDamaged = new {}
    damagedRows = new []
    drawn = 0
    sheet.changes.listen((cell) -> {
        if (isDamaged[cell.row] == true) return
        isDamaged[cell.row] = true
        damagedRows += cell.row
    })
    drawRow = (row) -> {
        var parts = new [alignRight("" + row, 4)]
        for (column = 0; column < formats.length; column++) {
            var value = sheet.valueAt(addressOf(column, row))
            parts += value == undef ? "" : formats[column](value)
        }
        return join(parts, " | ")
    }
    refresh = () -> {
        for (i = 0; i < damagedRows.length; i++) {
            var row = damagedRows[i]
            lines[row - 1] = drawRow(row)
            drawn += lines[row - 1].length
        }
        isDamaged = new {}
        damagedRows = new []
    }
    page = () -> { return join(lines, "\n") }
    return this
}

// The orders. Row 1 holds the tax rate and the size of a bulk order. The columns are product, quantity, price, net,
// discount, gross and the running total within a group; each group has a summary row below the last order.

discountFormula = (random, row) -> {
    var form = random.below(3)
    if (form == 0) return "=IF(B" + row + ">H1,D" + row + "/10,0)"
    if (form == 1) return "=MIN(D" + row + "/4," + (500 + random.below(2000)) + ")"
    return "=D" + row + "*" + random.below(15) + "/100"
}

fillIn = (sheet, random) -> {
    sheet.enter("A1", "Rates")
    sheet.enter("B1", "20")
    sheet.enter("H1", "25")
    for (row = 2; row < ORDERS + 2; row++) {
        sheet.enter("A" + row, random.pick(PRODUCTS))
        sheet.enter("B" + row, "" + (1 + random.below(50)))
        sheet.enter("C" + row, "" + (99 + random.below(9900)))
        sheet.enter("D" + row, "=B" + row + "*C" + row)
        sheet.enter("E" + row, discountFormula(random, row))
        sheet.enter("F" + row, "=(D" + row + "-E" + row + ")*(100+B1)/100")
        sheet.enter("G" + row, (row - 2) % GROUP == 0 ? "=F" + row : "=G" + (row - 1) + "+F" + row)
    }
    var summarise = (row, label, first, last) -> {
        var over = (name, column) -> { return "=" + name + "(" + column + first + ":" + column + last + ")" }
        sheet.enter("A" + row, label)
        sheet.enter("B" + row, over("SUM", "B"))
        sheet.enter("C" + row, over("AVERAGE", "C"))
        sheet.enter("D" + row, over("SUM", "D"))
        sheet.enter("E" + row, over("MAX", "E"))
        sheet.enter("F" + row, over("SUM", "F"))
    }
    var groups = ORDERS / GROUP
    for (group = 0; group < groups; group++) {
        summarise(ORDERS + 2 + group, "Group " + (group + 1), 2 + group * GROUP, 1 + (group + 1) * GROUP)
    }
    var totalRow = ORDERS + 2 + groups
    summarise(totalRow, "Total", ORDERS + 2, totalRow - 1)
    return "F" + totalRow
}

makeEdit = (sheet, random) -> {
    var row = 2 + random.below(ORDERS)
    var kind = random.below(100)
    if (kind < 40) sheet.enter("B" + row, "" + (1 + random.below(50)))
    else if (kind < 70) sheet.enter("C" + row, "" + (99 + random.below(9900)))
    else if (kind < 88) sheet.enter("E" + row, discountFormula(random, row))
    else if (kind < 96) sheet.enter("A" + row, random.pick(PRODUCTS))
    else if (kind < 98) sheet.enter("H1", "" + (10 + random.below(30)))
    else sheet.enter("B1", "" + (5 + random.below(20)))
}

main = () -> {
    var random = new Random(31415926)
    var recalculated = 0
    var drawn = 0
    var totals = 0
    var checksum = 0
    for (round = 0; round < N; round++) {
        var sheet = new Sheet()
        var view = new View(sheet, new [asLabel, asCount, asMoney, asMoney, asMoney, asMoney, asMoney])
        var grandTotal = fillIn(sheet, random)
        sheet.recalculate()
        view.refresh()
        for (edit = 0; edit < 100; edit++) {
            makeEdit(sheet, random)
            sheet.recalculate()
            view.refresh()
            totals += sheet.valueAt(grandTotal)
        }
        var page = view.page()
        for (i = 0; i < page.length; i++) checksum = (checksum * 31 + charCode(page, i)) % 1000000007
        recalculated += sheet.recalculated
        drawn += view.drawn
    }
    print("cells recalculated " + recalculated)
    print("characters drawn " + drawn)
    print("totals " + totals)
    print("checksum " + checksum)
}

main()

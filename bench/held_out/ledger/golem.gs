# Runs a small bank and stock exchange from generated text commands, and writes each day's statement.
# Exercises parsing, string building, a string-keyed map, sorting, and classes that hold arrays of objects.
using core

let N = 30

let traderCount = 120
let commandCount = 3000
let symbols = ["ACME", "BOLT", "CLAY", "DUNE", "ECHO", "FERN"]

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

let random = Random(1494)

func hash(text: str) -> int {
    let mut sum = 0
    let mut i = 0
    while i < text.length() {
        sum := (sum * 131 + text[i].to_i()) % 1000003
        i := i + 1
    }
    return sum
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

func padded(text: str, width: int) -> str {
    let mut spaces = ""
    while spaces.length() + text.length() < width {
        spaces := spaces.add(" ")
    }
    return spaces.append(text)
}

func money(cents: int) -> str {
    if cents < 0 {
        return ["-"].append(money(-cents))
    }
    return (cents / 100).to_str().add(".").append((cents / 10 % 10).to_str()).append((cents % 10).to_str())
}

func makeName() -> str {
    let syllables = ["an", "bel", "cor", "da", "el", "fin", "gus", "hal", "io", "jo", "kit", "lu"]
    let mut name = ""
    while name.length() < 6 {
        name := name.append(syllables[random.below(syllables.length())])
    }
    return name
}

func makeCommand(names: str[]) -> str {
    let name = names[random.below(names.length())]
    let kind = random.below(100)
    if kind < 30 {
        let amount = 100 + random.below(90000)
        if kind < 10 {
            return "deposit $name $amount\n"
        }
        if kind < 18 {
            return "withdraw $name $amount\n"
        }
        let payee = names[random.below(names.length())]
        return "pay $name $payee $amount\n"
    }
    let stock = random.below(symbols.length())
    let symbol = symbols[stock]
    if kind < 36 {
        return "cancel $name $symbol\n"
    }
    let quantity = 1 + random.below(40)
    let price = 1000 + 400 * stock + random.below(120)
    if kind < 68 {
        return "buy $name $symbol $quantity $price\n"
    }
    return "sell $name $symbol $quantity $price\n"
}

func makeScript() -> str {
    let mut names = [::str]
    let mut script = ""
    while names.length() < traderCount {
        let name = makeName()
        let amount = 50000 + random.below(200000)
        names := names.add(name)
        script := script.append("open $name $amount\n")
    }
    let mut i = 0
    while i < commandCount {
        script := script.append(makeCommand(names))
        i := i + 1
    }
    return script
}

type Scanner(source: str) {
    let text = source
    let mut at = 0

    func isDone() -> bool {
        return at >= text.length()
    }

    # The words of the next line.
    func line() -> str[] {
        let mut words = [::str]
        let mut word = ""
        while text[at] != "\n" {
            if text[at] = " " {
                words := words.add(word)
                word := ""
            } else {
                word := word.add(text[at])
            }
            at := at + 1
        }
        at := at + 1
        return words.add(word)
    }
}

func number(word: str) -> int {
    let mut value = 0
    let mut i = 0
    while i < word.length() {
        value := value * 10 + word[i].to_i() - 48
        i := i + 1
    }
    return value
}

type Pair(name: str, index: int) {
    @Getter
    let key = name
    @Getter
    let value = index
}

func emptyBuckets(count: int) -> Pair[][] {
    let mut buckets = [::Pair[]]
    while buckets.length() < count {
        buckets := buckets.add([::Pair])
    }
    return buckets
}

# A map from strings to ints, with a chain in each bucket.
type Directory(bucketCount: int) {
    let mut buckets = emptyBuckets(bucketCount)

    func find(key: str) -> option<int> {
        let chain = buckets[hash(key) % buckets.length()]
        let mut i = 0
        while i < chain.length() {
            if same(chain[i].getKey(), key) {
                return Some(chain[i].getValue())
            }
            i := i + 1
        }
        return None<int>
    }

    func insert(key: str, value: int) {
        let slot = hash(key) % buckets.length()
        buckets[slot] := buckets[slot].add(Pair(key, value))
    }
}

type Posting(reason: str, cents: int) {
    let memo = reason
    let amount = cents

    func describe() -> str {
        return padded(memo, 12).append(padded(money(amount), 12)).add("\n")
    }
}

type Account(owner: str) {
    @Getter
    let name = owner
    @Getter
    let mut cash = 0
    let mut shares = [60, 60, 60, 60, 60, 60]
    let mut history = [::Posting]

    func post(memo: str, amount: int) {
        cash := cash + amount
        history := history.add(Posting(memo, amount))
    }

    func holding(stock: int) -> int {
        return shares[stock]
    }

    func addShares(stock: int, quantity: int) {
        shares[stock] := shares[stock] + quantity
    }

    func describe(worth: int) -> str {
        let mut text = name.append(" is worth ").append(money(worth)).add("\n")
        let mut i = 0
        while i < history.length() {
            text := text.append(history[i].describe())
            i := i + 1
        }
        return text.append(padded("balance", 12)).append(padded(money(cash), 12)).add("\n")
    }
}

type Order(account: int, size: int, limit: int) {
    @Getter
    let trader = account
    @Getter
    let mut quantity = size
    @Getter
    let price = limit

    func fill(amount: int) {
        quantity := quantity - amount
    }
}

# One side of a book, with the best order last. `sign` is 1 for bids and -1 for offers.
type Side(sign: int) {
    let direction = sign
    let mut orders = [::Order]
    @Getter
    let mut size = 0

    func insert(order: Order) {
        if size = orders.length() {
            orders := orders.add(order)
        }
        let mut hole = size
        let mut settled = false
        while hole > 0 && !settled {
            if (orders[hole - 1].getPrice() - order.getPrice()) * direction >= 0 {
                orders[hole] := orders[hole - 1]
                hole := hole - 1
            } else {
                settled := true
            }
        }
        orders[hole] := order
        size := size + 1
    }

    func best() -> Order {
        return orders[size - 1]
    }

    func fillBest(quantity: int) {
        let order = orders[size - 1]
        order.fill(quantity)
        orders[size - 1] := order
        if order.getQuantity() = 0 {
            size := size - 1
        }
    }

    func cancel(trader: int) {
        let mut kept = 0
        let mut i = 0
        while i < size {
            if orders[i].getTrader() != trader {
                orders[kept] := orders[i]
                kept := kept + 1
            }
            i := i + 1
        }
        size := kept
    }
}

type Trade(bid: Order, offer: Order, size: int) {
    @Getter
    let buyer = bid.getTrader()
    @Getter
    let seller = offer.getTrader()
    @Getter
    let quantity = size
    @Getter
    let price = (bid.getPrice() + offer.getPrice()) / 2
}

type Book() {
    let mut bids = Side(1)
    let mut offers = Side(-1)
    let mut volume = 0
    @Getter
    let mut lastPrice = 0

    func isCrossed() -> bool {
        if bids.getSize() = 0 || offers.getSize() = 0 {
            return false
        }
        return bids.best().getPrice() >= offers.best().getPrice()
    }

    func submit(order: Order, buying: bool) -> Trade[] {
        if buying {
            bids.insert(order)
        } else {
            offers.insert(order)
        }
        let mut trades = [::Trade]
        while isCrossed() {
            let bid = bids.best()
            let offer = offers.best()
            let mut quantity = bid.getQuantity()
            if offer.getQuantity() < quantity {
                quantity := offer.getQuantity()
            }
            let trade = Trade(bid, offer, quantity)
            bids.fillBest(quantity)
            offers.fillBest(quantity)
            volume := volume + quantity
            lastPrice := trade.getPrice()
            trades := trades.add(trade)
        }
        return trades
    }

    func cancel(trader: int) {
        bids.cancel(trader)
        offers.cancel(trader)
    }

    func describe(symbol: str) -> str {
        let price = money(lastPrice)
        let waiting = bids.getSize() + offers.getSize()
        return "$symbol last $price volume $volume waiting $waiting\n"
    }
}

type Standing(index: int, total: int) {
    @Getter
    let account = index
    @Getter
    let worth = total
}

# A stable merge sort of a range that is not empty, richest first.
func ranked(items: Standing[], from: int, to: int) -> Standing[] {
    if to - from = 1 {
        return [items[from]]
    }
    let left = ranked(items, from, (from + to) / 2)
    let right = ranked(items, (from + to) / 2, to)
    let mut merged = [::Standing]
    let mut i = 0
    let mut j = 0
    while merged.length() < to - from {
        let mut takeLeft = j = right.length()
        if i < left.length() && j < right.length() {
            takeLeft := left[i].getWorth() >= right[j].getWorth()
        }
        if takeLeft {
            merged := merged.add(left[i])
            i := i + 1
        } else {
            merged := merged.add(right[j])
            j := j + 1
        }
    }
    return merged
}

type Exchange() {
    let mut accounts = [::Account]
    let mut books = [::Book]
    let mut traders = Directory(67)
    let mut stocks = Directory(7)
    @Getter
    let mut tradeCount = 0

    func list(symbol: str) {
        stocks.insert(symbol, books.length())
        books := books.add(Book())
    }

    func post(trader: int, memo: str, amount: int) {
        let account = accounts[trader]
        account.post(memo, amount)
        accounts[trader] := account
    }

    func settle(trader: int, stock: int, quantity: int, price: int) {
        let account = accounts[trader]
        account.addShares(stock, quantity)
        account.post(symbols[stock], -quantity * price)
        accounts[trader] := account
    }

    func open(name: str, amount: int) -> bool {
        if traders.find(name).isSome() {
            return false
        }
        traders.insert(name, accounts.length())
        accounts := accounts.add(Account(name))
        post(accounts.length() - 1, "opening", amount)
        return true
    }

    func debit(trader: int, memo: str, amount: int) -> bool {
        if accounts[trader].getCash() < amount {
            return false
        }
        post(trader, memo, -amount)
        return true
    }

    # An order must be covered when it is placed. Nothing is set aside, so an account can be overdrawn later.
    func place(order: Order, stock: int, buying: bool) -> bool {
        let trader = order.getTrader()
        if buying {
            if accounts[trader].getCash() < order.getQuantity() * order.getPrice() {
                return false
            }
        } else if accounts[trader].holding(stock) < order.getQuantity() {
            return false
        }
        let book = books[stock]
        let trades = book.submit(order, buying)
        books[stock] := book
        let mut i = 0
        while i < trades.length() {
            let trade = trades[i]
            settle(trade.getBuyer(), stock, trade.getQuantity(), trade.getPrice())
            settle(trade.getSeller(), stock, -trade.getQuantity(), trade.getPrice())
            i := i + 1
        }
        tradeCount := tradeCount + trades.length()
        return true
    }

    # False if the command is refused.
    func execute(words: str[]) -> bool {
        let verb = words[0]
        if same(verb, "open") {
            return open(words[1], number(words[2]))
        }
        let trader = traders.find(words[1]).unwrap()
        if same(verb, "deposit") {
            post(trader, "deposit", number(words[2]))
            return true
        }
        if same(verb, "withdraw") {
            return debit(trader, "withdrawal", number(words[2]))
        }
        if same(verb, "pay") {
            let amount = number(words[3])
            let paid = debit(trader, words[2], amount)
            if paid {
                post(traders.find(words[2]).unwrap(), words[1], amount)
            }
            return paid
        }
        let stock = stocks.find(words[2]).unwrap()
        if same(verb, "cancel") {
            let book = books[stock]
            book.cancel(trader)
            books[stock] := book
            return true
        }
        return place(Order(trader, number(words[3]), number(words[4])), stock, same(verb, "buy"))
    }

    func worthOf(account: Account) -> int {
        let mut worth = account.getCash()
        let mut stock = 0
        while stock < books.length() {
            worth := worth + account.holding(stock) * books[stock].getLastPrice()
            stock := stock + 1
        }
        return worth
    }

    func statement() -> str {
        let mut text = ""
        let mut i = 0
        while i < books.length() {
            text := text.append(books[i].describe(symbols[i]))
            i := i + 1
        }
        let mut standings = [::Standing]
        i := 0
        while i < accounts.length() {
            standings := standings.add(Standing(i, worthOf(accounts[i])))
            i := i + 1
        }
        standings := ranked(standings, 0, standings.length())
        i := 0
        while i < standings.length() {
            text := text.append(accounts[standings[i].getAccount()].describe(standings[i].getWorth()))
            i := i + 1
        }
        return text
    }
}

let mut allTrades = 0
let mut refused = 0
let mut written = 0
let mut checksum = 0
let mut day = 0
while day < N {
    let exchange = Exchange()
    let mut stock = 0
    while stock < symbols.length() {
        exchange.list(symbols[stock])
        stock := stock + 1
    }
    let scanner = Scanner(makeScript())
    while !scanner.isDone() {
        if !exchange.execute(scanner.line()) {
            refused := refused + 1
        }
    }
    let statement = exchange.statement()
    allTrades := allTrades + exchange.getTradeCount()
    written := written + statement.length()
    checksum := (checksum * 31 + hash(statement)) % 1000003
    day := day + 1
}
println("days $N, trades $allTrades, refused $refused")
println("statement bytes $written")
println("checksum $checksum")

-- Runs a small bank and stock exchange from generated text commands, and writes each day's statement.
-- Exercises parsing, string building, a string-keyed map, sorting, and classes that hold arrays of objects.
local N = 30
local floor, min, concat = math.floor, math.min, table.concat
local byte, sub, rep, format = string.byte, string.sub, string.rep, string.format

local traderCount, commandCount = 120, 3000
local symbols = { "ACME", "BOLT", "CLAY", "DUNE", "ECHO", "FERN" }

local Random = {}
Random.__index = Random

function Random.new(seed)
    return setmetatable({ state = seed }, Random)
end

function Random:below(limit)
    local state = 16807 * (self.state % 127773) - 2836 * floor(self.state / 127773)
    if state < 0 then state = state + 2147483647 end
    self.state = state
    return state % limit
end

local random = Random.new(1494)

local function hash(text)
    local sum = 0
    for i = 1, #text do sum = (sum * 131 + byte(text, i)) % 1000003 end
    return sum
end

local function padded(text, width)
    return rep(" ", width - #text) .. text
end

local function money(cents)
    if cents < 0 then return "-" .. money(-cents) end
    return format("%d.%02d", floor(cents / 100), cents % 100)
end

local syllables = { "an", "bel", "cor", "da", "el", "fin", "gus", "hal", "io", "jo", "kit", "lu" }

local function makeName()
    local name = ""
    while #name < 6 do name = name .. syllables[random:below(#syllables) + 1] end
    return name
end

local function makeCommand(names)
    local name = names[random:below(#names) + 1]
    local kind = random:below(100)
    if kind < 30 then
        local amount = 100 + random:below(90000)
        if kind < 10 then return format("deposit %s %d\n", name, amount) end
        if kind < 18 then return format("withdraw %s %d\n", name, amount) end
        return format("pay %s %s %d\n", name, names[random:below(#names) + 1], amount)
    end
    local stock = random:below(#symbols)
    local symbol = symbols[stock + 1]
    if kind < 36 then return format("cancel %s %s\n", name, symbol) end
    local quantity = 1 + random:below(40)
    local price = 1000 + 400 * stock + random:below(120)
    return format("%s %s %s %d %d\n", kind < 68 and "buy" or "sell", name, symbol, quantity, price)
end

local function makeScript()
    local names, lines = {}, {}
    for i = 1, traderCount do
        names[i] = makeName()
        lines[i] = format("open %s %d\n", names[i], 50000 + random:below(200000))
    end
    for _ = 1, commandCount do lines[#lines + 1] = makeCommand(names) end
    return concat(lines)
end

local Scanner = {}
Scanner.__index = Scanner

function Scanner.new(text)
    return setmetatable({ text = text, at = 1 }, Scanner)
end

function Scanner:isDone()
    return self.at > #self.text
end

local space, lineFeed = byte(" "), byte("\n")

-- The words of the next line.
function Scanner:line()
    local text, at, start, words = self.text, self.at, self.at, {}
    repeat
        local c = byte(text, at)
        if c == space or c == lineFeed then
            words[#words + 1] = sub(text, start, at - 1)
            start = at + 1
        end
        at = at + 1
    until c == lineFeed
    self.at = at
    return words
end

local function number(word)
    local value = 0
    for i = 1, #word do value = value * 10 + byte(word, i) - 48 end
    return value
end

-- A map from strings to ints, with a chain in each bucket.
local Directory = {}
Directory.__index = Directory

function Directory.new(bucketCount)
    local buckets = {}
    for i = 1, bucketCount do buckets[i] = {} end
    return setmetatable({ buckets = buckets }, Directory)
end

function Directory:find(key)
    local chain = self.buckets[hash(key) % #self.buckets + 1]
    for i = 1, #chain do
        if chain[i].key == key then return chain[i].value end
    end
    return nil
end

function Directory:insert(key, value)
    local chain = self.buckets[hash(key) % #self.buckets + 1]
    chain[#chain + 1] = { key = key, value = value }
end

local Account = {}
Account.__index = Account

function Account.new(name)
    return setmetatable({ name = name, cash = 0, shares = { 60, 60, 60, 60, 60, 60 }, history = {} }, Account)
end

function Account:post(memo, amount)
    self.cash = self.cash + amount
    self.history[#self.history + 1] = { memo = memo, amount = amount }
end

function Account:debit(memo, amount)
    if self.cash < amount then return false end
    self:post(memo, -amount)
    return true
end

function Account:settle(stock, quantity, price)
    self.shares[stock] = self.shares[stock] + quantity
    self:post(symbols[stock], -quantity * price)
end

local function entry(memo, amount)
    return padded(memo, 12) .. padded(money(amount), 12) .. "\n"
end

function Account:describe(worth)
    local lines = { self.name .. " is worth " .. money(worth) .. "\n" }
    for i, posting in ipairs(self.history) do lines[i + 1] = entry(posting.memo, posting.amount) end
    lines[#lines + 1] = entry("balance", self.cash)
    return concat(lines)
end

-- One side of a book, with the best order last. `direction` is 1 for bids and -1 for offers.
local Side = {}
Side.__index = Side

function Side.new(direction)
    return setmetatable({ direction = direction, orders = {}, size = 0 }, Side)
end

function Side:insert(order)
    local orders, direction, price, hole = self.orders, self.direction, order.price, self.size + 1
    self.size = hole
    while hole > 1 and (orders[hole - 1].price - price) * direction >= 0 do
        orders[hole] = orders[hole - 1]
        hole = hole - 1
    end
    orders[hole] = order
end

function Side:best()
    return self.orders[self.size]
end

function Side:fillBest(quantity)
    local order = self.orders[self.size]
    order.quantity = order.quantity - quantity
    if order.quantity == 0 then self.size = self.size - 1 end
end

function Side:cancel(trader)
    local orders, kept = self.orders, 0
    for i = 1, self.size do
        local order = orders[i]
        if order.trader ~= trader then
            kept = kept + 1
            orders[kept] = order
        end
    end
    self.size = kept
end

local Book = {}
Book.__index = Book

function Book.new()
    return setmetatable({ bids = Side.new(1), offers = Side.new(-1), volume = 0, lastPrice = 0 }, Book)
end

function Book:isCrossed()
    local bids, offers = self.bids, self.offers
    return bids.size > 0 and offers.size > 0 and bids:best().price >= offers:best().price
end

function Book:submit(order, buying)
    local bids, offers, trades = self.bids, self.offers, {}
    if buying then bids:insert(order) else offers:insert(order) end
    while self:isCrossed() do
        local bid, offer = bids:best(), offers:best()
        local quantity, price = min(bid.quantity, offer.quantity), floor((bid.price + offer.price) / 2)
        bids:fillBest(quantity)
        offers:fillBest(quantity)
        self.volume = self.volume + quantity
        self.lastPrice = price
        trades[#trades + 1] = { buyer = bid.trader, seller = offer.trader, quantity = quantity, price = price }
    end
    return trades
end

function Book:cancel(trader)
    self.bids:cancel(trader)
    self.offers:cancel(trader)
end

function Book:describe(symbol)
    local waiting = self.bids.size + self.offers.size
    return format("%s last %s volume %d waiting %d\n", symbol, money(self.lastPrice), self.volume, waiting)
end

-- A stable merge sort of a range that is not empty, richest first. The range stops before `to`.
local function ranked(items, from, to)
    if to - from == 1 then return { items[from] } end
    local middle = floor((from + to) / 2)
    local left, right = ranked(items, from, middle), ranked(items, middle, to)
    local merged, i, j = {}, 1, 1
    for k = 1, to - from do
        if j > #right or (i <= #left and left[i].worth >= right[j].worth) then
            merged[k], i = left[i], i + 1
        else
            merged[k], j = right[j], j + 1
        end
    end
    return merged
end

local Exchange = {}
Exchange.__index = Exchange

function Exchange.new()
    return setmetatable({
        accounts = {}, books = {}, traders = Directory.new(67), stocks = Directory.new(7), tradeCount = 0,
    }, Exchange)
end

function Exchange:list(symbol)
    self.books[#self.books + 1] = Book.new()
    self.stocks:insert(symbol, #self.books)
end

function Exchange:open(name, amount)
    if self.traders:find(name) then return false end
    local account = Account.new(name)
    self.accounts[#self.accounts + 1] = account
    self.traders:insert(name, #self.accounts)
    account:post("opening", amount)
    return true
end

-- An order must be covered when it is placed. Nothing is set aside, so an account can be overdrawn later.
function Exchange:place(order, stock, buying)
    local accounts = self.accounts
    local account = accounts[order.trader]
    if buying then
        if account.cash < order.quantity * order.price then return false end
    elseif account.shares[stock] < order.quantity then
        return false
    end
    local trades = self.books[stock]:submit(order, buying)
    for i = 1, #trades do
        local trade = trades[i]
        accounts[trade.buyer]:settle(stock, trade.quantity, trade.price)
        accounts[trade.seller]:settle(stock, -trade.quantity, trade.price)
    end
    self.tradeCount = self.tradeCount + #trades
    return true
end

-- False if the command is refused.
function Exchange:execute(words)
    local verb = words[1]
    if verb == "open" then return self:open(words[2], number(words[3])) end
    local trader = self.traders:find(words[2])
    local account = self.accounts[trader]
    if verb == "deposit" then
        account:post("deposit", number(words[3]))
        return true
    elseif verb == "withdraw" then
        return account:debit("withdrawal", number(words[3]))
    elseif verb == "pay" then
        local amount = number(words[4])
        local paid = account:debit(words[3], amount)
        if paid then self.accounts[self.traders:find(words[3])]:post(words[2], amount) end
        return paid
    end
    local stock = self.stocks:find(words[3])
    if verb == "cancel" then
        self.books[stock]:cancel(trader)
        return true
    end
    local order = { trader = trader, quantity = number(words[4]), price = number(words[5]) }
    return self:place(order, stock, verb == "buy")
end

function Exchange:worthOf(account)
    local worth = account.cash
    for stock, book in ipairs(self.books) do worth = worth + account.shares[stock] * book.lastPrice end
    return worth
end

function Exchange:statement()
    local parts, standings = {}, {}
    for i, book in ipairs(self.books) do parts[i] = book:describe(symbols[i]) end
    for i, account in ipairs(self.accounts) do standings[i] = { account = account, worth = self:worthOf(account) } end
    for _, standing in ipairs(ranked(standings, 1, #standings + 1)) do
        parts[#parts + 1] = standing.account:describe(standing.worth)
    end
    return concat(parts)
end

local allTrades, refused, written, checksum = 0, 0, 0, 0
for _ = 1, N do
    local exchange = Exchange.new()
    for _, symbol in ipairs(symbols) do exchange:list(symbol) end
    local scanner = Scanner.new(makeScript())
    while not scanner:isDone() do
        if not exchange:execute(scanner:line()) then refused = refused + 1 end
    end
    local statement = exchange:statement()
    allTrades = allTrades + exchange.tradeCount
    written = written + #statement
    checksum = (checksum * 31 + hash(statement)) % 1000003
end
print(format("days %d, trades %d, refused %d", N, allTrades, refused))
print(format("statement bytes %d", written))
print(format("checksum %d", checksum))

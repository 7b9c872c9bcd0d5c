-- Generates text, compresses it with an LZ matcher and Huffman codes, then decompresses and checks it.
-- Exercises strings, growing arrays, and hand-written classes: a hash table, a heap, a bit writer and reader.
local N = 30
local floor, byte, char, sub, concat = math.floor, string.byte, string.char, string.sub, table.concat

local textSize, window, distanceBits = 16000, 4096, 12
local minMatch, maxMatch, maxTries = 3, 34, 8

-- Symbols below 256 are bytes; then come the lengths of matches, and last the end mark.
local firstLength = 256
local endMark = firstLength + maxMatch - minMatch + 1
local symbolCount = endMark + 1
local symbolBits = 9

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

local random = Random.new(1952)

-- An array that starts at index 0.
local function repeated(value, count)
    local items = {}
    for i = 0, count - 1 do items[i] = value end
    return items
end

local function pick(letters, limit)
    local i = random:below(limit) + 1
    return sub(letters, i, i)
end

local function makeWord()
    local consonants, vowels, word = "tnshrdlcmwfgpbvk", "eaoiu", ""
    for _ = 1, 1 + random:below(3) do
        word = word .. pick(consonants, #consonants) .. pick(vowels, #vowels)
        if random:below(3) == 0 then word = word .. pick(consonants, 6) end
    end
    return word
end

-- Sentences of invented words, some much more common than others.
local function makeText()
    local words, parts, size = {}, {}, 0
    for i = 1, 300 do words[i] = makeWord() end
    while size < textSize do
        local word = words[1 + random:below(1 + random:below(#words))]
        local pause = random:below(12)
        local gap = pause == 0 and ".\n" or pause == 1 and ", " or " "
        parts[#parts + 1] = word
        parts[#parts + 1] = gap
        size = size + #word + #gap
    end
    return concat(parts)
end

-- A map from ints to ints, none negative, with open addressing.
local Table = {}
Table.__index = Table

function Table.new()
    return setmetatable({ keys = repeated(-1, 61), values = repeated(-1, 61), capacity = 61, count = 0 }, Table)
end

function Table:slotOf(key)
    local keys, capacity = self.keys, self.capacity
    local slot = key * 61 % capacity
    while keys[slot] ~= key and keys[slot] >= 0 do slot = (slot + 1) % capacity end
    return slot
end

function Table:grow()
    local oldKeys, oldValues, oldCapacity = self.keys, self.values, self.capacity
    self.capacity = oldCapacity * 2 + 1
    self.keys, self.values = repeated(-1, self.capacity), repeated(-1, self.capacity)
    for i = 0, oldCapacity - 1 do
        local key = oldKeys[i]
        if key >= 0 then
            local slot = self:slotOf(key)
            self.keys[slot], self.values[slot] = key, oldValues[i]
        end
    end
end

-- The key's value, or -1.
function Table:get(key)
    return self.values[self:slotOf(key)]
end

function Table:put(key, value)
    local slot = self:slotOf(key)
    self.values[slot] = value
    if self.keys[slot] < 0 then
        self.keys[slot] = key
        self.count = self.count + 1
        if self.count * 2 > self.capacity then self:grow() end
    end
end

local Matcher = {}
Matcher.__index = Matcher

function Matcher.new(text)
    -- `earlier` has, for each position so far, the one before it that starts with the same three bytes; or -1.
    return setmetatable({ text = text, latest = Table.new(), earlier = {} }, Matcher)
end

function Matcher:remember(at)
    local a, b, c = byte(self.text, at, at + 2)
    if not c then
        self.earlier[at] = -1
        return
    end
    local key = (a * 256 + b) * 256 + c
    self.earlier[at] = self.latest:get(key)
    self.latest:put(key, at)
end

function Matcher:common(from, at)
    local text, length = self.text, 0
    while length < maxMatch and byte(text, from + length) == byte(text, at + length) do length = length + 1 end
    return length
end

function Matcher:tokens()
    local text, earlier, found, at = self.text, self.earlier, {}, 1
    while at <= #text do
        self:remember(at)
        local longest, distance, from, tries = 0, 0, earlier[at], 0
        while from >= 0 and at - from < window and tries < maxTries do
            local length = self:common(from, at)
            if length > longest then longest, distance = length, at - from end
            from = earlier[from]
            tries = tries + 1
        end
        if longest >= minMatch then
            found[#found + 1] = { symbol = firstLength + longest - minMatch, distance = distance }
            for skipped = at + 1, at + longest - 1 do self:remember(skipped) end
            at = at + longest
        else
            found[#found + 1] = { symbol = byte(text, at), distance = 0 }
            at = at + 1
        end
    end
    found[#found + 1] = { symbol = endMark, distance = 0 }
    return found
end

-- Both the writer and the reader take the lowest bit first.
local BitWriter = {}
BitWriter.__index = BitWriter

function BitWriter.new()
    return setmetatable({ bytes = {}, pending = 0, weight = 1 }, BitWriter)
end

function BitWriter:putBit(bit)
    local pending, weight = self.pending + bit * self.weight, self.weight * 2
    if weight == 256 then
        self.bytes[#self.bytes + 1] = pending
        pending, weight = 0, 1
    end
    self.pending, self.weight = pending, weight
end

function BitWriter:put(value, width)
    for _ = 1, width do
        self:putBit(value % 2)
        value = floor(value / 2)
    end
end

function BitWriter:finish()
    while self.weight ~= 1 do self:putBit(0) end
    return self.bytes
end

local BitReader = {}
BitReader.__index = BitReader

function BitReader.new(bytes)
    return setmetatable({ bytes = bytes, next = 1, pending = 0, left = 0 }, BitReader)
end

function BitReader:takeBit()
    local pending, left = self.pending, self.left
    if left == 0 then
        pending, left = self.bytes[self.next], 8
        self.next = self.next + 1
    end
    self.pending, self.left = floor(pending / 2), left - 1
    return pending % 2
end

function BitReader:take(width)
    local value, weight = 0, 1
    for _ = 1, width do
        value = value + self:takeBit() * weight
        weight = weight * 2
    end
    return value
end

local function isBefore(a, b)
    if a.weight ~= b.weight then return a.weight < b.weight end
    return a.node < b.node
end

local Heap = {}
Heap.__index = Heap

function Heap.new()
    return setmetatable({ entries = {}, size = 0 }, Heap)
end

function Heap:push(entry)
    self.size = self.size + 1
    local entries, hole = self.entries, self.size
    while hole > 1 do
        local parent = floor(hole / 2)
        if not isBefore(entry, entries[parent]) then break end
        entries[hole] = entries[parent]
        hole = parent
    end
    entries[hole] = entry
end

function Heap:pop()
    local entries, size = self.entries, self.size - 1
    local top, last, hole = entries[1], entries[size + 1], 1
    self.size = size
    while hole * 2 <= size do
        local child = hole * 2
        if child < size and isBefore(entries[child + 1], entries[child]) then child = child + 1 end
        if isBefore(last, entries[child]) then break end
        entries[hole] = entries[child]
        hole = child
    end
    entries[hole] = last
    return top
end

-- A Huffman code. The nodes of its tree are the symbols, then the branches in the order they were made.
local Code = {}
Code.__index = Code

function Code:child(node, bit)
    return self.children[(node - symbolCount) * 2 + bit + 1]
end

function Code:label(node, pattern, width, weight)
    if node < symbolCount then
        self.patterns[node], self.widths[node] = pattern, width
    else
        self:label(self:child(node, 0), pattern, width + 1, weight * 2)
        self:label(self:child(node, 1), pattern + weight, width + 1, weight * 2)
    end
end

function Code.new(counts)
    local heap, children = Heap.new(), {}
    for symbol = 0, symbolCount - 1 do
        if counts[symbol] > 0 then heap:push({ node = symbol, weight = counts[symbol] }) end
    end
    while heap.size > 1 do
        local first = heap:pop()
        local second = heap:pop()
        heap:push({ node = symbolCount + floor(#children / 2), weight = first.weight + second.weight })
        children[#children + 1] = first.node
        children[#children + 1] = second.node
    end
    local code = setmetatable({
        children = children, root = heap:pop().node,
        patterns = repeated(0, symbolCount), widths = repeated(0, symbolCount),
    }, Code)
    code:label(code.root, 0, 0, 1)
    return code
end

-- The format: each symbol in use with its count, up to the end mark; then the coded tokens.
local function compress(tokens)
    local counts = repeated(0, symbolCount)
    for i = 1, #tokens do
        local symbol = tokens[i].symbol
        counts[symbol] = counts[symbol] + 1
    end
    local writer = BitWriter.new()
    for symbol = 0, symbolCount - 1 do
        if counts[symbol] > 0 then
            writer:put(symbol, symbolBits)
            writer:put(counts[symbol], 16)
        end
    end
    local code = Code.new(counts)
    for i = 1, #tokens do
        local token = tokens[i]
        writer:put(code.patterns[token.symbol], code.widths[token.symbol])
        if token.distance > 0 then writer:put(token.distance, distanceBits) end
    end
    return writer:finish()
end

local function decompress(bytes)
    local reader, counts = BitReader.new(bytes), repeated(0, symbolCount)
    while counts[endMark] == 0 do
        local used = reader:take(symbolBits)
        counts[used] = reader:take(16)
    end
    local code, text, size = Code.new(counts), {}, 0
    while true do
        local symbol = code.root
        while symbol >= symbolCount do symbol = code:child(symbol, reader:takeBit()) end
        if symbol == endMark then return concat(text) end
        if symbol < firstLength then
            size = size + 1
            text[size] = char(symbol)
        else
            local distance = reader:take(distanceBits)
            for _ = 1, symbol - firstLength + minMatch do
                size = size + 1
                text[size] = text[size - distance]
            end
        end
    end
end

local plainSize, packedSize, tokenCount, restored, checksum = 0, 0, 0, 0, 0
for _ = 1, N do
    local text = makeText()
    local tokens = Matcher.new(text):tokens()
    local packed = compress(tokens)
    if decompress(packed) == text then restored = restored + 1 end
    plainSize = plainSize + #text
    packedSize = packedSize + #packed
    tokenCount = tokenCount + #tokens
    for i = 1, #packed do checksum = (checksum * 257 + packed[i]) % 1000003 end
end
print(string.format("texts %d, restored %d", N, restored))
print(string.format("bytes %d, tokens %d, packed %d", plainSize, tokenCount, packedSize))
print(string.format("checksum %d", checksum))

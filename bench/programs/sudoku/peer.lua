-- Generates sudoku puzzles that have one solution, and solves them by deduction and guessing.
-- Exercises small methods, an array of candidate-set objects, and backtracking on copies of a board.
local N = 20
local floor = math.floor
local unpack = table.unpack or unpack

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

local random = Random.new(2024)

local function shuffle(items)
    for i = #items, 2, -1 do
        local j = random:below(i) + 1
        items[i], items[j] = items[j], items[i]
    end
    return items
end

local function repeated(value, count)
    local items = {}
    for i = 1, count do items[i] = value end
    return items
end

-- Cells are numbered row by row. Units 1 to 9 are the rows, 10 to 18 the columns and 19 to 27 the boxes.
local function rowOf(cell) return 1 + floor((cell - 1) / 9) end
local function columnOf(cell) return 10 + (cell - 1) % 9 end
local function boxOf(cell) return 19 + floor((cell - 1) / 27) * 3 + floor((cell - 1) % 9 / 3) end

local units = {}
for unit = 1, 27 do units[unit] = {} end
for cell = 1, 81 do
    table.insert(units[rowOf(cell)], cell)
    table.insert(units[columnOf(cell)], cell)
    table.insert(units[boxOf(cell)], cell)
end

-- For each cell, the twenty others that share a unit with it.
local peers = {}
for cell = 1, 81 do
    local near = {}
    for other = 1, 81 do
        local inLine = rowOf(other) == rowOf(cell) or columnOf(other) == columnOf(cell)
        if other ~= cell and (inLine or boxOf(other) == boxOf(cell)) then near[#near + 1] = other end
    end
    peers[cell] = near
end

-- The digits that a cell may still take.
local Candidates = {}
Candidates.__index = Candidates

function Candidates.new()
    return setmetatable({ allowed = { true, true, true, true, true, true, true, true, true }, size = 9 }, Candidates)
end

function Candidates:copy()
    return setmetatable({ allowed = { unpack(self.allowed) }, size = self.size }, Candidates)
end

function Candidates:has(digit)
    return self.allowed[digit]
end

function Candidates:remove(digit)
    self.allowed[digit] = false
    self.size = self.size - 1
end

function Candidates:clear()
    self.allowed = { false, false, false, false, false, false, false, false, false }
    self.size = 0
end

function Candidates:digits()
    local found = {}
    for digit = 1, 9 do
        if self:has(digit) then found[#found + 1] = digit end
    end
    return found
end

local Board = {}
Board.__index = Board

function Board.new()
    local candidates = {}
    for cell = 1, 81 do candidates[cell] = Candidates.new() end
    return setmetatable({
        values = repeated(0, 81), candidates = candidates, open = 81, broken = false, changed = false,
    }, Board)
end

function Board:copy()
    local candidates = {}
    for cell, set in ipairs(self.candidates) do
        -- An empty set never changes again, so boards can share it.
        candidates[cell] = set.size == 0 and set or set:copy()
    end
    return setmetatable({
        values = { unpack(self.values) }, candidates = candidates,
        open = self.open, broken = self.broken, changed = self.changed,
    }, Board)
end

function Board:choices(cell)
    return self.candidates[cell]:digits()
end

function Board:eliminate(cell, digit)
    local set = self.candidates[cell]
    if set:has(digit) then
        set:remove(digit)
        if set.size == 0 then self.broken = true end
        self.changed = true
    end
end

function Board:place(cell, digit)
    self.candidates[cell]:clear()
    self.values[cell] = digit
    self.open = self.open - 1
    self.changed = true
    local near = peers[cell]
    for i = 1, #near do self:eliminate(near[i], digit) end
end

-- The cells of a unit that may take a digit.
function Board:homes(unit, digit)
    local cells, candidates, found = units[unit], self.candidates, {}
    for i = 1, 9 do
        local cell = cells[i]
        if candidates[cell]:has(digit) then found[#found + 1] = cell end
    end
    return found
end

-- A cell with one candidate takes it.
function Board:nakedSingles()
    local candidates = self.candidates
    for cell = 1, 81 do
        if candidates[cell].size == 1 then self:place(cell, self:choices(cell)[1]) end
    end
end

-- A digit with one home in a unit goes there.
function Board:hiddenSingles()
    for unit = 1, 27 do
        for digit = 1, 9 do
            local cells = self:homes(unit, digit)
            if #cells == 1 then self:place(cells[1], digit) end
        end
    end
end

function Board:eliminateExcept(unit, digit, first, second)
    local cells = units[unit]
    for i = 1, 9 do
        local cell = cells[i]
        if cell ~= first and cell ~= second then self:eliminate(cell, digit) end
    end
end

-- A digit whose two homes in a box are in line can be nowhere else on that line.
function Board:pointingPairs()
    for box = 19, 27 do
        for digit = 1, 9 do
            local cells = self:homes(box, digit)
            if #cells == 2 then
                local first, second = cells[1], cells[2]
                if rowOf(first) == rowOf(second) then
                    self:eliminateExcept(rowOf(first), digit, first, second)
                elseif columnOf(first) == columnOf(second) then
                    self:eliminateExcept(columnOf(first), digit, first, second)
                end
            end
        end
    end
end

-- Applies the rules, simplest first, until none helps.
function Board:deduce()
    self.changed = true
    while self.changed and self.open > 0 and not self.broken do
        self.changed = false
        self:nakedSingles()
        if not self.changed then self:hiddenSingles() end
        if not self.changed then self:pointingPairs() end
    end
end

-- The open cell with the fewest candidates.
function Board:tightest()
    local candidates, best, fewest = self.candidates, 1, 10
    for cell = 1, 81 do
        local size = candidates[cell].size
        if size > 0 and size < fewest then best, fewest = cell, size end
    end
    return best
end

local guesses = 0

-- Adds solutions to `found`, in random order, until it has `limit`.
local function search(board, limit, found)
    board:deduce()
    if board.broken then return end
    if board.open == 0 then
        found[#found + 1] = board
        return
    end
    local cell = board:tightest()
    for _, digit in ipairs(shuffle(board:choices(cell))) do
        if #found == limit then break end
        local trial = board:copy()
        trial:place(cell, digit)
        guesses = guesses + 1
        search(trial, limit, found)
    end
end

local function solve(clues, limit)
    local board, found = Board.new(), {}
    for cell = 1, 81 do
        if clues[cell] ~= 0 then board:place(cell, clues[cell]) end
    end
    search(board, limit, found)
    return found
end

-- Tries 35 pairs of opposite cells of a full grid, and rubs out those that leave one solution.
local function makePuzzle(clues)
    local order = {}
    for i = 1, 41 do order[i] = i end
    shuffle(order)
    for i = 1, 35 do
        local cell, fewer = order[i], { unpack(clues) }
        fewer[cell], fewer[82 - cell] = 0, 0
        if #solve(fewer, 2) == 1 then clues = fewer end
    end
    return clues
end

local given, hard, wrong, checksum = 0, 0, 0, 0
for _ = 1, N do
    local full = solve(repeated(0, 81), 1)[1].values
    local puzzle = makePuzzle(full)
    local guessesBefore = guesses
    local answer = solve(puzzle, 1)[1].values
    if guesses > guessesBefore then hard = hard + 1 end
    for cell = 1, 81 do
        if puzzle[cell] ~= 0 then given = given + 1 end
        if answer[cell] ~= full[cell] then wrong = wrong + 1 end
        checksum = (checksum * 131 + puzzle[cell] * 10 + answer[cell]) % 1000003
    end
end
print(string.format("puzzles %d, hard %d, wrong cells %d", N, hard, wrong))
print(string.format("clues %d, guesses %d", given, guesses))
print(string.format("checksum %d", checksum))

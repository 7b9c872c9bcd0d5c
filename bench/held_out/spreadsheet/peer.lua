-- Fills in a spreadsheet of orders, edits it, recalculates what each edit affects and redraws the rows that change.
-- Exercises cells looked up by text address, formulas as objects, listener callbacks and building of text.
local N = 50

local byte, char, sub, rep, match = string.byte, string.char, string.sub, string.rep, string.match
local format, concat, floor, min, max = string.format, table.concat, math.floor, math.min, math.max
local setmetatable, tonumber, tostring = setmetatable, tonumber, tostring

local ORDERS = 120
local GROUP = 10
local PRODUCTS = { "Anvil", "Bellows", "Chisel", "Drill", "Easel", "File", "Gimlet", "Hammer", "Jigsaw", "Kiln" }

local function class(parent)
  local methods = setmetatable({}, parent)
  methods.__index = methods
  return methods
end

local Random = class()
function Random.new(seed) return setmetatable({ state = seed }, Random) end
function Random:below(limit)
  self.state = self.state * 16807 % 2147483647
  return self.state % limit
end
function Random:pick(items) return items[self:below(#items) + 1] end

-- Addresses

local function addressOf(column, row) return char(64 + column) .. row end
local function columnOf(address) return byte(address) - 64 end
local function rowOf(address) return tonumber(sub(address, 2)) end

local function addressesIn(first, last)
  local addresses = {}
  local lastColumn = columnOf(last)
  for row = rowOf(first), rowOf(last) do
    for column = columnOf(first), lastColumn do addresses[#addresses + 1] = addressOf(column, row) end
  end
  return addresses
end

-- Formulas. Numbers are whole, and money is in cents.

local Formula = class()
function Formula:forEachInput() end
function Formula:collect(sheet, values) values[#values + 1] = self:evaluate(sheet) end

local Constant = class(Formula)
function Constant.new(value) return setmetatable({ value = value }, Constant) end
function Constant:evaluate() return self.value end

local Reference = class(Formula)
function Reference.new(address) return setmetatable({ address = address }, Reference) end
function Reference:forEachInput(visit) visit(self.address) end
function Reference:evaluate(sheet) return sheet:valueAt(self.address) end

local Range = class(Formula)
function Range.new(first, last) return setmetatable({ addresses = addressesIn(first, last) }, Range) end
function Range:forEachInput(visit)
  local addresses = self.addresses
  for i = 1, #addresses do visit(addresses[i]) end
end
function Range:collect(sheet, values)
  local addresses = self.addresses
  for i = 1, #addresses do values[#values + 1] = sheet:valueAt(addresses[i]) end
end

local Compound = class(Formula)
function Compound:forEachInput(visit)
  local operands = self.operands
  for i = 1, #operands do operands[i]:forEachInput(visit) end
end

local Operation = class(Compound)
function Operation.new(apply, left, right)
  return setmetatable({ operands = { left, right }, apply = apply, left = left, right = right }, Operation)
end
function Operation:evaluate(sheet) return self.apply(self.left:evaluate(sheet), self.right:evaluate(sheet)) end

local Choice = class(Compound)
function Choice.new(operands) return setmetatable({ operands = operands }, Choice) end
function Choice:evaluate(sheet)
  local operands = self.operands
  return operands[operands[1]:evaluate(sheet) ~= 0 and 2 or 3]:evaluate(sheet)
end

local Aggregate = class(Compound)
function Aggregate.new(summarise, operands)
  return setmetatable({ summarise = summarise, operands = operands }, Aggregate)
end
function Aggregate:evaluate(sheet)
  local operands, values = self.operands, {}
  for i = 1, #operands do operands[i]:collect(sheet, values) end
  return self.summarise(values)
end

local function reduce(values, combine)
  local result = values[1]
  for i = 2, #values do result = combine(result, values[i]) end
  return result
end

local function add(a, b) return a + b end

local OPERATIONS = {
  [">"] = function(a, b) return a > b and 1 or 0 end,
  ["+"] = add,
  ["-"] = function(a, b) return a - b end,
  ["*"] = function(a, b) return a * b end,
  ["/"] = function(a, b) return b == 0 and 0 or floor(a / b) end,
}
local PRECEDENCE = { [">"] = 1, ["+"] = 2, ["-"] = 2, ["*"] = 3, ["/"] = 3 }

local AGGREGATES = {
  SUM = function(values) return reduce(values, add) end,
  MIN = function(values) return reduce(values, min) end,
  MAX = function(values) return reduce(values, max) end,
  AVERAGE = function(values) return floor(reduce(values, add) / #values) end,
}

local FormulaReader = class()
function FormulaReader.new(text) return setmetatable({ text = text, position = 2 }, FormulaReader) end
function FormulaReader:accept(symbol)
  local position = self.position
  if sub(self.text, position, position) ~= symbol then return false end
  self.position = position + 1
  return true
end
function FormulaReader:readWord()
  local word = match(self.text, "^[A-Z0-9]*", self.position)
  self.position = self.position + #word
  return word
end
function FormulaReader:readOperands()
  local operands = { self:readFormula(1) }
  while self:accept(",") do operands[#operands + 1] = self:readFormula(1) end
  if not self:accept(")") then error("missing ) in " .. self.text) end
  return operands
end
function FormulaReader:readTerm()
  if self:accept("(") then return self:readOperands()[1] end
  local word = self:readWord()
  if self:accept("(") then
    return word == "IF" and Choice.new(self:readOperands()) or Aggregate.new(AGGREGATES[word], self:readOperands())
  end
  if self:accept(":") then return Range.new(word, self:readWord()) end
  local number = tonumber(word)
  return number and Constant.new(number) or Reference.new(word)
end
function FormulaReader:readFormula(weakest)
  local text, left = self.text, self:readTerm()
  while self.position <= #text do
    local symbol = sub(text, self.position, self.position)
    local precedence = PRECEDENCE[symbol]
    if not precedence or precedence < weakest then break end
    self.position = self.position + 1
    left = Operation.new(OPERATIONS[symbol], left, self:readFormula(precedence + 1))
  end
  return left
end

local function parseEntry(text)
  if sub(text, 1, 1) == "=" then return FormulaReader.new(text):readFormula(1) end
  return Constant.new(tonumber(text) or text)
end

-- Cells

local Signal = class()
function Signal.new() return setmetatable({ listeners = {} }, Signal) end
function Signal:listen(listener) self.listeners[#self.listeners + 1] = listener end
function Signal:forget(listener)
  local listeners, others = self.listeners, {}
  for i = 1, #listeners do
    if listeners[i] ~= listener then others[#others + 1] = listeners[i] end
  end
  self.listeners = others
end
function Signal:announce(subject)
  local listeners = self.listeners
  for i = 1, #listeners do listeners[i](subject) end
end

-- A cell announces that it has gone stale, and works out its value when it is next read.
local Cell = class(Signal)
function Cell.new(sheet, address)
  local self = setmetatable({
    listeners = {}, sheet = sheet, row = rowOf(address), formula = Constant.new(0), value = 0, stale = false,
  }, Cell)
  function self.invalidate()
    if self.stale then return end
    self.stale = true
    sheet:schedule(self)
    self:announce(self)
  end
  return self
end
function Cell:setFormula(replacement)
  local sheet, invalidate = self.sheet, self.invalidate
  self.formula:forEachInput(function(input) sheet:cellAt(input):forget(invalidate) end)
  self.formula = replacement
  replacement:forEachInput(function(input) sheet:cellAt(input):listen(invalidate) end)
  invalidate(self)
end
function Cell:read()
  if self.stale then
    local previous = self.value
    self.value = self.formula:evaluate(self.sheet)
    self.stale = false
    if self.value ~= previous then self.sheet.changes:announce(self) end
  end
  return self.value
end

local Sheet = class()
function Sheet.new()
  return setmetatable({ cells = {}, pending = {}, changes = Signal.new(), recalculated = 0 }, Sheet)
end
function Sheet:cellAt(address)
  local cells = self.cells
  if not cells[address] then cells[address] = Cell.new(self, address) end
  return cells[address]
end
function Sheet:valueAt(address)
  local cell = self.cells[address]
  return cell and cell:read()
end
function Sheet:enter(address, text) self:cellAt(address):setFormula(parseEntry(text)) end
function Sheet:schedule(cell) self.pending[#self.pending + 1] = cell end
function Sheet:recalculate()
  local pending = self.pending
  for i = 1, #pending do pending[i]:read() end
  self.recalculated = self.recalculated + #pending
  self.pending = {}
end

-- Drawing

local function alignLeft(text, width) return text .. rep(" ", width - #text) end
local function alignRight(text, width) return rep(" ", width - #text) .. text end

local function asLabel(value) return alignLeft(value, 10) end
local function asCount(value) return alignRight(tostring(value), 6) end
local function asMoney(value) return alignRight(format("%d.%02d", floor(value / 100), value % 100), 11) end

local View = class()
function View.new(sheet, formats)
  local self = setmetatable({
    sheet = sheet, formats = formats, lines = {}, isDamaged = {}, damagedRows = {}, drawn = 0,
  }, View)
  sheet.changes:listen(function(cell)
    if self.isDamaged[cell.row] then return end
    self.isDamaged[cell.row] = true
    self.damagedRows[#self.damagedRows + 1] = cell.row
  end)
  return self
end
function View:drawRow(row)
  local sheet, formats = self.sheet, self.formats
  local parts = { alignRight(tostring(row), 4) }
  for column = 1, #formats do
    local value = sheet:valueAt(addressOf(column, row))
    parts[#parts + 1] = value and formats[column](value) or ""
  end
  return concat(parts, " | ")
end
function View:refresh()
  local lines, damagedRows = self.lines, self.damagedRows
  for i = 1, #damagedRows do
    local row = damagedRows[i]
    lines[row] = self:drawRow(row)
    self.drawn = self.drawn + #lines[row]
  end
  self.isDamaged, self.damagedRows = {}, {}
end
function View:page() return concat(self.lines, "\n") end

-- The orders. Row 1 holds the tax rate and the size of a bulk order. The columns are product, quantity, price, net,
-- discount, gross and the running total within a group; each group has a summary row below the last order.

local function discountFormula(random, row)
  local form = random:below(3)
  if form == 0 then return "=IF(B" .. row .. ">H1,D" .. row .. "/10,0)" end
  if form == 1 then return "=MIN(D" .. row .. "/4," .. (500 + random:below(2000)) .. ")" end
  return "=D" .. row .. "*" .. random:below(15) .. "/100"
end

local function fillIn(sheet, random)
  sheet:enter("A1", "Rates")
  sheet:enter("B1", "20")
  sheet:enter("H1", "25")
  for row = 2, ORDERS + 1 do
    sheet:enter("A" .. row, random:pick(PRODUCTS))
    sheet:enter("B" .. row, tostring(1 + random:below(50)))
    sheet:enter("C" .. row, tostring(99 + random:below(9900)))
    sheet:enter("D" .. row, "=B" .. row .. "*C" .. row)
    sheet:enter("E" .. row, discountFormula(random, row))
    sheet:enter("F" .. row, "=(D" .. row .. "-E" .. row .. ")*(100+B1)/100")
    sheet:enter("G" .. row, (row - 2) % GROUP == 0 and "=F" .. row or "=G" .. (row - 1) .. "+F" .. row)
  end
  local function summarise(row, label, first, last)
    local function over(name, column) return "=" .. name .. "(" .. column .. first .. ":" .. column .. last .. ")" end
    sheet:enter("A" .. row, label)
    sheet:enter("B" .. row, over("SUM", "B"))
    sheet:enter("C" .. row, over("AVERAGE", "C"))
    sheet:enter("D" .. row, over("SUM", "D"))
    sheet:enter("E" .. row, over("MAX", "E"))
    sheet:enter("F" .. row, over("SUM", "F"))
  end
  local groups = floor(ORDERS / GROUP)
  for group = 0, groups - 1 do
    summarise(ORDERS + 2 + group, "Group " .. (group + 1), 2 + group * GROUP, 1 + (group + 1) * GROUP)
  end
  local totalRow = ORDERS + 2 + groups
  summarise(totalRow, "Total", ORDERS + 2, totalRow - 1)
  return "F" .. totalRow
end

local function makeEdit(sheet, random)
  local row = 2 + random:below(ORDERS)
  local kind = random:below(100)
  if kind < 40 then sheet:enter("B" .. row, tostring(1 + random:below(50)))
  elseif kind < 70 then sheet:enter("C" .. row, tostring(99 + random:below(9900)))
  elseif kind < 88 then sheet:enter("E" .. row, discountFormula(random, row))
  elseif kind < 96 then sheet:enter("A" .. row, random:pick(PRODUCTS))
  elseif kind < 98 then sheet:enter("H1", tostring(10 + random:below(30)))
  else sheet:enter("B1", tostring(5 + random:below(20)))
  end
end

local function main()
  local random = Random.new(31415926)
  local recalculated, drawn, totals, checksum = 0, 0, 0, 0
  for _ = 1, N do
    local sheet = Sheet.new()
    local view = View.new(sheet, { asLabel, asCount, asMoney, asMoney, asMoney, asMoney, asMoney })
    local grandTotal = fillIn(sheet, random)
    sheet:recalculate()
    view:refresh()
    for _ = 1, 100 do
      makeEdit(sheet, random)
      sheet:recalculate()
      view:refresh()
      totals = totals + sheet:valueAt(grandTotal)
    end
    local page = view:page()
    for i = 1, #page do checksum = (checksum * 31 + byte(page, i)) % 1000000007 end
    recalculated = recalculated + sheet.recalculated
    drawn = drawn + view.drawn
  end
  print(format("cells recalculated %d", recalculated))
  print(format("characters drawn %d", drawn))
  print(format("totals %d", totals))
  print(format("checksum %d", checksum))
end

main()

-- Generates programs in a small scripting language, then tokenizes, parses and runs them by walking the tree.
-- Exercises a class hierarchy with many small methods, tables as maps, closures and scanning of text.
local N = 100

local byte, sub, format, concat = string.byte, string.sub, string.format, table.concat
local setmetatable, tonumber = setmetatable, tonumber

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

-- Tokens

local KEYWORDS = { let = true, fn = true, ["if"] = true, ["else"] = true, ["while"] = true, ["return"] = true }

local function newToken(kind, text, line) return { kind = kind, text = text, line = line } end

local SPACE, NEWLINE, HASH, QUOTE, EQUALS, UNDERSCORE = byte(" \n#'=_", 1, -1)

local function isDigit(c) return c >= 48 and c <= 57 end
local function isLetter(c) return c >= 97 and c <= 122 or c >= 65 and c <= 90 or c == UNDERSCORE end
local function isWordPart(c) return isLetter(c) or isDigit(c) end

local function tokenize(source)
  local tokens, position, line = {}, 1, 1
  local function takeWhile(accepts)
    local start = position
    while position <= #source and accepts(byte(source, position)) do position = position + 1 end
    return sub(source, start, position - 1)
  end
  while position <= #source do
    local c = byte(source, position)
    if c == SPACE then
      position = position + 1
    elseif c == NEWLINE then
      line = line + 1
      position = position + 1
    elseif c == HASH then
      takeWhile(function(next) return next ~= NEWLINE end)
    elseif isDigit(c) then
      tokens[#tokens + 1] = newToken("number", takeWhile(isDigit), line)
    elseif isLetter(c) then
      local word = takeWhile(isWordPart)
      tokens[#tokens + 1] = newToken(KEYWORDS[word] and word or "name", word, line)
    elseif c == QUOTE then
      position = position + 1
      tokens[#tokens + 1] = newToken("string", takeWhile(function(next) return next ~= QUOTE end), line)
      position = position + 1
    else
      local symbol = sub(source, position, byte(source, position + 1) == EQUALS and position + 1 or position)
      tokens[#tokens + 1] = newToken(symbol, symbol, line)
      position = position + #symbol
    end
  end
  tokens[#tokens + 1] = newToken("end", "", line)
  return tokens
end

-- Values and scopes

local Environment = class()
function Environment.new(parent) return setmetatable({ parent = parent, values = {} }, Environment) end
function Environment:define(name, value) self.values[name] = value end
function Environment:lookUp(name)
  local value = self.values[name]
  if value ~= nil then return value end
  if not self.parent then error("unknown name " .. name) end
  return self.parent:lookUp(name)
end
function Environment:assign(name, value)
  if self.values[name] ~= nil then
    self.values[name] = value
  elseif self.parent then
    self.parent:assign(name, value)
  else
    error("unknown name " .. name)
  end
end

local Closure = class()
function Closure.new(parameters, body, scope)
  return setmetatable({ parameters = parameters, body = body, scope = scope }, Closure)
end
function Closure:call(values)
  local parameters = self.parameters
  if #values ~= #parameters then error("wrong number of arguments") end
  local inner = Environment.new(self.scope)
  for i = 1, #values do inner:define(parameters[i], values[i]) end
  local result = self.body:execute(inner)
  if result == nil then return 0 end
  return result
end

local Builtin = class()
function Builtin.new(action) return setmetatable({ action = action }, Builtin) end
function Builtin:call(values) return self.action(values) end

local OPERATORS = {
  ["=="] = { precedence = 1, apply = function(a, b) return a == b end },
  ["!="] = { precedence = 1, apply = function(a, b) return a ~= b end },
  ["<"] = { precedence = 2, apply = function(a, b) return a < b end },
  ["<="] = { precedence = 2, apply = function(a, b) return a <= b end },
  [">"] = { precedence = 2, apply = function(a, b) return a > b end },
  ["~"] = { precedence = 3, apply = function(a, b) return a .. b end },
  ["+"] = { precedence = 4, apply = function(a, b) return a + b end },
  ["-"] = { precedence = 4, apply = function(a, b) return a - b end },
  ["*"] = { precedence = 5, apply = function(a, b) return a * b end },
  ["%"] = { precedence = 5, apply = function(a, b) return a % b end },
}

-- The tree. A statement's execute() yields the value being returned, or nil to carry on.

local Node = class()
function Node:size() return 1 end

local function sizeOfAll(nodes)
  local total = 0
  for i = 1, #nodes do total = total + nodes[i]:size() end
  return total
end

local Expression = class(Node)
function Expression:isName() return false end
function Expression:holds(scope)
  local value = self:evaluate(scope)
  return value ~= false and value ~= 0
end
function Expression:execute(scope) self:evaluate(scope) end

local Literal = class(Expression)
function Literal.new(value) return setmetatable({ value = value }, Literal) end
function Literal:evaluate() return self.value end

local Variable = class(Expression)
function Variable.new(name) return setmetatable({ name = name }, Variable) end
function Variable:isName() return true end
function Variable:evaluate(scope) return scope:lookUp(self.name) end

local Binary = class(Expression)
function Binary.new(operator, left, right)
  return setmetatable({ operator = operator, left = left, right = right }, Binary)
end
function Binary:size() return 1 + self.left:size() + self.right:size() end
function Binary:evaluate(scope) return self.operator.apply(self.left:evaluate(scope), self.right:evaluate(scope)) end

local Call = class(Expression)
function Call.new(callee, operands) return setmetatable({ callee = callee, operands = operands }, Call) end
function Call:size() return 1 + self.callee:size() + sizeOfAll(self.operands) end
function Call:evaluate(scope)
  local target = self.callee:evaluate(scope)
  local operands, values = self.operands, {}
  for i = 1, #operands do values[i] = operands[i]:evaluate(scope) end
  return target:call(values)
end

local Lambda = class(Expression)
function Lambda.new(parameters, body) return setmetatable({ parameters = parameters, body = body }, Lambda) end
function Lambda:size() return 1 + self.body:size() end
function Lambda:evaluate(scope) return Closure.new(self.parameters, self.body, scope) end

local SimpleStatement = class(Node)
function SimpleStatement:size() return 1 + self.value:size() end

local Let = class(SimpleStatement)
function Let.new(name, value) return setmetatable({ name = name, value = value }, Let) end
function Let:execute(scope) scope:define(self.name, self.value:evaluate(scope)) end

local Assignment = class(SimpleStatement)
function Assignment.new(name, value) return setmetatable({ name = name, value = value }, Assignment) end
function Assignment:execute(scope) scope:assign(self.name, self.value:evaluate(scope)) end

local Return = class(SimpleStatement)
function Return.new(value) return setmetatable({ value = value }, Return) end
function Return:execute(scope) return self.value:evaluate(scope) end

local Block = class(Node)
function Block.new(statements) return setmetatable({ statements = statements }, Block) end
function Block:size() return 1 + sizeOfAll(self.statements) end
function Block:execute(scope)
  local statements = self.statements
  for i = 1, #statements do
    local result = statements[i]:execute(scope)
    if result ~= nil then return result end
  end
end

local If = class(Node)
function If.new(condition, consequent, alternative)
  return setmetatable({ condition = condition, consequent = consequent, alternative = alternative }, If)
end
function If:size() return 1 + self.condition:size() + self.consequent:size() + self.alternative:size() end
function If:execute(scope)
  if self.condition:holds(scope) then return self.consequent:execute(scope) end
  return self.alternative:execute(scope)
end

local While = class(Node)
function While.new(condition, body) return setmetatable({ condition = condition, body = body }, While) end
function While:size() return 1 + self.condition:size() + self.body:size() end
function While:execute(scope)
  while self.condition:holds(scope) do
    local result = self.body:execute(Environment.new(scope))
    if result ~= nil then return result end
  end
end

local Parser = class()
function Parser.new(tokens) return setmetatable({ tokens = tokens, position = 1 }, Parser) end
function Parser:peek() return self.tokens[self.position] end
function Parser:advance()
  self.position = self.position + 1
  return self.tokens[self.position - 1]
end
function Parser:accept(kind)
  if self:peek().kind ~= kind then return false end
  self.position = self.position + 1
  return true
end
function Parser:expect(kind)
  if self:peek().kind ~= kind then error("line " .. self:peek().line .. ": expected " .. kind) end
  return self:advance()
end
function Parser:parseList(parseItem)
  local items = {}
  while not self:accept(")") do
    if #items > 0 then self:expect(",") end
    items[#items + 1] = parseItem(self)
  end
  return items
end
function Parser:parsePrimary()
  if self:peek().kind == "number" then return Literal.new(tonumber(self:advance().text)) end
  if self:peek().kind == "string" then return Literal.new(self:advance().text) end
  if self:peek().kind == "name" then return Variable.new(self:advance().text) end
  if self:accept("fn") then
    self:expect("(")
    local parameters = self:parseList(function() return self:expect("name").text end)
    return Lambda.new(parameters, self:parseBlock())
  end
  self:expect("(")
  local inner = self:parseExpression()
  self:expect(")")
  return inner
end
function Parser:parseBinary(weakest)
  local left = self:parsePrimary()
  while self:accept("(") do left = Call.new(left, self:parseList(self.parseExpression)) end
  while true do
    local operator = OPERATORS[self:peek().kind]
    if not operator or operator.precedence < weakest then return left end
    self:advance()
    left = Binary.new(operator, left, self:parseBinary(operator.precedence + 1))
  end
end
function Parser:parseExpression() return self:parseBinary(1) end
function Parser:parseSimpleStatement()
  if self:accept("return") then return Return.new(self:parseExpression()) end
  if self:accept("let") then
    local name = self:expect("name").text
    self:expect("=")
    return Let.new(name, self:parseExpression())
  end
  local target = self:parseExpression()
  return target:isName() and self:accept("=") and Assignment.new(target.name, self:parseExpression()) or target
end
function Parser:parseStatement()
  if self:accept("while") then return While.new(self:parseExpression(), self:parseBlock()) end
  if self:accept("if") then
    local condition = self:parseExpression()
    local consequent = self:parseBlock()
    return If.new(condition, consequent, self:accept("else") and self:parseBlock() or Block.new({}))
  end
  local statement = self:parseSimpleStatement()
  self:expect(";")
  return statement
end
function Parser:parseUntil(closer)
  local statements = {}
  while not self:accept(closer) do statements[#statements + 1] = self:parseStatement() end
  return Block.new(statements)
end
function Parser:parseBlock()
  self:expect("{")
  return self:parseUntil("}")
end

-- The programs

local PRELUDE = [[
# Shared by every generated program.
let gcd = fn(a, b) { if b == 0 { return a; } return gcd(b, a % b); };
let compose = fn(f, g) { return fn(x) { return f(g(x)); }; };
let accumulator = fn(sum) { return fn(x) { sum = (sum + x) % 9973; return sum; }; };
let fold = fn(count, value, f) {
    let i = 1;
    while i <= count { value = f(value, i); i = i + 1; }
    return value;
};
let tally = accumulator(0);
let step0 = fn(x) { return x % 1009; };]]

local function generateExpression(random, names, depth)
  if depth == 0 then return random:below(3) == 0 and tostring(1 + random:below(99)) or random:pick(names) end
  local left = generateExpression(random, names, depth - 1)
  local right = generateExpression(random, names, random:below(depth))
  local form = random:below(8)
  if form < 3 then return left .. " + " .. right end
  if form < 5 then return "(" .. left .. " - " .. right .. ")" end
  if form < 7 then return "(" .. left .. ") * (" .. right .. ") % 1009" end
  return (random:below(2) == 0 and "min(" or "max(") .. left .. ", " .. right .. ")"
end

local function generateProgram(random, steps)
  local lines = { PRELUDE }
  local function formula(names) return "(" .. generateExpression(random, names, 3) .. ") % 1009" end
  for i = 1, steps do
    local name = "step" .. i
    local earlier = "step" .. random:below(i)
    local form = random:below(4)
    lines[#lines + 1] = "let " .. name .. " = fn(x) {"
    lines[#lines + 1] = "    let base = " .. formula({ "x" }) .. ";"
    if form == 0 then
      lines[#lines + 1] = "    let count = " .. (4 + random:below(12)) .. ";"
      lines[#lines + 1] = "    while count > 0 {"
      lines[#lines + 1] = "        base = " .. formula({ "x", "base", "count" }) .. ";"
      lines[#lines + 1] = "        count = count - 1;"
      lines[#lines + 1] = "    }"
      lines[#lines + 1] = "    return base;"
    elseif form == 1 then
      lines[#lines + 1] = "    if base % 3 != 0 { return " .. formula({ "x", "base" }) .. "; }"
      lines[#lines + 1] = "    else { return " .. earlier .. "(base) + gcd(base, 360); }"
    elseif form == 2 then
      lines[#lines + 1] = "    return fold(8, base, fn(sum, k) { return " .. formula({ "x", "sum", "k" }) .. "; });"
    else
      lines[#lines + 1] = "    if base < 500 { tally(base); }  # remember the small ones"
      lines[#lines + 1] = "    return compose(tally, " .. earlier .. ")(base);"
    end
    lines[#lines + 1] = "};"
    lines[#lines + 1] = "emit('" .. name .. ": ' ~ fold(6, 0, fn(sum, k) { return sum + " .. name .. "(k * 7); }));"
  end
  return concat(lines, "\n")
end

local function main()
  local random = Random.new(20240611)
  local tokenCount, nodeCount, lineCount, checksum = 0, 0, 0, 0
  local builtins = Environment.new(nil)
  builtins:define("min", Builtin.new(function(values) return values[2] < values[1] and values[2] or values[1] end))
  builtins:define("max", Builtin.new(function(values) return values[2] > values[1] and values[2] or values[1] end))
  builtins:define("emit", Builtin.new(function(values)
    local text = values[1]
    for i = 1, #text do checksum = (checksum * 31 + byte(text, i)) % 1000000007 end
    lineCount = lineCount + 1
    return 0
  end))
  for _ = 1, N do
    local tokens = tokenize(generateProgram(random, 20))
    local program = Parser.new(tokens):parseUntil("end")
    tokenCount = tokenCount + #tokens
    nodeCount = nodeCount + program:size()
    program:execute(Environment.new(builtins))
  end
  print(format("tokens %d", tokenCount))
  print(format("nodes %d", nodeCount))
  print(format("lines %d", lineCount))
  print(format("checksum %d", checksum))
end

main()

-- Writes a web server's log, parses it back into records, and fills a text template with a summary of them.
-- Exercises building, splitting and searching text, maps keyed by text, callbacks, and sorting with a comparator.
local N = 40

local floor, min, concat = math.floor, math.min, table.concat
local byte, find, format, lower, match = string.byte, string.find, string.format, string.lower, string.match
local rep, sub, upper = string.rep, string.sub, string.upper

local LINES = 1500
local METHODS = { "GET", "GET", "GET", "get", "POST", "PUT", "DELETE" }
local SECTIONS = { "shop", "blog", "api", "help", "account", "search", "media", "admin" }
local PAGES = { "index", "list", "detail", "edit", "history", "export", "preview", "settings", "feed" }
local STATUSES = { 200, 200, 200, 200, 200, 200, 201, 302, 304, 403, 404, 500 }
local NAMES = { "Ada", "Bram", "Chloe", "Daan", "Elif", "Femke", "Goran", "Hana", "Ivo", "Jun", "Kofi", "Lena" }
local LANGUAGES = { "en", "nl", "de", "fr", "es" }
local AGENTS = { "Firefox/128.0 (Linux)", "Chrome/126.0 (Windows)", "Safari/17.5 (iPhone)", "curl/8.5", "IndexBot/2.1" }

local TEMPLATE = "TRAFFIC ON DAY {{day}}\n"
  .. "{{requests}} requests, {{rejected}} unreadable lines, {{bytes|thousands}} bytes\n"
  .. "{{#sections}}\n== {{name|upper}}: {{hits}} hits, median {{median}} ms, 95% within {{tail}} ms ==\n"
  .. "{{#pages}}  {{name|left}}{{hits|right}}{{errors|right}}{{bytes|thousands|right}}\n{{/pages}}{{/sections}}"
  .. "\nVisitors\n{{#users}}  {{name|title|left}}{{hits|right}}{{bytes|thousands|right}}  {{languages}}\n{{/users}}"
  .. "\nFailures\n{{#failures}}  day {{day}} {{clock}} {{status}} {{method}} {{path}} ({{user|title}})\n{{/failures}}"

local function class(parent)
  local methods = {}
  methods.__index = methods
  return setmetatable(methods, parent)
end

local Random = class()
function Random.new(seed) return setmetatable({ seed = seed }, Random) end
function Random:below(limit)
  self.seed = self.seed * 16807 % 2147483647
  return self.seed % limit
end
function Random:choose(items) return items[self:below(#items) + 1] end

-- Lists

local function map(items, transform)
  local result = {}
  for i = 1, #items do result[i] = transform(items[i]) end
  return result
end

local function filter(items, accepts)
  local result = {}
  for i = 1, #items do
    if accepts(items[i]) then result[#result + 1] = items[i] end
  end
  return result
end

local function sumOf(items, measure)
  local total = 0
  for i = 1, #items do total = total + measure(items[i]) end
  return total
end

-- The groups come in the order in which their keys first appear.
local function groupBy(items, keyOf)
  local groups, byKey = {}, {}
  for i = 1, #items do
    local key = keyOf(items[i])
    local group = byKey[key]
    if not group then
      group = { name = key, members = {} }
      byKey[key] = group
      groups[#groups + 1] = group
    end
    group.members[#group.members + 1] = items[i]
  end
  return groups
end

-- A stable merge sort, from the bottom up. It leaves `items` as it is.
local function sorted(items, precedes)
  local count, source, width = #items, items, 1
  while width < count do
    local target = {}
    for low = 1, count, 2 * width do
      local middle, high = min(low + width, count + 1), min(low + 2 * width, count + 1)
      local a, b = low, middle
      for i = low, high - 1 do
        if a == middle or b < high and precedes(source[b], source[a]) then
          target[i] = source[b]
          b = b + 1
        else
          target[i] = source[a]
          a = a + 1
        end
      end
    end
    source, width = target, width * 2
  end
  return source
end

-- Text

local function split(text, separator)
  local pieces, count, start = {}, 1, 1
  while true do
    local from, to = find(text, separator, start, true)
    if not from then break end
    pieces[count] = sub(text, start, from - 1)
    count, start = count + 1, to + 1
  end
  pieces[count] = sub(text, start)
  return pieces
end

local function trim(text) return match(text, "^%s*(.-)%s*$") end
local function padLeft(text, width, filler) return rep(filler, width - #text) .. text end
local function padRight(text, width) return text .. rep(" ", width - #text) end

local function checksum(hash, text)
  for i = 1, #text do hash = (hash * 31 + byte(text, i)) % 1000000007 end
  return hash
end

local FILTERS = {
  upper = upper,
  title = function(text) return upper(sub(text, 1, 1)) .. sub(text, 2) end,
  left = function(text) return padRight(text, 24) end,
  right = function(text) return padLeft(text, 10, " ") end,
  thousands = function(text)
    local rest, last = "", #text
    while last > 3 do
      rest = "," .. sub(text, last - 2, last) .. rest
      last = last - 3
    end
    return sub(text, 1, last) .. rest
  end,
}

-- Templates: {{name|filter|filter}} inserts a value, and {{#name}}...{{/name}} repeats for each item of a list.

local Scope = class()
function Scope.new(values, outer) return setmetatable({ values = values, outer = outer }, Scope) end
function Scope:lookup(name)
  local value = self.values[name]
  if value == nil and self.outer then return self.outer:lookup(name) end
  return value
end

local Literal = class()
function Literal.new(text) return setmetatable({ text = text }, Literal) end
function Literal:render(_, output) output[#output + 1] = self.text end

local Placeholder = class()
function Placeholder.new(tag) return setmetatable({ parts = split(tag, "|") }, Placeholder) end
function Placeholder:render(scope, output)
  local parts = self.parts
  local text = tostring(scope:lookup(parts[1]))
  for i = 2, #parts do text = FILTERS[parts[i]](text) end
  output[#output + 1] = text
end

local Block = class()
function Block.new() return setmetatable({ children = {} }, Block) end
function Block:add(child) self.children[#self.children + 1] = child end
function Block:renderChildren(scope, output)
  local children = self.children
  for i = 1, #children do children[i]:render(scope, output) end
end

local Repeat = class(Block)
function Repeat.new(name, parent) return setmetatable({ children = {}, name = name, parent = parent }, Repeat) end
function Repeat:render(scope, output)
  local items = scope:lookup(self.name)
  for i = 1, #items do self:renderChildren(Scope.new(items[i], scope), output) end
end

local function fillTemplate(template, values)
  local pieces = split(template, "{{")
  local block = Block.new()
  block:add(Literal.new(pieces[1]))
  for i = 2, #pieces do
    local piece = pieces[i]
    local close = find(piece, "}}", 1, true)
    local first = sub(piece, 1, 1)
    if first == "#" then
      local inner = Repeat.new(sub(piece, 2, close - 1), block)
      block:add(inner)
      block = inner
    elseif first == "/" then
      block = block.parent
    else
      block:add(Placeholder.new(sub(piece, 1, close - 1)))
    end
    block:add(Literal.new(sub(piece, close + 2)))
  end
  local output = {}
  block:renderChildren(Scope.new(values, nil), output)
  return concat(output)
end

-- The log: clock, user, request, status, bytes, time taken, agent. A few lines are damaged.

local function writeLog(random)
  local lines = { "# clock,user,request,status,bytes,time,agent" }
  local second = 0
  for _ = 1, LINES do
    second = second + random:below(50)
    local clock = format("%02d:%02d:%02d", floor(second / 3600), floor(second / 60) % 60, second % 60)
    local user = random:choose(NAMES) .. random:below(10)
    local request = random:choose(METHODS) .. " /" .. random:choose(SECTIONS) .. "/" .. random:choose(PAGES)
    if random:below(3) == 0 then
      request = request .. "?id=" .. random:below(5000) .. "&lang=" .. random:choose(LANGUAGES)
    end
    local status = random:choose(STATUSES)
    local size = random:below(100) == 0 and "-" or random:below(90000)
    local taken = (1 + random:below(40) * random:below(40)) .. "ms"
    local line = concat({ clock, " " .. user .. " ", request, status, size, taken, random:choose(AGENTS) }, ",")
    lines[#lines + 1] = random:below(100) == 0 and sub(line, 1, 25) or line
  end
  return concat(lines, "\n")
end

local function parseQuery(text)
  local query = {}
  for _, item in ipairs(split(text, "&")) do
    local pair = split(item, "=")
    query[pair[1]] = pair[2]
  end
  return query
end

local function parseNumber(text)
  return tonumber(text) or error("not a number: " .. text, 0)
end

local Record = class()
function Record.new(line)
  local cells = split(line, ",")
  if #cells ~= 7 then error("expected 7 cells, found " .. #cells, 0) end
  local request = split(cells[3], " ")
  local target = request[2]
  local mark = find(target, "?", 1, true)
  return setmetatable({
    clock = cells[1],
    user = lower(trim(cells[2])),
    method = upper(request[1]),
    path = mark and sub(target, 1, mark - 1) or target,
    query = mark and parseQuery(sub(target, mark + 1)) or {},
    status = parseNumber(cells[4]),
    size = parseNumber(cells[5]),
    millis = parseNumber(sub(cells[6], 1, -3)),
    agent = cells[7],
  }, Record)
end
function Record:section() return split(self.path, "/")[2] end
function Record:failed() return self.status >= 400 end
function Record:isRobot() return find(lower(self.agent), "bot", 1, true) ~= nil end

local function parseLog(text)
  local records, problems = {}, {}
  local lines = filter(split(text, "\n"), function(line) return sub(line, 1, 1) ~= "#" end)
  for i = 1, #lines do
    local ok, result = pcall(Record.new, lines[i])
    if ok then records[#records + 1] = result else problems[#problems + 1] = result end
  end
  return { records = records, problems = problems }
end

-- The report

local function sizeOf(record) return record.size end
local function hasFailed(record) return record:failed() end
local function busiestFirst(a, b)
  if a.hits == b.hits then return a.name < b.name end
  return a.hits > b.hits
end

local function summarise(group)
  return {
    name = group.name,
    hits = #group.members,
    errors = #filter(group.members, hasFailed),
    bytes = sumOf(group.members, sizeOf),
  }
end

local function summariseSection(group)
  local row = summarise(group)
  local times = sorted(map(group.members, function(record) return record.millis end), function(a, b) return a < b end)
  row.median = times[floor(#times / 2) + 1]
  row.tail = times[floor(#times * 95 / 100) + 1]
  row.pages = sorted(map(groupBy(group.members, function(record) return record.path end), summarise), busiestFirst)
  return row
end

local function summariseUser(group)
  local row = summarise(group)
  local localised = filter(group.members, function(record) return record.query.lang ~= nil end)
  local languages = groupBy(localised, function(record) return record.query.lang end)
  row.languages = concat(map(languages, function(each) return each.name .. " x" .. #each.members end), ", ")
  return row
end

local function writeReport(day, log)
  local people = filter(log.records, function(record) return not record:isRobot() end)
  local bySection = groupBy(people, function(record) return record:section() end)
  local byUser = groupBy(people, function(record) return record.user end)
  return fillTemplate(TEMPLATE, {
    day = day,
    requests = #log.records,
    rejected = #log.problems,
    bytes = sumOf(log.records, sizeOf),
    sections = sorted(map(bySection, summariseSection), busiestFirst),
    users = sorted(map(byUser, summariseUser), busiestFirst),
    failures = sorted(filter(people, hasFailed), function(a, b)
      if a.status == b.status then return a.path < b.path end
      return a.status > b.status
    end),
  })
end

local random = Random.new(7321)
local records, problems, characters, hash = 0, 0, 0, 0
for day = 1, N do
  local log = parseLog(writeLog(random))
  local report = writeReport(day, log)
  records = records + #log.records
  problems = problems + #log.problems
  characters = characters + #report
  hash = checksum(checksum(hash, report), concat(log.problems, ";"))
end
print(format("records: %d", records))
print(format("unreadable: %d", problems))
print(format("characters: %d", characters))
print(format("checksum: %d", hash))

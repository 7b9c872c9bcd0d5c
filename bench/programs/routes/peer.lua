-- Analyses generated road and rail networks: quickest journeys, fewest stops, districts and a spanning tree.
-- Exercises graphs of objects, a binary heap with a comparator, callbacks, recursion and lookups by name.
local N = 50

local floor, sqrt, min, max = math.floor, math.sqrt, math.min, math.max
local format, concat, setmetatable = string.format, table.concat, setmetatable

local SIDE = 30
local PREFIXES = { "Ash", "Bram", "Cold", "Dun", "Elm", "Fox", "Glen", "Hart", "Ivy", "King" }
local SUFFIXES = { "bury", "field", "ford", "gate", "ham", "mouth", "stead", "ton", "wick" }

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

local function forEach(items, visit)
  for i = 1, #items do visit(items[i]) end
end

-- Containers

local Heap = class()
function Heap.new(precedes) return setmetatable({ precedes = precedes, items = {}, size = 0 }, Heap) end
function Heap:isEmpty() return self.size == 0 end
function Heap:push(item)
  local items, precedes = self.items, self.precedes
  local child = self.size + 1
  self.size = child
  items[child] = item
  while child > 1 do
    local parent = floor(child / 2)
    if not precedes(items[child], items[parent]) then break end
    items[child], items[parent] = items[parent], items[child]
    child = parent
  end
end
function Heap:pop()
  local items, precedes = self.items, self.precedes
  local top, size = items[1], self.size - 1
  self.size = size
  items[1] = items[size + 1]
  items[size + 1] = nil
  local parent = 1
  while 2 * parent <= size do
    local child = 2 * parent
    if child < size and precedes(items[child + 1], items[child]) then child = child + 1 end
    if not precedes(items[child], items[parent]) then break end
    items[child], items[parent] = items[parent], items[child]
    parent = child
  end
  return top
end

local Queue = class()
function Queue.new() return setmetatable({ items = {}, head = 0 }, Queue) end
function Queue:isEmpty() return self.head == #self.items end
function Queue:add(item) self.items[#self.items + 1] = item end
function Queue:take()
  self.head = self.head + 1
  return self.items[self.head]
end

local DisjointSets = class()
function DisjointSets.new(count)
  local parents, sizes = {}, {}
  for i = 1, count do
    parents[i] = i
    sizes[i] = 1
  end
  return setmetatable({ parents = parents, sizes = sizes }, DisjointSets)
end
function DisjointSets:find(member)
  local parents = self.parents
  if parents[member] ~= member then parents[member] = self:find(parents[member]) end
  return parents[member]
end
-- Yields whether the two were apart.
function DisjointSets:unite(a, b)
  local larger, smaller = self:find(a), self:find(b)
  if larger == smaller then return false end
  local sizes = self.sizes
  if sizes[larger] < sizes[smaller] then larger, smaller = smaller, larger end
  self.parents[smaller] = larger
  sizes[larger] = sizes[larger] + sizes[smaller]
  return true
end

-- The network. Lengths are in metres, and times in seconds.

local Town = class()
function Town.new(id, name, x, y) return setmetatable({ id = id, name = name, x = x, y = y, exits = {} }, Town) end
function Town:distanceTo(other)
  local dx, dy = other.x - self.x, other.y - self.y
  return floor(sqrt(dx * dx + dy * dy))
end

local Link = class()
function Link.new(from, to) return { from = from, to = to, metres = from:distanceTo(to) } end
function Link:fare() return 0 end

local Road = class(Link)
function Road.new(from, to, speed)
  local self = Link.new(from, to)
  self.speed = speed
  return setmetatable(self, Road)
end
function Road:duration() return floor(self.metres / self.speed) end

local TollRoad = class(Road)
function TollRoad.new(from, to, toll)
  local self = Road.new(from, to, 30)
  self.toll = toll
  return setmetatable(self, TollRoad)
end
function TollRoad:fare() return self.toll end

local Railway = class(Link)
function Railway.new(from, to, wait)
  local self = Link.new(from, to)
  self.wait = wait
  return setmetatable(self, Railway)
end
function Railway:duration() return self.wait + floor(self.metres / 45) end
function Railway:fare() return 100 + floor(self.metres / 80) end

local Network = class()
function Network.new() return setmetatable({ towns = {}, links = {}, byName = {} }, Network) end
function Network:addTown(stem, x, y)
  local byName, name, n = self.byName, stem, 2
  while byName[name] do
    name = stem .. " " .. n
    n = n + 1
  end
  local town = Town.new(#self.towns + 1, name, x, y)
  self.towns[town.id] = town
  byName[name] = town
end
function Network:addLink(link)
  local links, exits = self.links, link.from.exits
  links[#links + 1] = link
  exits[#exits + 1] = link
end
function Network:find(name) return self.byName[name] or error("no town is called " .. name) end

local function buildRoad(network, random, a, b)
  local kind = random:below(20)
  local speed = 10 + random:below(12)
  if kind < 2 then return end
  if kind < 4 then
    network:addLink(TollRoad.new(a, b, 10 * speed))
    network:addLink(TollRoad.new(b, a, 10 * speed))
    return
  end
  -- Some roads are one-way.
  if kind >= 8 then network:addLink(Road.new(a, b, speed)) end
  if kind < 16 then network:addLink(Road.new(b, a, speed)) end
end

local function buildNetwork(random)
  local network = Network.new()
  for row = 0, SIDE - 1 do
    for column = 0, SIDE - 1 do
      local stem = random:pick(PREFIXES) .. random:pick(SUFFIXES)
      network:addTown(stem, column * 2000 + random:below(1500), row * 2000 + random:below(1500))
    end
  end
  local towns = network.towns
  for i = 1, #towns do
    if i % SIDE ~= 0 then buildRoad(network, random, towns[i], towns[i + 1]) end
    if i + SIDE <= #towns then buildRoad(network, random, towns[i], towns[i + SIDE]) end
  end
  for _ = 1, 8 do
    local wait = 60 + random:below(240)
    local station = random:pick(towns)
    for _ = 1, 8 do
      local next = towns[(station.id - 1 + 3 * SIDE + random:below(7)) % #towns + 1]
      network:addLink(Railway.new(station, next, wait))
      network:addLink(Railway.new(next, station, wait))
      station = next
    end
  end
  return network
end

-- The analyses

local Journey = class()
function Journey.new(town, cost, link, previous)
  return setmetatable({ town = town, cost = cost, link = link, previous = previous }, Journey)
end
function Journey:totalFare() return self.previous and self.previous:totalFare() + self.link:fare() or 0 end
function Journey:stops()
  local names = self.previous and self.previous:stops() or {}
  names[#names + 1] = self.town.name
  return names
end

-- Dijkstra's algorithm. Yields nil if there is no way through.
local function bestJourney(network, fromName, toName, costOf)
  local start, goal = network:find(fromName), network:find(toName)
  local lowest = {}
  forEach(network.towns, function(town) lowest[town.id] = 1000000000 end)
  local frontier = Heap.new(function(a, b) return a.cost < b.cost end)
  lowest[start.id] = 0
  frontier:push(Journey.new(start, 0, nil, nil))
  while not frontier:isEmpty() do
    local journey = frontier:pop()
    if journey.town == goal then return journey end
    if journey.cost <= lowest[journey.town.id] then
      local exits = journey.town.exits
      for i = 1, #exits do
        local link = exits[i]
        local cost = journey.cost + costOf(link)
        if cost < lowest[link.to.id] then
          lowest[link.to.id] = cost
          frontier:push(Journey.new(link.to, cost, link, journey))
        end
      end
    end
  end
  return nil
end

-- Calls visit(town, hops) for every town that can be reached, the nearest first.
local function breadthFirst(start, visit)
  local hops = { [start.name] = 0 }
  local queue = Queue.new()
  queue:add(start)
  while not queue:isEmpty() do
    local town = queue:take()
    local count = hops[town.name]
    visit(town, count)
    for i = 1, #town.exits do
      local neighbour = town.exits[i].to
      if not hops[neighbour.name] then
        hops[neighbour.name] = count + 1
        queue:add(neighbour)
      end
    end
  end
end

-- The strongly connected components, by Tarjan's algorithm.
local function districtsOf(network)
  local districts, marks, stack = {}, {}, {}
  local depth, visited = 0, 0
  local function explore(town)
    local mark = { order = visited, low = visited, open = true }
    visited = visited + 1
    marks[town.id] = mark
    depth = depth + 1
    stack[depth] = town
    for i = 1, #town.exits do
      local neighbour = town.exits[i].to
      local seen = marks[neighbour.id]
      if not seen then
        mark.low = min(mark.low, explore(neighbour))
      elseif seen.open then
        mark.low = min(mark.low, seen.order)
      end
    end
    if mark.low == mark.order then
      local district = {}
      repeat
        local member = stack[depth]
        depth = depth - 1
        marks[member.id].open = false
        district[#district + 1] = member
      until member == town
      districts[#districts + 1] = district
    end
    return mark.low
  end
  forEach(network.towns, function(town)
    if not marks[town.id] then explore(town) end
  end)
  return districts
end

-- Kruskal's algorithm, which takes every link to run both ways.
local function spanningTree(network)
  local candidates = Heap.new(function(a, b) return a.metres < b.metres end)
  forEach(network.links, function(link) candidates:push(link) end)
  local sets = DisjointSets.new(#network.towns)
  local tree = {}
  while not candidates:isEmpty() and #tree < #network.towns - 1 do
    local link = candidates:pop()
    if sets:unite(link.from.id, link.to.id) then tree[#tree + 1] = link end
  end
  return tree
end

local PREFERENCES = {
  function(link) return link:duration() end,
  function(link) return link.metres end,
  function(link) return link:duration() + 2 * link:fare() end,
}

local function main()
  local random = Random.new(48271)
  local totals = { cost = 0, fares = 0, text = 0, stranded = 0, hops = 0, districts = 0, largest = 0, cable = 0 }
  for _ = 1, N do
    local network = buildNetwork(random)
    for trip = 0, 11 do
      local from = random:pick(network.towns).name
      local to = random:pick(network.towns).name
      local journey = bestJourney(network, from, to, PREFERENCES[trip % #PREFERENCES + 1])
      if journey then
        totals.cost = totals.cost + journey.cost
        totals.fares = totals.fares + journey:totalFare()
        totals.text = totals.text + #concat(journey:stops(), " - ")
      else
        totals.stranded = totals.stranded + 1
      end
    end
    for _ = 1, 6 do
      breadthFirst(random:pick(network.towns), function(_, hops) totals.hops = totals.hops + hops end)
    end
    local largest = 0
    forEach(districtsOf(network), function(district)
      totals.districts = totals.districts + 1
      largest = max(largest, #district)
    end)
    totals.largest = totals.largest + largest
    forEach(spanningTree(network), function(link) totals.cable = totals.cable + link.metres end)
  end
  print(format("journeys cost %d with fares %d, %d impossible", totals.cost, totals.fares, totals.stranded))
  print(format("itineraries %d", totals.text))
  print(format("hops %d", totals.hops))
  print(format("districts %d, towns in the largest %d", totals.districts, totals.largest))
  print(format("spanning trees %d", totals.cable))
end

main()

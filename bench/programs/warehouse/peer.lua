-- Simulates days in a warehouse, event by event: orders are picked, packed and shipped, and shelves are refilled.
-- Exercises a priority queue, class hierarchies with small methods, short-lived objects, maps and callbacks.
local N = 30

local floor, abs, min, max, format = math.floor, math.abs, math.min, math.max, string.format

local DAY = 86400
local AISLES = 20
local PRODUCTS = 300
local FAMILIES = { "tool", "book", "toy", "lamp", "shoe", "tea" }
local REGIONS = { "north", "east", "south", "west" }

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
function Random:between(low, high) return low + self:below(high - low + 1) end
function Random:choose(items) return items[self:below(#items) + 1] end

-- A binary heap of events, earliest first.
local EventQueue = class()
function EventQueue.new() return setmetatable({ heap = {}, size = 0 }, EventQueue) end
function EventQueue:isEmpty() return self.size == 0 end
function EventQueue:push(event)
  local heap, i = self.heap, self.size + 1
  self.size = i
  while i > 1 do
    local parent = floor(i / 2)
    if not event:precedes(heap[parent]) then break end
    heap[i] = heap[parent]
    i = parent
  end
  heap[i] = event
end
function EventQueue:pop()
  local heap, size = self.heap, self.size - 1
  local first, last = heap[1], heap[size + 1]
  self.size = size
  local i = 1
  while 2 * i <= size do
    local child = 2 * i
    if child < size and heap[child + 1]:precedes(heap[child]) then child = child + 1 end
    if not heap[child]:precedes(last) then break end
    heap[i] = heap[child]
    i = child
  end
  heap[i] = last
  heap[size + 1] = nil
  return first
end

local Fifo = class()
function Fifo.new() return setmetatable({}, Fifo) end
function Fifo:isEmpty() return self.head == nil end
function Fifo:put(item)
  local node = { value = item, next = nil }
  if self.head == nil then self.head = node else self.tail.next = node end
  self.tail = node
end
function Fifo:take()
  local head = self.head
  self.head = head.next
  return head.value
end

-- Stock and orders

local Bin = class()
function Bin.new(number, quantity) return setmetatable({ number = number, quantity = quantity }, Bin) end
function Bin:aisle() return floor(self.number / 100) end
function Bin:shelf() return self.number % 100 end
function Bin:distanceTo(other) return 3 * abs(self:aisle() - other:aisle()) + abs(self:shelf() - other:shelf()) end

local function newProduct(sku, price, weight, binNumber)
  return { sku = sku, price = price, weight = weight, binNumber = binNumber, onOrder = false }
end

local Order = class()
function Order.new(placed, region, express)
  return setmetatable({ placed = placed, region = region, express = express, lines = {} }, Order)
end
function Order:add(sku, count) self.lines[#self.lines + 1] = { sku = sku, wanted = count, picked = 0 } end
function Order:sum(measure)
  local total, lines = 0, self.lines
  for i = 1, #lines do total = total + measure(lines[i]) end
  return total
end
function Order:units() return self:sum(function(line) return line.picked end) end

-- Events

local Event = class()
function Event.new(subclass, kind) return setmetatable({ kind = kind, time = 0, serial = 0 }, subclass) end
function Event:precedes(other)
  return self.time < other.time or self.time == other.time and self.serial < other.serial
end

local OrderArrives = class(Event)
function OrderArrives.new() return Event.new(OrderArrives, "order") end
function OrderArrives:fire(sim)
  local random = sim.random
  local order = Order.new(sim.now, random:choose(REGIONS), random:below(8) == 0)
  for _ = 1, random:between(1, 5) do
    local rank = min(random:below(PRODUCTS), random:below(PRODUCTS))
    order:add(sim.skus[rank + 1], random:between(1, 4))
  end
  sim.picking:submit(order, order.express)
  if sim.now < DAY then sim:schedule(random:between(5, 85), OrderArrives.new()) end
end

local JobDone = class(Event)
function JobDone.new(worker, job)
  local self = Event.new(JobDone, "job")
  self.worker, self.job = worker, job
  return self
end
function JobDone:fire()
  self.worker:finish(self.job)
  self.worker:resume()
end

local BreakOver = class(Event)
function BreakOver.new(worker)
  local self = Event.new(BreakOver, "break")
  self.worker = worker
  return self
end
function BreakOver:fire() self.worker:resume() end

local Delivery = class(Event)
function Delivery.new(item, count)
  local self = Event.new(Delivery, "delivery")
  self.item, self.count = item, count
  return self
end
function Delivery:fire(sim)
  local pallet = { product = self.item, units = self.count }
  sim.receiving:submit(pallet, sim.bins[self.item.binNumber].quantity == 0)
end

local TruckLeaves = class(Event)
function TruckLeaves.new(region)
  local self = Event.new(TruckLeaves, "truck")
  self.region = region
  return self
end
function TruckLeaves:fire(sim)
  local load = sim.bays[self.region]
  sim.bays[self.region] = {}
  for i = 1, #load do sim:notify("shipped", load[i]) end
  if sim.now < DAY + 7200 then sim:schedule(1800, TruckLeaves.new(self.region)) end
end

-- Workers take jobs from a station. `perform` does a job and yields how long it takes; `finish` passes it on.

local Station = class()
function Station.new() return setmetatable({ urgent = Fifo.new(), normal = Fifo.new(), idle = Fifo.new() }, Station) end
function Station:submit(job, isUrgent)
  if not self.idle:isEmpty() then self.idle:take():start(job)
  elseif isUrgent then self.urgent:put(job)
  else self.normal:put(job) end
end
function Station:offer(worker)
  if not self.urgent:isEmpty() then worker:start(self.urgent:take())
  elseif not self.normal:isEmpty() then worker:start(self.normal:take())
  else self.idle:put(worker) end
end

local Worker = class()
function Worker.new(subclass, sim, station, role)
  return setmetatable({ sim = sim, station = station, role = role, fatigue = 0 }, subclass)
end
function Worker:stamina() return 7200 end
function Worker:start(job)
  local duration = self:perform(job)
  self.fatigue = self.fatigue + duration
  self.sim:notify("work", { role = self.role, seconds = duration })
  self.sim:schedule(duration, JobDone.new(self, job))
end
function Worker:resume()
  if self.fatigue > self:stamina() then
    self.fatigue = 0
    self.sim:schedule(600, BreakOver.new(self))
  else
    self.station:offer(self)
  end
end

local Picker = class(Worker)
function Picker.new(sim) return Worker.new(Picker, sim, sim.picking, "picker") end
function Picker:travelTime(distance) return distance end
function Picker:perform(order)
  local sim = self.sim
  local position, seconds = sim.dock, 0
  for i = 1, #order.lines do
    local line = order.lines[i]
    local product = sim.products[line.sku]
    local bin = sim.bins[product.binNumber]
    line.picked = sim:withdraw(product, line.wanted)
    seconds = seconds + self:travelTime(position:distanceTo(bin)) + 4 * line.picked
    position = bin
  end
  return seconds + self:travelTime(position:distanceTo(sim.dock))
end
function Picker:finish(order)
  if order:units() == 0 then self.sim:notify("cancelled", order)
  else self.sim.packing:submit(order, order.express) end
end

local Robot = class(Picker)
function Robot.new(sim) return Worker.new(Robot, sim, sim.picking, "robot") end
function Robot:travelTime(distance) return 5 + floor(distance / 2) end
function Robot:stamina() return 20000 end

local Packer = class(Worker)
function Packer.new(sim) return Worker.new(Packer, sim, sim.packing, "packer") end
function Packer:perform(order)
  local products = self.sim.products
  local grams = order:sum(function(line) return line.picked * products[line.sku].weight end)
  return 30 + 5 * order:units() + floor(grams / 500)
end
function Packer:finish(order)
  local bay = self.sim.bays[order.region]
  bay[#bay + 1] = order
end

local Stocker = class(Worker)
function Stocker.new(sim) return Worker.new(Stocker, sim, sim.receiving, "stocker") end
function Stocker:stamina() return 5400 end
function Stocker:perform(pallet)
  return 2 * self.sim.dock:distanceTo(self.sim.bins[pallet.product.binNumber]) + pallet.units
end
function Stocker:finish(pallet)
  local bin = self.sim.bins[pallet.product.binNumber]
  bin.quantity = bin.quantity + pallet.units
  pallet.product.onOrder = false
end

local Simulation = class()
function Simulation.new(random)
  return setmetatable({
    random = random, now = 0, scheduled = 0, queue = EventQueue.new(), listeners = {},
    skus = {}, products = {}, bins = {}, bays = {}, dock = Bin.new(0, 0),
    picking = Station.new(), packing = Station.new(), receiving = Station.new(),
  }, Simulation)
end
function Simulation:on(topic, listener)
  self.listeners[topic] = self.listeners[topic] or {}
  table.insert(self.listeners[topic], listener)
end
function Simulation:notify(topic, subject)
  local list = self.listeners[topic]
  if not list then return end
  for i = 1, #list do list[i](subject) end
end
function Simulation:schedule(delay, event)
  event.time = self.now + delay
  event.serial = self.scheduled
  self.scheduled = self.scheduled + 1
  self.queue:push(event)
end
function Simulation:withdraw(product, wanted)
  local bin = self.bins[product.binNumber]
  local taken = min(wanted, bin.quantity)
  bin.quantity = bin.quantity - taken
  if taken < wanted then self:notify("shortage", wanted - taken) end
  if bin.quantity < 8 and not product.onOrder then
    product.onOrder = true
    self:schedule(self.random:between(1800, 9000), Delivery.new(product, 30))
  end
  return taken
end
function Simulation:hire(count, Role)
  for _ = 1, count do Role.new(self):resume() end
end
function Simulation:open()
  local random = self.random
  for i = 0, PRODUCTS - 1 do
    local sku = random:choose(FAMILIES) .. "-" .. (1000 + i)
    local number = (1 + i % AISLES) * 100 + 2 * floor(i / AISLES)
    self.skus[i + 1] = sku
    self.products[sku] = newProduct(sku, random:between(100, 5000), random:between(50, 3000), number)
    self.bins[number] = Bin.new(number, random:between(10, 40))
  end
  for i, region in ipairs(REGIONS) do
    self.bays[region] = {}
    self:schedule(450 * i, TruckLeaves.new(region))
  end
  self:hire(3, Picker)
  self:hire(1, Robot)
  self:hire(3, Packer)
  self:hire(2, Stocker)
  self:schedule(0, OrderArrives.new())
end
function Simulation:run()
  local queue = self.queue
  while not queue:isEmpty() do
    local event = queue:pop()
    self.now = event.time
    event:fire(self)
    self:notify("event", event)
  end
end

-- Statistics

local Tally = class()
function Tally.new() return setmetatable({ count = 0, total = 0, largest = 0 }, Tally) end
function Tally:record(value)
  self.count = self.count + 1
  self.total = self.total + value
  self.largest = max(self.largest, value)
end
function Tally:describe()
  return format("%d times, mean %d, at most %d", self.count, floor(self.total / self.count), self.largest)
end

local Totals = class()
function Totals.new() return setmetatable({ amounts = {} }, Totals) end
function Totals:add(key, amount) self.amounts[key] = (self.amounts[key] or 0) + amount end
function Totals:describe(keys)
  local parts = {}
  for i, key in ipairs(keys) do parts[i] = format(" %s=%d", key, self.amounts[key]) end
  return table.concat(parts)
end

local random = Random.new(20240)
local events, busy, revenue = Totals.new(), Totals.new(), Totals.new()
local express, standard, shortages = Tally.new(), Tally.new(), Tally.new()
local cancelled = 0
for _ = 1, N do
  local sim = Simulation.new(random)
  sim:on("event", function(event) events:add(event.kind, 1) end)
  sim:on("work", function(work) busy:add(work.role, work.seconds) end)
  sim:on("shortage", function(units) shortages:record(units) end)
  sim:on("cancelled", function() cancelled = cancelled + 1 end)
  sim:on("shipped", function(order)
    local tally = order.express and express or standard
    tally:record(sim.now - order.placed)
  end)
  sim:on("shipped", function(order)
    revenue:add(order.region, order:sum(function(line) return line.picked * sim.products[line.sku].price end))
  end)
  sim:open()
  sim:run()
end
print("events:" .. events:describe({ "order", "job", "break", "delivery", "truck" }))
print("busy:" .. busy:describe({ "picker", "robot", "packer", "stocker" }))
print("revenue:" .. revenue:describe(REGIONS))
print("express: " .. express:describe())
print("standard: " .. standard:describe())
print("shortages: " .. shortages:describe())
print(format("cancelled: %d", cancelled))

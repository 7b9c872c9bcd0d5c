-- Plays rounds of a space shooter without a screen: two teams of ships hunt rocks, and saucers hunt the ships.
-- Exercises a hierarchy of entity classes, float vectors, a spatial grid, short-lived objects and an event bus.
local N = 20

local sqrt, floor, abs, min, max, format = math.sqrt, math.floor, math.abs, math.min, math.max, string.format

local WIDTH = 1200.0
local HEIGHT = 800.0
local CELL = 80.0
local COLUMNS = 15
local ROWS = 10
local FRAMES = 150
local STEP = 0.04
local TEAMS = { "red", "blue" }

local function class(parent)
  local methods = {}
  methods.__index = methods
  return setmetatable(methods, parent)
end

-- Only arithmetic and square roots are used, so that every machine rounds alike.
local Vector = class()
local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector:plus(other) return vector(self.x + other.x, self.y + other.y) end
function Vector:minus(other) return vector(self.x - other.x, self.y - other.y) end
function Vector:times(factor) return vector(self.x * factor, self.y * factor) end
function Vector:dot(other) return self.x * other.x + self.y * other.y end
function Vector:length() return sqrt(self.x * self.x + self.y * self.y) end
function Vector:unit()
  local size = self:length()
  return size == 0.0 and vector(1.0, 0.0) or vector(self.x / size, self.y / size)
end
function Vector:distanceTo(other)
  local dx, dy = self.x - other.x, self.y - other.y
  return sqrt(dx * dx + dy * dy)
end
function Vector:addScaled(other, factor)
  self.x = self.x + other.x * factor
  self.y = self.y + other.y * factor
end
function Vector:scale(factor)
  self.x = self.x * factor
  self.y = self.y * factor
end

local Random = class()
function Random.new(seed) return setmetatable({ seed = seed }, Random) end
function Random:between(low, high)
  self.seed = self.seed * 16807 % 2147483647
  return low + (high - low) * (self.seed / 2147483647.0)
end
function Random:place() return vector(self:between(0.0, WIDTH), self:between(0.0, HEIGHT)) end
function Random:velocity(low, high)
  local direction = vector(self:between(-1.0, 1.0), self:between(-1.0, 1.0))
  return direction:unit():times(self:between(low, high))
end

local EventBus = class()
function EventBus.new() return setmetatable({ listeners = {} }, EventBus) end
function EventBus:on(topic, listener)
  self.listeners[topic] = self.listeners[topic] or {}
  table.insert(self.listeners[topic], listener)
end
function EventBus:emit(topic, event)
  local list = self.listeners[topic]
  if not list then return end
  for i = 1, #list do list[i](event) end
end

local function columnOf(x) return max(0, min(COLUMNS - 1, floor(x / CELL))) end
local function rowOf(y) return max(0, min(ROWS - 1, floor(y / CELL))) end

-- Sorts entities into square cells, so that only neighbours need to be compared.
local Grid = class()
function Grid.new() return setmetatable({ cells = {} }, Grid) end
function Grid:clear() self.cells = {} end
function Grid:insert(entity)
  local key = rowOf(entity.position.y) * COLUMNS + columnOf(entity.position.x)
  local cell = self.cells[key]
  if not cell then
    cell = {}
    self.cells[key] = cell
  end
  cell[#cell + 1] = entity
end
function Grid:forEachNear(point, reach, visit)
  local cells = self.cells
  local left, right = columnOf(point.x - reach), columnOf(point.x + reach)
  for row = rowOf(point.y - reach), rowOf(point.y + reach) do
    for column = left, right do
      local cell = cells[row * COLUMNS + column]
      if cell then
        for i = 1, #cell do visit(cell[i]) end
      end
    end
  end
end

-- Entities

local function wrap(value, limit)
  if value < 0.0 then return value + limit end
  return value >= limit and value - limit or value
end

local Entity = class()
function Entity.new(subclass, kind, position, velocity, radius)
  return setmetatable({
    kind = kind, position = position, velocity = velocity, radius = radius,
    id = 0, team = "none", alive = true, solid = true,
  }, subclass)
end
function Entity:move()
  local position = self.position
  position:addScaled(self.velocity, STEP)
  position.x = wrap(position.x, WIDTH)
  position.y = wrap(position.y, HEIGHT)
end
function Entity:update() self:move() end
function Entity:touches(other) return self.position:distanceTo(other.position) < self.radius + other.radius end
function Entity:collide() end
function Entity:damage() end
function Entity:die() self.alive = false end

-- An entity that goes away by itself.
local Transient = class(Entity)
function Transient.new(subclass, kind, position, velocity, radius, seconds)
  local self = Entity.new(subclass, kind, position, velocity, radius)
  self.remaining = seconds
  return self
end
function Transient:age()
  self.remaining = self.remaining - STEP
  if self.remaining <= 0.0 then self:die() end
end
function Transient:update()
  self:move()
  self:age()
end

local Particle = class(Transient)
function Particle.new(position, velocity, seconds)
  local self = Transient.new(Particle, "particle", position, velocity, 1.0, seconds)
  self.solid = false
  return self
end
function Particle:update()
  self.velocity:scale(0.94)
  self:move()
  self:age()
end

local Bullet = class(Transient)
function Bullet.new(position, velocity, team)
  local self = Transient.new(Bullet, "bullet", position, velocity, 2.0, 0.9)
  self.team = team
  return self
end
function Bullet:collide(world, other)
  if other.team == self.team or other.kind == "bullet" or other.kind == "crate" then return end
  other:damage(world, self)
  self:die()
end

local Crate = class(Transient)
function Crate.new(position, velocity) return Transient.new(Crate, "crate", position, velocity, 10.0, 4.0) end
function Crate:collide(world, other)
  if other.kind ~= "ship" then return end
  other.health = other.health + 1
  world.bus:emit("collected", { team = other.team })
  self:die()
end

-- An entity that can be shot to pieces.
local Body = class(Entity)
function Body.new(subclass, kind, position, velocity, radius, health, worth)
  local self = Entity.new(subclass, kind, position, velocity, radius)
  self.health, self.worth = health, worth
  return self
end
function Body:breakUp() end
function Body:damage(world, attacker)
  self.health = self.health - 1
  world.bus:emit("hit", { place = attacker.position })
  if self.health > 0 then return end
  self:die()
  self:breakUp(world)
  world.bus:emit("destroyed", { kind = self.kind, place = self.position, team = attacker.team, points = self.worth })
end
function Body:bounceOff(other)
  local normal = self.position:minus(other.position):unit()
  local approach = self.velocity:dot(normal)
  if approach < 0.0 then self.velocity:addScaled(normal, -2.0 * approach) end
  return approach < 0.0
end

local Rock = class(Body)
function Rock.new(position, velocity, grade)
  local self = Body.new(Rock, "rock", position, velocity, 10.0 * grade, grade, 80 - 20 * grade)
  self.grade = grade
  return self
end
function Rock:collide(world, other)
  if other.kind == "rock" and self:bounceOff(other) then world.bus:emit("bounced", self) end
end
function Rock:breakUp(world)
  if self.grade == 1 then return end
  for _ = 1, 2 do
    local kick = world.random:velocity(20.0, 60.0)
    world:spawn(Rock.new(self.position:plus(kick:times(0.2)), self.velocity:plus(kick), self.grade - 1))
  end
end

-- A body that turns toward the nearest prey and shoots at it.
local Craft = class(Body)
function Craft.new(subclass, kind, position, team, health, worth, reloadTime)
  local self = Body.new(subclass, kind, position, vector(0.0, 0.0), 12.0, health, worth)
  self.team, self.heading, self.cooldown, self.reloadTime = team, vector(1.0, 0.0), 0.0, reloadTime
  return self
end
function Craft:update(world)
  local target = world:nearest(self, 200.0)
  self.cooldown = self.cooldown - STEP
  if target then
    local aim = target.position:plus(target.velocity:times(0.3)):minus(self.position):unit()
    self.heading = self.heading:plus(aim:times(0.35)):unit()
    if self.cooldown <= 0.0 and self.heading:dot(aim) > 0.9 then self:fire(world) end
  end
  self:steer(world, target)
  self.velocity:scale(0.97)
  self:move()
end
function Craft:fire(world)
  local heading = self.heading
  self.cooldown = self.reloadTime
  world:spawn(Bullet.new(self.position:plus(heading:times(16.0)), self.velocity:plus(heading:times(300.0)), self.team))
end
function Craft:collide(world, other)
  if other.kind == "rock" and self:bounceOff(other) then self:damage(world, other) end
end

local Ship = class(Craft)
function Ship.new(position, team) return Craft.new(Ship, "ship", position, team, 4, 200, 0.25) end
function Ship:hunts(other) return other.kind == "rock" or other.kind == "saucer" end
function Ship:steer(world, target)
  if target and self.position:distanceTo(target.position) < 90.0 then return end
  self.velocity:addScaled(self.heading, 140.0 * STEP)
  if world.frame % 3 == 0 then
    world:spawn(Particle.new(self.position:minus(self.heading:times(12.0)), self.heading:times(-80.0), 0.4))
  end
end

local Saucer = class(Craft)
function Saucer.new(position) return Craft.new(Saucer, "saucer", position, "alien", 3, 500, 0.6) end
function Saucer:hunts(other) return other.kind == "ship" end
function Saucer:steer(world) self.velocity:addScaled(world.random:velocity(100.0, 500.0), STEP) end
function Saucer:breakUp(world) world:spawn(Crate.new(self.position:plus(self.heading), self.velocity:times(0.5))) end

local World = class()
function World.new(random)
  return setmetatable({
    random = random, bus = EventBus.new(), grid = Grid.new(), entities = {}, arrivals = {}, spawned = 0, frame = 0,
  }, World)
end
function World:spawn(entity)
  entity.id = self.spawned
  self.spawned = self.spawned + 1
  self.arrivals[#self.arrivals + 1] = entity
end
function World:burst(place, count)
  local random = self.random
  for _ = 1, count do
    self:spawn(Particle.new(vector(place.x, place.y), random:velocity(30.0, 160.0), random:between(0.3, 1.0)))
  end
end
function World:nearest(hunter, reach)
  local best, bestDistance = nil, reach
  self.grid:forEachNear(hunter.position, reach, function(other)
    if not other.alive or not hunter:hunts(other) then return end
    local distance = hunter.position:distanceTo(other.position)
    if distance < bestDistance then best, bestDistance = other, distance end
  end)
  return best
end
function World:collideWithNeighbours(entity)
  self.grid:forEachNear(entity.position, entity.radius + 30.0, function(other)
    if other.id > entity.id and entity.alive and other.alive and entity:touches(other) then
      entity:collide(self, other)
      if entity.alive and other.alive then other:collide(self, entity) end
    end
  end)
end
function World:sweep()
  local entities, arrivals, survivors = self.entities, self.arrivals, {}
  for i = 1, #entities do
    if entities[i].alive then survivors[#survivors + 1] = entities[i] end
  end
  for i = 1, #arrivals do survivors[#survivors + 1] = arrivals[i] end
  self.entities, self.arrivals = survivors, {}
end
function World:tick()
  local entities, grid = self.entities, self.grid
  self.bus:emit("frame", self.frame)
  for i = 1, #entities do entities[i]:update(self) end
  grid:clear()
  for i = 1, #entities do
    if entities[i].solid then grid:insert(entities[i]) end
  end
  for i = 1, #entities do
    if entities[i].solid then self:collideWithNeighbours(entities[i]) end
  end
  self:sweep()
  self.frame = self.frame + 1
end

local function playRound(random, totals)
  local world = World.new(random)
  local scores, destroyed = totals.scores, totals.destroyed
  local function addRock() world:spawn(Rock.new(random:place(), random:velocity(15.0, 70.0), 3)) end
  for _ = 1, 30 do addRock() end
  for i = 0, 9 do world:spawn(Ship.new(random:place(), TEAMS[i % 2 + 1])) end

  world.bus:on("frame", function(frame)
    if frame % 10 == 0 then addRock() end
    if frame % 30 == 0 then world:spawn(Saucer.new(random:place())) end
  end)
  world.bus:on("hit", function(event) world:burst(event.place, 2) end)
  world.bus:on("destroyed", function(event) world:burst(event.place, event.kind == "rock" and 6 or 16) end)
  world.bus:on("destroyed", function(event)
    destroyed[event.kind] = destroyed[event.kind] + 1
    scores[event.team] = scores[event.team] + event.points
  end)
  world.bus:on("collected", function(event) scores[event.team] = scores[event.team] + 75 end)
  world.bus:on("bounced", function() totals.bounces = totals.bounces + 1 end)

  while world.frame < FRAMES do world:tick() end

  totals.spawned = totals.spawned + world.spawned
  for _, entity in ipairs(world.entities) do
    local position = entity.position
    totals.hash = (totals.hash * 31 + floor(abs(position.x + 3.0 * position.y))) % 1000000007
  end
end

local random = Random.new(90210)
local scores = { red = 0, blue = 0, alien = 0, none = 0 }
local destroyed = { rock = 0, ship = 0, saucer = 0 }
local totals = { scores = scores, destroyed = destroyed, bounces = 0, spawned = 0, hash = 0 }
for _ = 1, N do playRound(random, totals) end
print(format("scores: red %d, blue %d, alien %d", scores.red, scores.blue, scores.alien))
print(format("destroyed: %d rocks, %d ships, %d saucers", destroyed.rock, destroyed.ship, destroyed.saucer))
print(format("spawned: %d", totals.spawned))
print(format("bounces: %d", totals.bounces))
print(format("checksum: %d", totals.hash))

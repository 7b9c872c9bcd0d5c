-- Simulates plants, grazers and hunters on a grid, in one new world after another.
-- Exercises small methods, float arithmetic, optional values, a grid of rows, and arrays of objects.
local N = 20
local floor, sqrt, abs = math.floor, math.sqrt, math.abs

local width, height, days, sight = 40, 30, 60, 3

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

local random = Random.new(1859)

local function between(low, high)
    return low + (high - low) * random:below(10000) / 10000.0
end

local function clamp(value, low, high)
    if value < low then return low end
    if value > high then return high end
    return value
end

local function inside(column, row)
    return column >= 1 and column <= width and row >= 1 and row <= height
end

-- A point never changes, so animals can share one.
local Point = {}
Point.__index = Point

function Point.new(x, y)
    return setmetatable({ x = x, y = y }, Point)
end

function Point:column() return floor(self.x) + 1 end
function Point:row() return floor(self.y) + 1 end

function Point:distanceTo(other)
    local dx, dy = other.x - self.x, other.y - self.y
    return sqrt(dx * dx + dy * dy)
end

function Point:moved(dx, dy)
    return Point.new(clamp(self.x + dx, 0.0, width - 0.5), clamp(self.y + dy, 0.0, height - 0.5))
end

local Plant = {}
Plant.__index = Plant

function Plant.new(fullSize)
    return setmetatable({ fullSize = fullSize, size = 0.5 }, Plant)
end

function Plant:grow(light)
    local size = self.size
    self.size = size + light * size * (1.0 - size / self.fullSize)
end

function Plant:crop()
    local bite = self.size * 0.7
    self.size = self.size - bite
    return bite
end

-- `scent` is the hunters' smell, which fades. `visitor` is the last grazer to stop here today.
local Patch = {}
Patch.__index = Patch

function Patch.new(fertility)
    return setmetatable({ fertility = fertility, plant = false, scent = 0.0, visitor = false }, Patch)
end

function Patch:food()
    local plant = self.plant
    return plant and plant.size or 0.0
end

function Patch:appeal() return self:food() - self.scent end
function Patch:sow() self.plant = Plant.new(self.fertility) end
function Patch:mark() self.scent = self.scent + 2.0 end

function Patch:passDay(light)
    self.scent = self.scent * 0.75
    self.visitor = false
    if self.plant then
        self.plant:grow(light)
    elseif random:below(12) == 0 then
        self:sow()
    end
end

function Patch:graze()
    local plant = self.plant
    if not plant then return 0.0 end
    local bite = plant:crop()
    if plant.size < 0.2 then self.plant = false end
    return bite
end

local Animal = {}
Animal.__index = Animal

function Animal.new(position, speed, energy)
    return setmetatable({ position = position, speed = speed, energy = energy, age = 0 }, Animal)
end

function Animal:isAlive() return self.energy > 0.0 and self.age < 40 end
function Animal:eat(amount) self.energy = self.energy + amount end
function Animal:die() self.energy = 0.0 end

function Animal:passDay()
    self.age = self.age + 1
    self.energy = self.energy - 0.3 - 0.2 * self.speed * self.speed
end

function Animal:approach(goal)
    local position = self.position
    local distance = position:distanceTo(goal)
    if distance <= self.speed then
        self.position = goal
    else
        local share = self.speed / distance
        self.position = position:moved((goal.x - position.x) * share, (goal.y - position.y) * share)
    end
end

function Animal:wander()
    local speed = self.speed
    local dx = between(-speed, speed)
    local dy = between(-speed, speed)
    self.position = self.position:moved(dx, dy)
end

function Animal:breed(threshold)
    if self.energy < threshold or self.age < 4 then return nil end
    self.energy = self.energy / 2.0
    local young = Animal.new(self.position, clamp(self.speed + between(-0.1, 0.1), 0.5, 2.5), self.energy)
    young:wander()
    return young
end

local function makeGrid()
    local rows = {}
    for y = 1, height do
        local row = {}
        for x = 1, width do
            local patch = Patch.new(between(1.5, 4.0))
            if random:below(3) > 0 then patch:sow() end
            row[x] = patch
        end
        rows[y] = row
    end
    return rows
end

local function makeAnimals(count, speed, energy)
    local animals = {}
    for i = 1, count do
        local x = between(0.0, width)
        local y = between(0.0, height)
        animals[i] = Animal.new(Point.new(x, y), speed, energy)
    end
    return animals
end

-- The living, each followed by its young if it has any today.
local function nextGeneration(animals, threshold)
    local living = {}
    for i = 1, #animals do
        local animal = animals[i]
        if animal:isAlive() then
            local young = animal:breed(threshold)
            living[#living + 1] = animal
            if young then living[#living + 1] = young end
        end
    end
    return living
end

local World = {}
World.__index = World

function World.new()
    local grid = makeGrid()
    local grazers = makeAnimals(200, 1.0, 5.0)
    local hunters = makeAnimals(20, 1.5, 12.0)
    return setmetatable({ grid = grid, grazers = grazers, hunters = hunters, kills = 0 }, World)
end

function World:patchAt(point)
    return self.grid[point:row()][point:column()]
end

function World:growPlants(light)
    for y = 1, height do
        local row = self.grid[y]
        for x = 1, width do row[x]:passDay(light) end
    end
end

-- The middle of the most appealing patch next to a point, if any is worth the walk.
function World:bestPasture(from)
    local grid, column, row = self.grid, from:column(), from:row()
    local best, most = nil, 0.4
    for y = row - 1, row + 1 do
        for x = column - 1, column + 1 do
            if inside(x, y) then
                local appeal = grid[y][x]:appeal()
                if appeal > most then best, most = Point.new(x - 0.5, y - 0.5), appeal end
            end
        end
    end
    return best
end

function World:nearestPrey(from)
    local grid, column, row = self.grid, from:column(), from:row()
    local nearest, least = nil, 100.0
    for y = row - sight, row + sight do
        for x = column - sight, column + sight do
            local grazer = inside(x, y) and grid[y][x].visitor
            if grazer then
                local distance = from:distanceTo(grazer.position)
                if grazer:isAlive() and distance < least then nearest, least = grazer, distance end
            end
        end
    end
    return nearest
end

function World:moveGrazer(grazer)
    local pasture = self:bestPasture(grazer.position)
    if pasture then grazer:approach(pasture) else grazer:wander() end
    local patch = self:patchAt(grazer.position)
    grazer:eat(patch:graze())
    patch.visitor = grazer
    grazer:passDay()
end

function World:moveHunter(hunter)
    local prey = self:nearestPrey(hunter.position)
    if prey then
        hunter:approach(prey.position)
        if hunter.position:distanceTo(prey.position) < 0.3 and between(0.0, 3.0 * prey.speed) < hunter.speed then
            hunter:eat(1.0 + prey.energy * 0.4)
            prey:die()
            self.kills = self.kills + 1
        end
    else
        hunter:wander()
    end
    self:patchAt(hunter.position):mark()
    hunter:passDay()
end

function World:passDay(day)
    self:growPlants(0.2 + 0.01 * abs(day % 30 - 15))
    local grazers, hunters = self.grazers, self.hunters
    for i = 1, #grazers do self:moveGrazer(grazers[i]) end
    for i = 1, #hunters do self:moveHunter(hunters[i]) end
    self.grazers = nextGeneration(grazers, 8.0)
    self.hunters = nextGeneration(hunters, 18.0)
end

function World:biomass()
    local total = 0.0
    for y = 1, height do
        local row = self.grid[y]
        for x = 1, width do total = total + row[x]:food() end
    end
    return total
end

local function digest(sum, animals)
    for _, animal in ipairs(animals) do
        local place = (animal.position:row() - 1) * width + animal.position:column() - 1
        sum = (sum * 31 + place + floor(animal.energy * 100.0)) % 1000003
    end
    return sum
end

local grazersLeft, huntersLeft, allKills, plantMass, checksum = 0, 0, 0, 0, 0
for _ = 1, N do
    local world = World.new()
    for day = 0, days - 1 do world:passDay(day) end
    grazersLeft = grazersLeft + #world.grazers
    huntersLeft = huntersLeft + #world.hunters
    allKills = allKills + world.kills
    plantMass = plantMass + floor(world:biomass())
    checksum = digest(digest(checksum, world.grazers), world.hunters)
end
print(string.format("worlds %d, grazers %d, hunters %d", N, grazersLeft, huntersLeft))
print(string.format("kills %d, plant mass %d", allKills, plantMass))
print(string.format("checksum %d", checksum))

-- Draws up the weekly timetables of random schools, by backtracking search with constraint propagation.
-- Exercises a hierarchy of constraint classes, arrays as domains, a trail for undoing, recursion and callbacks.
local N = 30

local floor, min, insert, format = math.floor, math.min, table.insert, string.format

local DAYS = 5
local PERIODS = 6
local SLOTS = DAYS * PERIODS
local CLASSES = 6
local MAX_FAILURES = 150
local SUBJECTS = {
  { name = "maths", hours = 5, teachers = 2, room = "plain" },
  { name = "language", hours = 4, teachers = 2, room = "plain" },
  { name = "history", hours = 3, teachers = 1, room = "plain" },
  { name = "french", hours = 3, teachers = 1, room = "plain" },
  { name = "physics", hours = 3, teachers = 2, room = "lab" },
  { name = "biology", hours = 3, teachers = 1, room = "lab" },
  { name = "art", hours = 2, teachers = 1, room = "plain" },
  { name = "sport", hours = 2, teachers = 2, room = "gym" },
}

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

-- Slots, days and periods count from 1.
local function dayOf(slot) return floor((slot - 1) / PERIODS) + 1 end
local function periodOf(slot) return (slot - 1) % PERIODS + 1 end

-- Remembers every removal from a domain, so that the search can go back.
local Trail = class()
function Trail.new() return setmetatable({ entries = {}, height = 0 }, Trail) end
function Trail:record(lesson, slot)
  self.height = self.height + 1
  self.entries[self.height] = { variable = lesson, value = slot }
end
function Trail:undoTo(mark)
  for i = self.height, mark + 1, -1 do
    local entry = self.entries[i]
    entry.variable:restore(entry.value)
  end
  self.height = mark
end

-- A lesson, and the slots that it may still take. A method that narrows it yields false if none would be left.
local Variable = class()
function Variable.new(solver)
  local allowed = {}
  for slot = 1, SLOTS do allowed[slot] = true end
  return setmetatable({ solver = solver, allowed = allowed, size = SLOTS, constraints = {} }, Variable)
end
function Variable:isFixed() return self.size == 1 end
function Variable:allows(slot) return self.allowed[slot] end
function Variable:first()
  local allowed, slot = self.allowed, 1
  while not allowed[slot] do slot = slot + 1 end
  return slot
end
function Variable:last()
  local allowed, slot = self.allowed, SLOTS
  while not allowed[slot] do slot = slot - 1 end
  return slot
end
function Variable:remove(slot)
  if not self.allowed[slot] then return true end
  if self.size == 1 then return false end
  self.allowed[slot] = false
  self.size = self.size - 1
  self.solver:narrowed(self, slot)
  return true
end
function Variable:removeIf(rejects)
  local allowed = self.allowed
  for slot = 1, SLOTS do
    if allowed[slot] and rejects(slot) and not self:remove(slot) then return false end
  end
  return true
end
function Variable:fix(chosen) return self:removeIf(function(slot) return slot ~= chosen end) end
function Variable:restore(slot)
  self.allowed[slot] = true
  self.size = self.size + 1
end

-- Constraints. `propagate` yields false at a dead end, and `holds` checks a finished timetable.

local Constraint = class()
function Constraint.new(subclass, lessons)
  return setmetatable({ variables = lessons, queued = false, weight = 1 }, subclass)
end
function Constraint:wakesFor(variable) return variable:isFixed() end

local Unavailable = class(Constraint)
function Unavailable.new(lessons, isBlocked)
  local self = Constraint.new(Unavailable, lessons)
  self.isBlocked = isBlocked
  return self
end
function Unavailable:wakesFor() return false end
function Unavailable:propagate()
  for _, variable in ipairs(self.variables) do
    if not variable:removeIf(self.isBlocked) then return false end
  end
  return true
end
function Unavailable:holds()
  for _, variable in ipairs(self.variables) do
    if self.isBlocked(variable:first()) then return false end
  end
  return true
end

local Pair = class(Constraint)
function Pair.new(subclass, a, b)
  local self = Constraint.new(subclass, { a, b })
  self.earlier, self.later = a, b
  return self
end
function Pair:wakesFor() return true end
function Pair:holds() return self:accepts(self.earlier:first(), self.later:first()) end

local OnEarlierDay = class(Pair)
function OnEarlierDay.new(a, b) return Pair.new(OnEarlierDay, a, b) end
function OnEarlierDay:accepts(x, y) return dayOf(x) < dayOf(y) end
function OnEarlierDay:propagate()
  local low, high = self.earlier:first(), self.later:last()
  return self.later:removeIf(function(slot) return not self:accepts(low, slot) end)
    and self.earlier:removeIf(function(slot) return not self:accepts(slot, high) end)
end

local DoublePeriod = class(Pair)
function DoublePeriod.new(a, b) return Pair.new(DoublePeriod, a, b) end
function DoublePeriod:accepts(x, y) return y == x + 1 and dayOf(x) == dayOf(y) end
function DoublePeriod:propagate()
  local a, b = self.earlier, self.later
  return a:removeIf(function(slot) return periodOf(slot) == PERIODS or not b:allows(slot + 1) end)
    and b:removeIf(function(slot) return periodOf(slot) == 1 or not a:allows(slot - 1) end)
end

-- At most `limit` of the lessons share a bucket. A subclass says what the buckets are.
local Capacity = class(Constraint)
function Capacity.new(subclass, lessons, limit, buckets)
  local self = Constraint.new(subclass, lessons)
  self.limit, self.buckets = limit, buckets
  return self
end
function Capacity:fullBuckets()
  local variables, limit = self.variables, self.limit
  local counts, full = {}, {}
  for i = 1, self.buckets do counts[i] = 0 end
  for i = 1, #variables do
    if variables[i]:isFixed() then
      local bucket = self:bucketOf(variables[i]:first())
      local count = counts[bucket] + 1
      counts[bucket] = count
      if count > limit then return nil end
      if count == limit then full[#full + 1] = bucket end
    end
  end
  return full
end
function Capacity:propagate()
  local variables, full = self.variables, self:fullBuckets()
  if not full then return false end
  for i = 1, #variables do
    local variable = variables[i]
    if not variable:isFixed() then
      for j = 1, #full do
        if not self:exclude(variable, full[j]) then return false end
      end
    end
  end
  return true
end
function Capacity:holds() return self:fullBuckets() ~= nil end

local AtOnce = class(Capacity)
function AtOnce.new(lessons, limit) return Capacity.new(AtOnce, lessons, limit, SLOTS) end
function AtOnce:bucketOf(slot) return slot end
function AtOnce:exclude(variable, slot) return variable:remove(slot) end

local NoClash = {}
function NoClash.new(lessons) return AtOnce.new(lessons, 1) end

local PerDay = class(Capacity)
function PerDay.new(lessons, limit) return Capacity.new(PerDay, lessons, limit, DAYS) end
function PerDay:bucketOf(slot) return dayOf(slot) end
function PerDay:exclude(variable, day)
  for period = 1, PERIODS do
    if not variable:remove((day - 1) * PERIODS + period) then return false end
  end
  return true
end

-- The search takes the lesson with the lowest `rankLesson`, and tries its slot with the lowest `rankSlot`.
local Solver = class()
function Solver.new(strategy)
  return setmetatable({
    strategy = strategy, variables = {}, constraints = {}, trail = Trail.new(), agenda = {},
    decisions = 0, failures = 0, propagations = 0,
  }, Solver)
end
function Solver:newLesson()
  local variable = Variable.new(self)
  insert(self.variables, variable)
  return variable
end
function Solver:post(constraint)
  insert(self.constraints, constraint)
  for _, variable in ipairs(constraint.variables) do insert(variable.constraints, constraint) end
  self:enqueue(constraint)
end
function Solver:enqueue(constraint)
  constraint.queued = true
  self.agenda[#self.agenda + 1] = constraint
end
function Solver:narrowed(variable, slot)
  self.trail:record(variable, slot)
  local constraints = variable.constraints
  for i = 1, #constraints do
    local constraint = constraints[i]
    if not constraint.queued and constraint:wakesFor(variable) then self:enqueue(constraint) end
  end
end
function Solver:settle()
  local consistent = true
  for _, constraint in ipairs(self.agenda) do
    constraint.queued = false
    if consistent then
      self.propagations = self.propagations + 1
      if not constraint:propagate() then
        constraint.weight = constraint.weight + 1
        self.failures = self.failures + 1
        consistent = false
      end
    end
  end
  self.agenda = {}
  return consistent
end
function Solver:chooseLesson()
  local variables, rankLesson = self.variables, self.strategy.rankLesson
  local best, bestRank
  for i = 1, #variables do
    local variable = variables[i]
    if not variable:isFixed() then
      local rank = rankLesson(variable)
      if not best or rank < bestRank then best, bestRank = variable, rank end
    end
  end
  return best
end
function Solver:chooseSlot(variable)
  local rankSlot = self.strategy.rankSlot
  local best, bestRank
  for slot = 1, SLOTS do
    if variable:allows(slot) then
      local rank = rankSlot(slot)
      if not best or rank < bestRank then best, bestRank = slot, rank end
    end
  end
  return best
end
function Solver:search()
  while self.failures < MAX_FAILURES and self:settle() do
    local variable = self:chooseLesson()
    if not variable then return true end
    local slot = self:chooseSlot(variable)
    local mark = self.trail.height
    self.decisions = self.decisions + 1
    if variable:fix(slot) and self:search() then return true end
    self.trail:undoTo(mark)
    variable:remove(slot)
  end
  return false
end
function Solver:verify()
  for _, constraint in ipairs(self.constraints) do
    if not constraint:holds() then error("the timetable breaks a constraint") end
  end
end

local function addTeacher(solver, lessons, random)
  local dayOff = random:below(DAYS) + 1
  local meeting = random:below(SLOTS) + 1
  local partTime = #lessons < 10
  solver:post(NoClash.new(lessons))
  solver:post(PerDay.new(lessons, min(5, floor(#lessons / 4) + 1)))
  solver:post(Unavailable.new(lessons, function(slot) return slot == meeting or partTime and dayOf(slot) == dayOff end))
end

local function buildSchool(solver, random)
  local byClass = {}
  local byRoom = { plain = {}, lab = {}, gym = {} }
  for c = 1, CLASSES do byClass[c] = {} end
  for _, subject in ipairs(SUBJECTS) do
    local byTeacher = {}
    for t = 1, subject.teachers do byTeacher[t] = {} end
    local offset = random:below(CLASSES)
    for c = 1, CLASSES do
      local previous
      for hour = 1, subject.hours do
        local lesson = solver:newLesson()
        insert(byClass[c], lesson)
        insert(byRoom[subject.room], lesson)
        insert(byTeacher[floor((c - 1 + offset) % CLASSES * subject.teachers / CLASSES) + 1], lesson)
        if hour == 2 and subject.room ~= "plain" then solver:post(DoublePeriod.new(previous, lesson))
        elseif hour > 1 then solver:post(OnEarlierDay.new(previous, lesson)) end
        previous = lesson
      end
    end
    for t = 1, subject.teachers do addTeacher(solver, byTeacher[t], random) end
  end
  for c = 1, CLASSES do solver:post(NoClash.new(byClass[c])) end
  solver:post(AtOnce.new(byRoom.plain, 5))
  solver:post(AtOnce.new(byRoom.lab, 2))
  solver:post(NoClash.new(byRoom.gym))
end

local function fewestSlots(variable) return variable.size end

local function mostTroubled(variable)
  local weight, constraints = 0, variable.constraints
  for i = 1, #constraints do weight = weight + constraints[i].weight end
  return floor(variable.size * 1000 / weight)
end

local random = Random.new(4177)
local strategies = {
  { rankLesson = mostTroubled, rankSlot = periodOf },
  { rankLesson = fewestSlots, rankSlot = function(slot) return slot end },
  { rankLesson = mostTroubled, rankSlot = function() return random:below(100) end },
}
local solved, decisions, failures, propagations, hash = 0, 0, 0, 0, 0
for school = 0, N - 1 do
  local solver = Solver.new(strategies[school % #strategies + 1])
  buildSchool(solver, random)
  if solver:search() then
    solver:verify()
    solved = solved + 1
    for _, variable in ipairs(solver.variables) do hash = (hash * 31 + variable:first() - 1) % 1000000007 end
  end
  decisions = decisions + solver.decisions
  failures = failures + solver.failures
  propagations = propagations + solver.propagations
end
print(format("solved: %d of %d", solved, N))
print(format("decisions: %d", decisions))
print(format("failures: %d", failures))
print(format("propagations: %d", propagations))
print(format("checksum: %d", hash))

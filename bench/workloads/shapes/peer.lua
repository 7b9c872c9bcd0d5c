-- Measures and grows a mixed list of shapes: stresses calls that reach a different method each time.
local N = 8000

local function class()
  local methods = {}
  methods.__index = methods
  return methods
end

local Square, Rectangle, Frame = class(), class(), class()

function Square.new(side) return setmetatable({ side = side }, Square) end
function Square:area() return self.side * self.side end
function Square:grow(by) self.side = (self.side + by) % 100 end

function Rectangle.new(w, h) return setmetatable({ width = w, height = h }, Rectangle) end
function Rectangle:area() return self.width * self.height end
function Rectangle:grow(by) self.width = (self.width + by) % 100 end

function Frame.new(outer, inner) return setmetatable({ outer = outer, inner = inner, thickness = 2 }, Frame) end
function Frame:area() return self.outer:area() - self.inner:area() + self.thickness end
function Frame:grow(by) self.outer:grow(by) end

local shapes = {}
for i = 0, 299 do
  shapes[#shapes + 1] = Square.new(i % 50)
  shapes[#shapes + 1] = Rectangle.new(i % 30, i % 20)
  shapes[#shapes + 1] = Frame.new(Rectangle.new(i % 40, 9), Square.new(i % 3))
end

local total = 0
for round = 0, N - 1 do
  for i = 1, #shapes do
    local shape = shapes[i]
    shape:grow(round)
    total = total + shape:area()
  end
end
print(string.format("%d", total))

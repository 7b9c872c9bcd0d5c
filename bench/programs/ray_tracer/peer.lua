-- Renders frames of a still life from a circling camera, with shadows and reflections, and sums up the pixels.
-- Exercises float arithmetic, short-lived immutable vectors, and hierarchies of shapes, materials and lights.
local N = 10

local abs, floor, sqrt, sin, cos, min, max = math.abs, math.floor, math.sqrt, math.sin, math.cos, math.min, math.max
local format, setmetatable = string.format, setmetatable

local WIDTH, HEIGHT = 48, 36
local MAX_BOUNCES = 3
local EPSILON = 0.0001
local FAR = 1e9

local function class(parent)
  local methods = setmetatable({}, parent)
  methods.__index = methods
  return methods
end

local Random = class()
function Random.new(seed) return setmetatable({ state = seed }, Random) end
function Random:between(low, high)
  self.state = self.state * 16807 % 2147483647
  return low + (high - low) * (self.state / 2147483647.0)
end

-- A point, a direction or a colour.
local Vector = class()
local function vector(x, y, z) return setmetatable({ x = x, y = y, z = z }, Vector) end
function Vector:plus(other) return vector(self.x + other.x, self.y + other.y, self.z + other.z) end
function Vector:minus(other) return vector(self.x - other.x, self.y - other.y, self.z - other.z) end
function Vector:times(other) return vector(self.x * other.x, self.y * other.y, self.z * other.z) end
function Vector:scaled(factor) return vector(self.x * factor, self.y * factor, self.z * factor) end
function Vector:dot(other) return self.x * other.x + self.y * other.y + self.z * other.z end
function Vector:cross(other)
  local x, y, z = self.x, self.y, self.z
  return vector(y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x)
end
function Vector:magnitude() return sqrt(self.x * self.x + self.y * self.y + self.z * self.z) end
function Vector:unit() return self:scaled(1.0 / self:magnitude()) end
function Vector:reflected(normal) return self:minus(normal:scaled(2.0 * self:dot(normal))) end
function Vector:blend(other, share) return self:scaled(1.0 - share):plus(other:scaled(share)) end

local BLACK = vector(0.0, 0.0, 0.0)
local WHITE = vector(1.0, 1.0, 1.0)
local SKY = vector(0.3, 0.5, 0.9)
local UP = vector(0.0, 1.0, 0.0)

local Ray = class()
function Ray.new(origin, direction) return setmetatable({ origin = origin, direction = direction }, Ray) end
function Ray:at(distance) return self.origin:plus(self.direction:scaled(distance)) end

-- Materials

local Matte = class()
function Matte.new(colour) return setmetatable({ colour = colour, reflectivity = 0.0 }, Matte) end
function Matte:colourAt() return self.colour end
function Matte:highlight() return 0.0 end

local Glossy = class(Matte)
function Glossy.new(colour, shininess)
  local self = Matte.new(colour)
  self.shininess, self.reflectivity = shininess, 0.15
  return setmetatable(self, Glossy)
end
function Glossy:highlight(ray, normal, toLight)
  local alignment = ray.direction:reflected(normal):dot(toLight)
  return alignment > 0.0 and alignment ^ self.shininess or 0.0
end

local Metal = class(Glossy)
function Metal.new(colour)
  local self = Glossy.new(colour, 80.0)
  self.reflectivity = 0.7
  return setmetatable(self, Metal)
end

local Tiles = class(Matte)
function Tiles.new(light, dark, side)
  local self = Matte.new(light)
  self.dark, self.side, self.reflectivity = dark, side, 0.2
  return setmetatable(self, Tiles)
end
function Tiles:colourAt(point)
  return (floor(point.x / self.side) + floor(point.z / self.side)) % 2 == 0 and self.colour or self.dark
end

-- Shapes. distanceAlong() yields how far a ray goes before it meets the shape, or FAR if it misses.

local Shape = class()
function Shape:blocks(ray, limit) return self:distanceAlong(ray) < limit end

local Sphere = class(Shape)
function Sphere.new(centre, radius, material)
  return setmetatable({ centre = centre, radius = radius, material = material }, Sphere)
end
function Sphere:distanceAlong(ray)
  local offset = self.centre:minus(ray.origin)
  local closest = offset:dot(ray.direction)
  local square = self.radius * self.radius - offset:dot(offset) + closest * closest
  if square < 0.0 then return FAR end
  local distance = closest - sqrt(square)
  return distance > EPSILON and distance or FAR
end
function Sphere:normalAt(point) return point:minus(self.centre):unit() end

local Plane = class(Shape)
function Plane.new(anchor, normal, material)
  return setmetatable({ anchor = anchor, normal = normal, material = material }, Plane)
end
function Plane:distanceToPlane(ray)
  local slope = self.normal:dot(ray.direction)
  if abs(slope) < EPSILON then return FAR end
  local distance = self.anchor:minus(ray.origin):dot(self.normal) / slope
  return distance > EPSILON and distance or FAR
end
Plane.distanceAlong = Plane.distanceToPlane
function Plane:normalAt() return self.normal end

local Disc = class(Plane)
function Disc.new(centre, normal, radius, material)
  local self = Plane.new(centre, normal, material)
  self.radius = radius
  return setmetatable(self, Disc)
end
function Disc:distanceAlong(ray)
  local distance = self:distanceToPlane(ray)
  return distance < FAR and ray:at(distance):minus(self.anchor):magnitude() <= self.radius and distance or FAR
end

local Triangle = class(Plane)
function Triangle.new(a, b, c, material)
  local self = Plane.new(a, b:minus(a):cross(c:minus(a)):unit(), material)
  self.a, self.b, self.c = a, b, c
  return setmetatable(self, Triangle)
end
function Triangle:isInside(point, from, to) return to:minus(from):cross(point:minus(from)):dot(self.normal) >= 0.0 end
function Triangle:distanceAlong(ray)
  local distance = self:distanceToPlane(ray)
  if distance == FAR then return FAR end
  local point, a, b, c = ray:at(distance), self.a, self.b, self.c
  return self:isInside(point, a, b) and self:isInside(point, b, c) and self:isInside(point, c, a) and distance or FAR
end

-- Lights

local Light = class()
function Light:strengthAt() return 1.0 end

local Sun = class(Light)
function Sun.new(direction, colour) return setmetatable({ direction = direction, colour = colour }, Sun) end
function Sun:directionFrom() return self.direction end
function Sun:distanceFrom() return FAR end

local Lamp = class(Light)
function Lamp.new(position, colour) return setmetatable({ position = position, colour = colour }, Lamp) end
function Lamp:directionFrom(point) return self.position:minus(point):unit() end
function Lamp:distanceFrom(point) return self.position:minus(point):magnitude() end
function Lamp:strengthAt(distance) return 1.0 / (1.0 + 0.02 * distance * distance) end

local Scene = class()
function Scene.new(ambient)
  return setmetatable({ ambient = ambient, shapes = {}, lights = {}, rayCount = 0 }, Scene)
end
function Scene:addShape(shape) self.shapes[#self.shapes + 1] = shape end
function Scene:addLight(light) self.lights[#self.lights + 1] = light end
function Scene:firstHit(ray)
  self.rayCount = self.rayCount + 1
  local shapes, nearest, hit = self.shapes, FAR, nil
  for i = 1, #shapes do
    local length = shapes[i]:distanceAlong(ray)
    if length < nearest then
      nearest = length
      hit = { shape = shapes[i], distance = length }
    end
  end
  return hit
end
function Scene:isShadowed(ray, limit)
  self.rayCount = self.rayCount + 1
  local shapes = self.shapes
  for i = 1, #shapes do
    if shapes[i]:blocks(ray, limit) then return true end
  end
  return false
end
function Scene:shade(ray, point, normal, material)
  local surface = material:colourAt(point)
  local colour = surface:times(self.ambient)
  local lights = self.lights
  for i = 1, #lights do
    local light = lights[i]
    local toLight = light:directionFrom(point)
    local facing = normal:dot(toLight)
    if facing > 0.0 then
      local distance = light:distanceFrom(point)
      if not self:isShadowed(Ray.new(point, toLight), distance) then
        local arriving = light.colour:scaled(light:strengthAt(distance))
        local diffuse = surface:times(arriving):scaled(facing)
        colour = colour:plus(diffuse):plus(arriving:scaled(material:highlight(ray, normal, toLight)))
      end
    end
  end
  return colour
end
function Scene:trace(ray, bounces)
  local hit = self:firstHit(ray)
  if not hit then return WHITE:blend(SKY, abs(ray.direction.y)) end
  local point = ray:at(hit.distance)
  local normal = hit.shape:normalAt(point)
  if normal:dot(ray.direction) > 0.0 then normal = normal:scaled(-1.0) end
  local material = hit.shape.material
  local colour = self:shade(ray, point, normal, material)
  if material.reflectivity == 0.0 or bounces == MAX_BOUNCES then return colour end
  local mirrored = self:trace(Ray.new(point, ray.direction:reflected(normal)), bounces + 1)
  return colour:blend(mirrored, material.reflectivity)
end

local Camera = class()
function Camera.new(eye, target)
  local forward = target:minus(eye):unit()
  local right = UP:cross(forward):unit()
  return setmetatable({ eye = eye, forward = forward, right = right, upward = forward:cross(right) }, Camera)
end
function Camera:rayThrough(column, row)
  local across = (column + 0.5 - WIDTH / 2.0) / WIDTH
  local above = (HEIGHT / 2.0 - row - 0.5) / WIDTH
  return Ray.new(self.eye, self.forward:plus(self.right:scaled(across)):plus(self.upward:scaled(above)):unit())
end

local function toByte(level) return floor(min(1.0, max(0.0, level)) * 255.0 + 0.5) end

-- Yields the red, green and blue bytes of each pixel in turn.
local function render(scene, camera)
  local image = {}
  for row = 0, HEIGHT - 1 do
    for column = 0, WIDTH - 1 do
      local colour = scene:trace(camera:rayThrough(column, row), 0)
      image[#image + 1] = toByte(colour.x)
      image[#image + 1] = toByte(colour.y)
      image[#image + 1] = toByte(colour.z)
    end
  end
  return image
end

local function onCircle(angle, radius, height) return vector(radius * cos(angle), height, radius * sin(angle)) end

local function buildScene(random)
  local function anyColour()
    return vector(random:between(0.2, 1.0), random:between(0.2, 1.0), random:between(0.2, 1.0))
  end
  local scene = Scene.new(vector(0.12, 0.12, 0.15))
  scene:addShape(Plane.new(BLACK, UP, Tiles.new(WHITE, vector(0.2, 0.25, 0.2), 1.5)))
  for i = 0, 5 do
    local radius = random:between(0.5, 1.0)
    local colour = anyColour()
    local material = i % 3 == 0 and Metal.new(colour) or i % 3 == 1 and Glossy.new(colour, 20.0) or Matte.new(colour)
    scene:addShape(Sphere.new(onCircle(i * 1.047, 3.2, radius), radius, material))
  end
  local apex = vector(0.0, 2.4, 0.0)
  local stone = Glossy.new(anyColour(), 8.0)
  for i = 0, 2 do
    local next = (i + 1) % 3
    scene:addShape(Triangle.new(onCircle(i * 2.094, 1.5, 0.0), onCircle(next * 2.094, 1.5, 0.0), apex, stone))
  end
  scene:addShape(Disc.new(vector(-4.5, 2.0, 2.5), vector(1.0, 0.1, -0.5):unit(), 1.8, Metal.new(WHITE)))
  scene:addLight(Sun.new(vector(0.4, 1.0, -0.3):unit(), vector(0.6, 0.58, 0.5)))
  scene:addLight(Lamp.new(vector(-3.0, 5.0, -4.0), vector(0.9, 0.7, 0.6)))
  return scene
end

local function main()
  local scene = buildScene(Random.new(987654321))
  local sums = { 0, 0, 0 }
  local checksum = 0
  for frame = 0, N - 1 do
    local camera = Camera.new(onCircle(0.2 + frame * 0.65, 9.0, 3.5), vector(0.0, 0.9, 0.0))
    local image = render(scene, camera)
    for i = 1, #image do
      local channel = (i - 1) % 3 + 1
      sums[channel] = sums[channel] + image[i]
      checksum = (checksum * 31 + image[i]) % 1000000007
    end
  end
  print(format("rays %d", scene.rayCount))
  print(format("red %d, green %d, blue %d", sums[1], sums[2], sums[3]))
  print(format("checksum %d", checksum))
end

main()

// Renders frames of a still life from a circling camera, with shadows and reflections, and sums up the pixels.
// Exercises float arithmetic, short-lived immutable vectors, and hierarchies of shapes, materials and lights.
module RayTracer
import System
import Math

N = 10

WIDTH = 48
HEIGHT = 36
MAX_BOUNCES = 3
EPSILON = 0.0001
FAR = 1e9

Random = (seed) -> {
    state = seed
    between = (low, high) -> {
        state = state * 16807 % 2147483647
        return low + (high - low) * (state / 2147483647.0)
    }
    return this
}

// A point, a direction or a colour.
Vector = (x, y, z) -> {
    this.x = x
    this.y = y
    this.z = z
    plus = (other) -> { return new Vector(x + other.x, y + other.y, z + other.z) }
    minus = (other) -> { return new Vector(x - other.x, y - other.y, z - other.z) }
    times = (other) -> { return new Vector(x * other.x, y * other.y, z * other.z) }
    scaled = (factor) -> { return new Vector(x * factor, y * factor, z * factor) }
    dot = (other) -> { return x * other.x + y * other.y + z * other.z }
    cross = (other) -> {
        return new Vector(y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x)
    }
    magnitude = () -> { return sqrt(x * x + y * y + z * z) }
    unit = () -> { return scaled(1.0 / magnitude()) }
    reflected = (normal) -> { return minus(normal.scaled(2.0 * dot(normal))) }
    blend = (other, share) -> { return scaled(1.0 - share).plus(other.scaled(share)) }
    return this
}

BLACK = new Vector(0.0, 0.0, 0.0)
WHITE = new Vector(1.0, 1.0, 1.0)
SKY = new Vector(0.3, 0.5, 0.9)
UP = new Vector(0.0, 1.0, 0.0)

Ray = (origin, direction) -> {
    this.origin = origin
    this.direction = direction
    at = (distance) -> { return origin.plus(direction.scaled(distance)) }
    return this
}

// Materials

Matte = (colour) -> {
    reflectivity = 0.0
    colourAt = (point) -> { return colour }
    highlight = (ray, normal, toLight) -> { return 0.0 }
    return this
}

Glossy = (colour, shininess) -> {
    Matte(colour)
    reflectivity = 0.15
    highlight = (ray, normal, toLight) -> {
        var alignment = ray.direction.reflected(normal).dot(toLight)
        return alignment > 0.0 ? pow(alignment, shininess) : 0.0
    }
    return this
}

Metal = (colour) -> {
    Glossy(colour, 80.0)
    reflectivity = 0.7
    return this
}

Tiles = (light, dark, side) -> {
    Matte(light)
    reflectivity = 0.2
    colourAt = (point) -> { return (floor(point.x / side) + floor(point.z / side)) % 2 == 0 ? light : dark }
    return this
}

// Shapes. distanceAlong() yields how far a ray goes before it meets the shape, or FAR if it misses.

Shape = (material) -> {
    this.material = material
    blocks = (ray, limit) -> { return this.distanceAlong(ray) < limit }
    return this
}

Sphere = (centre, radius, material) -> {
    Shape(material)
    distanceAlong = (ray) -> {
        var offset = centre.minus(ray.origin)
        var closest = offset.dot(ray.direction)
        var square = radius * radius - offset.dot(offset) + closest * closest
        if (square < 0.0) return FAR
        var distance = closest - sqrt(square)
        return distance > EPSILON ? distance : FAR
    }
    normalAt = (point) -> { return point.minus(centre).unit() }
    return this
}

Plane = (anchor, normal, material) -> {
    Shape(material)
    distanceToPlane = (ray) -> {
        var slope = normal.dot(ray.direction)
        if (abs(slope) < EPSILON) return FAR
        var distance = anchor.minus(ray.origin).dot(normal) / slope
        return distance > EPSILON ? distance : FAR
    }
    distanceAlong = distanceToPlane
    normalAt = (point) -> { return normal }
    return this
}

Disc = (centre, normal, radius, material) -> {
    Plane(centre, normal, material)
    distanceAlong = (ray) -> {
        var distance = this.distanceToPlane(ray)
        return distance < FAR && ray.at(distance).minus(centre).magnitude() <= radius ? distance : FAR
    }
    return this
}

Triangle = (a, b, c, material) -> {
    var normal = b.minus(a).cross(c.minus(a)).unit()
    Plane(a, normal, material)
    isInside = (point, from, to) -> { return to.minus(from).cross(point.minus(from)).dot(normal) >= 0.0 }
    distanceAlong = (ray) -> {
        var distance = this.distanceToPlane(ray)
        if (distance == FAR) return FAR
        var point = ray.at(distance)
        return isInside(point, a, b) && isInside(point, b, c) && isInside(point, c, a) ? distance : FAR
    }
    return this
}

// Lights

Light = (colour) -> {
    this.colour = colour
    strengthAt = (distance) -> { return 1.0 }
    return this
}

Sun = (direction, colour) -> {
    Light(colour)
    directionFrom = (point) -> { return direction }
    distanceFrom = (point) -> { return FAR }
    return this
}

Lamp = (position, colour) -> {
    Light(colour)
    directionFrom = (point) -> { return position.minus(point).unit() }
    distanceFrom = (point) -> { return position.minus(point).magnitude() }
    strengthAt = (distance) -> { return 1.0 / (1.0 + 0.02 * distance * distance) }
    return this
}

Scene = (ambient) -> {
    shapes = new []
    lights = new []
    rayCount = 0
    addShape = (shape) -> { shapes += shape }
    addLight = (light) -> { lights += light }
    firstHit = (ray) -> {
        rayCount++
        var hit = undef
        var nearest = FAR
        for (i = 0; i < shapes.length; i++) {
            var length = shapes[i].distanceAlong(ray)
            if (length < nearest) {
                nearest = length
                hit = new { shape = shapes[i]; distance = length }
            }
        }
        return hit
    }
    isShadowed = (ray, limit) -> {
        rayCount++
        for (i = 0; i < shapes.length; i++) {
            if (shapes[i].blocks(ray, limit)) return true
        }
        return false
    }
    shade = (ray, point, normal, material) -> {
        var surface = material.colourAt(point)
        var colour = surface.times(ambient)
        for (i = 0; i < lights.length; i++) {
            var light = lights[i]
            var toLight = light.directionFrom(point)
            var facing = normal.dot(toLight)
            if (facing <= 0.0) continue
            var distance = light.distanceFrom(point)
            if (isShadowed(new Ray(point, toLight), distance)) continue
            var arriving = light.colour.scaled(light.strengthAt(distance))
            var diffuse = surface.times(arriving).scaled(facing)
            colour = colour.plus(diffuse).plus(arriving.scaled(material.highlight(ray, normal, toLight)))
        }
        return colour
    }
    trace = (ray, bounces) -> {
        var hit = firstHit(ray)
        if (hit == undef) return WHITE.blend(SKY, abs(ray.direction.y))
        var point = ray.at(hit.distance)
        var normal = hit.shape.normalAt(point)
        if (normal.dot(ray.direction) > 0.0) normal = normal.scaled(-1.0)
        var material = hit.shape.material
        var colour = shade(ray, point, normal, material)
        if (material.reflectivity == 0.0 || bounces == MAX_BOUNCES) return colour
        var mirrored = trace(new Ray(point, ray.direction.reflected(normal)), bounces + 1)
        return colour.blend(mirrored, material.reflectivity)
    }
    return this
}

Camera = (eye, target) -> {
    forward = target.minus(eye).unit()
    right = UP.cross(forward).unit()
    upward = forward.cross(right)
    rayThrough = (column, row) -> {
        var across = (column + 0.5 - WIDTH / 2.0) / WIDTH
        var above = (HEIGHT / 2.0 - row - 0.5) / WIDTH
        return new Ray(eye, forward.plus(right.scaled(across)).plus(upward.scaled(above)).unit())
    }
    return this
}

toByte = (level) -> { return floor(min(1.0, max(0.0, level)) * 255.0 + 0.5) }

// Yields the red, green and blue bytes of each pixel in turn.
render = (scene, camera) -> {
    var image = new []
    for (row = 0; row < HEIGHT; row++) {
        for (column = 0; column < WIDTH; column++) {
            var colour = scene.trace(camera.rayThrough(column, row), 0)
            image += toByte(colour.x)
            image += toByte(colour.y)
            image += toByte(colour.z)
        }
    }
    return image
}

onCircle = (angle, radius, height) -> { return new Vector(radius * cos(angle), height, radius * sin(angle)) }

buildScene = (random) -> {
    var anyColour = () -> {
        return new Vector(random.between(0.2, 1.0), random.between(0.2, 1.0), random.between(0.2, 1.0))
    }
    var scene = new Scene(new Vector(0.12, 0.12, 0.15))
    scene.addShape(new Plane(BLACK, UP, new Tiles(WHITE, new Vector(0.2, 0.25, 0.2), 1.5)))
    for (i = 0; i < 6; i++) {
        var radius = random.between(0.5, 1.0)
        var colour = anyColour()
        var material = i % 3 == 0 ? new Metal(colour) : i % 3 == 1 ? new Glossy(colour, 20.0) : new Matte(colour)
        scene.addShape(new Sphere(onCircle(i * 1.047, 3.2, radius), radius, material))
    }
    var apex = new Vector(0.0, 2.4, 0.0)
    var stone = new Glossy(anyColour(), 8.0)
    for (i = 0; i < 3; i++) {
        var next = (i + 1) % 3
        scene.addShape(new Triangle(onCircle(i * 2.094, 1.5, 0.0), onCircle(next * 2.094, 1.5, 0.0), apex, stone))
    }
    scene.addShape(new Disc(new Vector(-4.5, 2.0, 2.5), new Vector(1.0, 0.1, -0.5).unit(), 1.8, new Metal(WHITE)))
    scene.addLight(new Sun(new Vector(0.4, 1.0, -0.3).unit(), new Vector(0.6, 0.58, 0.5)))
    scene.addLight(new Lamp(new Vector(-3.0, 5.0, -4.0), new Vector(0.9, 0.7, 0.6)))
    return scene
}

main = () -> {
    var scene = buildScene(new Random(987654321))
    var sums = new [0, 0, 0]
    var checksum = 0
    for (frame = 0; frame < N; frame++) {
        var camera = new Camera(onCircle(0.2 + frame * 0.65, 9.0, 3.5), new Vector(0.0, 0.9, 0.0))
        var image = render(scene, camera)
        for (i = 0; i < image.length; i++) {
            sums[i % 3] += image[i]
            checksum = (checksum * 31 + image[i]) % 1000000007
        }
    }
    print("rays " + scene.rayCount)
    print("red " + sums[0] + ", green " + sums[1] + ", blue " + sums[2])
    print("checksum " + checksum)
}

main()

// Plays rounds of a space shooter without a screen: two teams of ships hunt rocks, and saucers hunt the ships.
// Exercises a hierarchy of entity classes, float vectors, a spatial grid, short-lived objects and an event bus.
module Arcade
import System
import Math

N = 20

WIDTH = 1200.0
HEIGHT = 800.0
CELL = 80.0
COLUMNS = 15
ROWS = 10
FRAMES = 150
STEP = 0.04
TEAMS = new ["red", "blue"]

// Only arithmetic and square roots are used, so that every machine rounds alike.
Vector = (across, down) -> {
    x = across
    y = down
    plus = (other) -> { return new Vector(x + other.x, y + other.y) }
    minus = (other) -> { return new Vector(x - other.x, y - other.y) }
    times = (factor) -> { return new Vector(x * factor, y * factor) }
    dot = (other) -> { return x * other.x + y * other.y }
    length = () -> { return sqrt(x * x + y * y) }
    unit = () -> {
        var size = length()
        return size == 0.0 ? new Vector(1.0, 0.0) : new Vector(x / size, y / size)
    }
    distanceTo = (other) -> {
        var dx = x - other.x
        var dy = y - other.y
        return sqrt(dx * dx + dy * dy)
    }
    addScaled = (other, factor) -> {
        x += other.x * factor
        y += other.y * factor
    }
    scale = (factor) -> {
        x *= factor
        y *= factor
    }
    return this
}

Random = (start) -> {
    seed = start
    between = (low, high) -> {
        seed = seed * 16807 % 2147483647
        return low + (high - low) * (seed / 2147483647.0)
    }
    place = () -> { return new Vector(between(0.0, WIDTH), between(0.0, HEIGHT)) }
    velocity = (low, high) -> {
        var direction = new Vector(between(-1.0, 1.0), between(-1.0, 1.0))
        return direction.unit().times(between(low, high))
    }
    return this
}

EventBus = () -> {
    listeners = new {}
    on = (topic, listener) -> {
        if (listeners[topic] == undef) listeners[topic] = new []
        listeners[topic] += listener
    }
    emit = (topic, event) -> {
        var list = listeners[topic]
        if (list == undef) return
        for (i = 0; i < list.length; i++) list[i](event)
    }
    return this
}

// Sorts entities into square cells, so that only neighbours need to be compared.
Grid = () -> {
    cells = new {}
    clear = () -> { cells = new {} }
    columnOf = (x) -> { return max(0, min(COLUMNS - 1, floor(x / CELL))) }
    rowOf = (y) -> { return max(0, min(ROWS - 1, floor(y / CELL))) }
    insert = (entity) -> {
        var key = rowOf(entity.position.y) * COLUMNS + columnOf(entity.position.x)
        if (cells[key] == undef) cells[key] = new []
        cells[key] += entity
    }
    forEachNear = (point, reach, visit) -> {
        var left = columnOf(point.x - reach)
        var right = columnOf(point.x + reach)
        var bottom = rowOf(point.y + reach)
        for (row = rowOf(point.y - reach); row <= bottom; row++) {
            for (column = left; column <= right; column++) {
                var cell = cells[row * COLUMNS + column]
                if (cell == undef) continue
                for (i = 0; i < cell.length; i++) visit(cell[i])
            }
        }
    }
    return this
}

// Entities

wrap = (value, limit) -> {
    if (value < 0.0) return value + limit
    return value >= limit ? value - limit : value
}

Entity = (name, place, speed, size) -> {
    kind = name
    position = place
    velocity = speed
    radius = size
    id = 0
    team = "none"
    alive = true
    solid = true
    move = () -> {
        position.addScaled(velocity, STEP)
        position.x = wrap(position.x, WIDTH)
        position.y = wrap(position.y, HEIGHT)
    }
    update = (world) -> { move() }
    touches = (other) -> { return position.distanceTo(other.position) < radius + other.radius }
    collide = (world, other) -> { }
    damage = (world, attacker) -> { }
    die = () -> { alive = false }
    return this
}

// An entity that goes away by itself.
Transient = (name, place, speed, size, seconds) -> {
    Entity(name, place, speed, size)
    remaining = seconds
    age = () -> {
        remaining -= STEP
        if (remaining <= 0.0) die()
    }
    update = (world) -> {
        move()
        age()
    }
    return this
}

Particle = (place, speed, seconds) -> {
    Transient("particle", place, speed, 1.0, seconds)
    solid = false
    update = (world) -> {
        velocity.scale(0.94)
        move()
        age()
    }
    return this
}

Bullet = (place, speed, side) -> {
    Transient("bullet", place, speed, 2.0, 0.9)
    team = side
    collide = (world, other) -> {
        if (other.team == team || other.kind == "bullet" || other.kind == "crate") return
        other.damage(world, this)
        die()
    }
    return this
}

Crate = (place, speed) -> {
    Transient("crate", place, speed, 10.0, 4.0)
    collide = (world, other) -> {
        if (other.kind != "ship") return
        other.health++
        world.bus.emit("collected", new { team = other.team })
        die()
    }
    return this
}

// An entity that can be shot to pieces.
Body = (name, place, speed, size, hits, worth) -> {
    Entity(name, place, speed, size)
    health = hits
    breakUp = (world) -> { }
    damage = (world, attacker) -> {
        health--
        world.bus.emit("hit", new { place = attacker.position })
        if (health > 0) return
        die()
        breakUp(world)
        var victim = this
        world.bus.emit("destroyed", new {
            kind = victim.kind
            place = victim.position
            team = attacker.team
            points = worth
        })
    }
    bounceOff = (other) -> {
        var normal = position.minus(other.position).unit()
        var approach = velocity.dot(normal)
        if (approach < 0.0) velocity.addScaled(normal, -2.0 * approach)
        return approach < 0.0
    }
    return this
}

Rock = (place, speed, grade) -> {
    Body("rock", place, speed, 10.0 * grade, grade, 80 - 20 * grade)
    collide = (world, other) -> {
        if (other.kind == "rock" && bounceOff(other)) world.bus.emit("bounced", this)
    }
    breakUp = (world) -> {
        if (grade == 1) return
        for (i = 0; i < 2; i++) {
            var kick = world.random.velocity(20.0, 60.0)
            world.spawn(new Rock(position.plus(kick.times(0.2)), velocity.plus(kick), grade - 1))
        }
    }
    return this
}

// A body that turns toward the nearest prey and shoots at it.
Craft = (name, place, side, hits, worth, reloadTime) -> {
    Body(name, place, new Vector(0.0, 0.0), 12.0, hits, worth)
    team = side
    heading = new Vector(1.0, 0.0)
    cooldown = 0.0
    update = (world) -> {
        var target = world.nearest(this, 200.0)
        cooldown -= STEP
        if (target != undef) {
            var aim = target.position.plus(target.velocity.times(0.3)).minus(position).unit()
            heading = heading.plus(aim.times(0.35)).unit()
            if (cooldown <= 0.0 && heading.dot(aim) > 0.9) fire(world)
        }
        this.steer(world, target)
        velocity.scale(0.97)
        move()
    }
    fire = (world) -> {
        cooldown = reloadTime
        world.spawn(new Bullet(position.plus(heading.times(16.0)), velocity.plus(heading.times(300.0)), team))
    }
    collide = (world, other) -> {
        if (other.kind == "rock" && bounceOff(other)) damage(world, other)
    }
    return this
}

Ship = (place, side) -> {
    Craft("ship", place, side, 4, 200, 0.25)
    hunts = (other) -> { return other.kind == "rock" || other.kind == "saucer" }
    steer = (world, target) -> {
        if (target != undef && position.distanceTo(target.position) < 90.0) return
        velocity.addScaled(heading, 140.0 * STEP)
        if (world.frame % 3 == 0) {
            world.spawn(new Particle(position.minus(heading.times(12.0)), heading.times(-80.0), 0.4))
        }
    }
    return this
}

Saucer = (place) -> {
    Craft("saucer", place, "alien", 3, 500, 0.6)
    hunts = (other) -> { return other.kind == "ship" }
    steer = (world, target) -> { velocity.addScaled(world.random.velocity(100.0, 500.0), STEP) }
    breakUp = (world) -> { world.spawn(new Crate(position.plus(heading), velocity.times(0.5))) }
    return this
}

World = (generator) -> {
    random = generator
    bus = new EventBus()
    grid = new Grid()
    entities = new []
    arrivals = new []
    spawned = 0
    frame = 0

    spawn = (entity) -> {
        entity.id = spawned++
        arrivals += entity
    }
    burst = (place, count) -> {
        for (i = 0; i < count; i++) {
            spawn(new Particle(new Vector(place.x, place.y), random.velocity(30.0, 160.0), random.between(0.3, 1.0)))
        }
    }
    nearest = (hunter, reach) -> {
        var best = undef
        var bestDistance = reach
        grid.forEachNear(hunter.position, reach, (other) -> {
            if (!other.alive || !hunter.hunts(other)) return
            var distance = hunter.position.distanceTo(other.position)
            if (distance < bestDistance) {
                best = other
                bestDistance = distance
            }
        })
        return best
    }
    collideWithNeighbours = (entity) -> {
        var world = this
        grid.forEachNear(entity.position, entity.radius + 30.0, (other) -> {
            if (other.id > entity.id && entity.alive && other.alive && entity.touches(other)) {
                entity.collide(world, other)
                if (entity.alive && other.alive) other.collide(world, entity)
            }
        })
    }
    sweep = () -> {
        var survivors = new []
        for (i = 0; i < entities.length; i++) {
            if (entities[i].alive) survivors += entities[i]
        }
        for (i = 0; i < arrivals.length; i++) survivors += arrivals[i]
        entities = survivors
        arrivals = new []
    }
    tick = () -> {
        bus.emit("frame", frame)
        for (i = 0; i < entities.length; i++) entities[i].update(this)
        grid.clear()
        for (i = 0; i < entities.length; i++) {
            if (entities[i].solid) grid.insert(entities[i])
        }
        for (i = 0; i < entities.length; i++) {
            if (entities[i].solid) collideWithNeighbours(entities[i])
        }
        sweep()
        frame++
    }
    return this
}

playRound = (random, totals) -> {
    var world = new World(random)
    var addRock = () -> { world.spawn(new Rock(random.place(), random.velocity(15.0, 70.0), 3)) }
    for (i = 0; i < 30; i++) addRock()
    for (i = 0; i < 10; i++) world.spawn(new Ship(random.place(), TEAMS[i % 2]))

    world.bus.on("frame", (frame) -> {
        if (frame % 10 == 0) addRock()
        if (frame % 30 == 0) world.spawn(new Saucer(random.place()))
    })
    world.bus.on("hit", (event) -> { world.burst(event.place, 2) })
    world.bus.on("destroyed", (event) -> { world.burst(event.place, event.kind == "rock" ? 6 : 16) })
    world.bus.on("destroyed", (event) -> {
        totals.destroyed[event.kind]++
        totals.scores[event.team] += event.points
    })
    world.bus.on("collected", (event) -> { totals.scores[event.team] += 75 })
    world.bus.on("bounced", (rock) -> { totals.bounces++ })

    while (world.frame < FRAMES) world.tick()

    totals.spawned += world.spawned
    for (i = 0; i < world.entities.length; i++) {
        var position = world.entities[i].position
        totals.hash = (totals.hash * 31 + floor(abs(position.x + 3.0 * position.y))) % 1000000007
    }
}

main = () -> {
    var random = new Random(90210)
    var scores = new { red = 0; blue = 0; alien = 0; none = 0 }
    var destroyed = new { rock = 0; ship = 0; saucer = 0 }
    var totals = new { scores = scores; destroyed = destroyed; bounces = 0; spawned = 0; hash = 0 }
    for (round = 0; round < N; round++) playRound(random, totals)
    print("scores: red " + scores.red + ", blue " + scores.blue + ", alien " + scores.alien)
    print("destroyed: " + destroyed.rock + " rocks, " + destroyed.ship + " ships, " + destroyed.saucer + " saucers")
    print("spawned: " + totals.spawned)
    print("bounces: " + totals.bounces)
    print("checksum: " + totals.hash)
}

main()

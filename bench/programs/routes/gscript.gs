// Analyses generated road and rail networks: quickest journeys, fewest stops, districts and a spanning tree.
// Exercises graphs of objects, a binary heap with a comparator, callbacks, recursion and lookups by name.
module Routes
import System
import Math
import Text

N = 50

SIDE = 30
PREFIXES = new ["Ash", "Bram", "Cold", "Dun", "Elm", "Fox", "Glen", "Hart", "Ivy", "King"]
SUFFIXES = new ["bury", "field", "ford", "gate", "ham", "mouth", "stead", "ton", "wick"]

Random = (seed) -> {
    state = seed
    below = (limit) -> {
        state = state * 16807 % 2147483647
        return state % limit
    }
    pick = (items) -> { return items[below(items.length)] }
    return this
}

forEach = (items, visit) -> {
    for (i = 0; i < items.length; i++) visit(items[i])
}

// Containers

Heap = (precedes) -> {
    items = new []
    size = 0
    isEmpty = () -> { return size == 0 }
    swap = (i, j) -> {
        var item = items[i]
        items[i] = items[j]
        items[j] = item
    }
    push = (item) -> {
        var child = size++
        items[child] = item
        while (child > 0) {
            var parent = (child - 1) / 2
            if (!precedes(items[child], items[parent])) break
            swap(child, parent)
            child = parent
        }
    }
    pop = () -> {
        var top = items[0]
        size--
        items[0] = items[size]
        items[size] = undef
        var parent = 0
        while (2 * parent + 1 < size) {
            var child = 2 * parent + 1
            if (child + 1 < size && precedes(items[child + 1], items[child])) child++
            if (!precedes(items[child], items[parent])) break
            swap(child, parent)
            parent = child
        }
        return top
    }
    return this
}

Queue = () -> {
    items = new []
    head = 0
    isEmpty = () -> { return head == items.length }
    add = (item) -> { items += item }
    take = () -> { return items[head++] }
    return this
}

DisjointSets = (count) -> {
    parents = new []
    sizes = new []
    for (i = 0; i < count; i++) {
        parents += i
        sizes += 1
    }
    find = (member) -> {
        if (parents[member] != member) parents[member] = find(parents[member])
        return parents[member]
    }
    // Yields whether the two were apart.
    unite = (a, b) -> {
        var first = find(a)
        var second = find(b)
        if (first == second) return false
        var larger = sizes[first] < sizes[second] ? second : first
        var smaller = larger == first ? second : first
        parents[smaller] = larger
        sizes[larger] += sizes[smaller]
        return true
    }
    return this
}

// The network. Lengths are in metres, and times in seconds.

Town = (id, name, x, y) -> {
    this.id = id
    this.name = name
    this.x = x
    this.y = y
    exits = new []
    distanceTo = (other) -> {
        var dx = other.x - x
        var dy = other.y - y
        return floor(sqrt(dx * dx + dy * dy))
    }
    return this
}

Link = (from, to) -> {
    this.from = from
    this.to = to
    metres = from.distanceTo(to)
    fare = () -> { return 0 }
    return this
}

Road = (from, to, speed) -> {
    Link(from, to)
    duration = () -> { return this.metres / speed }
    return this
}

TollRoad = (from, to, toll) -> {
    Road(from, to, 30)
    fare = () -> { return toll }
    return this
}

Railway = (from, to, wait) -> {
    Link(from, to)
    duration = () -> { return wait + this.metres / 45 }
    fare = () -> { return 100 + this.metres / 80 }
    return this
}

Network = () -> {
    towns = new []
    links = new []
    byName = new {}
    addTown = (stem, x, y) -> {
        var name = stem
        for (n = 2; byName[name] != undef; n++) name = stem + " " + n
        var town = new Town(towns.length, name, x, y)
        towns += town
        byName[name] = town
    }
    addLink = (link) -> {
        links += link
        link.from.exits += link
    }
    find = (name) -> {
        var town = byName[name]
        if (town == undef) throw "no town is called " + name
        return town
    }
    return this
}

buildRoad = (network, random, a, b) -> {
    var kind = random.below(20)
    var speed = 10 + random.below(12)
    if (kind < 2) return
    if (kind < 4) {
        network.addLink(new TollRoad(a, b, 10 * speed))
        network.addLink(new TollRoad(b, a, 10 * speed))
        return
    }
    // Some roads are one-way.
    if (kind >= 8) network.addLink(new Road(a, b, speed))
    if (kind < 16) network.addLink(new Road(b, a, speed))
}

buildNetwork = (random) -> {
    var network = new Network()
    for (row = 0; row < SIDE; row++) {
        for (column = 0; column < SIDE; column++) {
            var stem = random.pick(PREFIXES) + random.pick(SUFFIXES)
            network.addTown(stem, column * 2000 + random.below(1500), row * 2000 + random.below(1500))
        }
    }
    var towns = network.towns
    for (i = 0; i < towns.length; i++) {
        if (i % SIDE < SIDE - 1) buildRoad(network, random, towns[i], towns[i + 1])
        if (i + SIDE < towns.length) buildRoad(network, random, towns[i], towns[i + SIDE])
    }
    for (line = 0; line < 8; line++) {
        var wait = 60 + random.below(240)
        var station = random.pick(towns)
        for (stop = 0; stop < 8; stop++) {
            var next = towns[(station.id + 3 * SIDE + random.below(7)) % towns.length]
            network.addLink(new Railway(station, next, wait))
            network.addLink(new Railway(next, station, wait))
            station = next
        }
    }
    return network
}

// The analyses

Journey = (town, cost, link, previous) -> {
    this.town = town
    this.cost = cost
    this.link = link
    this.previous = previous
    totalFare = () -> { return previous == undef ? 0 : previous.totalFare() + link.fare() }
    stops = () -> {
        var names = previous == undef ? new [] : previous.stops()
        names += town.name
        return names
    }
    return this
}

// Dijkstra's algorithm. Yields undef if there is no way through.
bestJourney = (network, fromName, toName, costOf) -> {
    var start = network.find(fromName)
    var goal = network.find(toName)
    var lowest = new []
    forEach(network.towns, (town) -> { lowest += 1000000000 })
    var frontier = new Heap((a, b) -> { return a.cost < b.cost })
    lowest[start.id] = 0
    frontier.push(new Journey(start, 0, undef, undef))
    while (!frontier.isEmpty()) {
        var journey = frontier.pop()
        if (journey.town == goal) return journey
        if (journey.cost > lowest[journey.town.id]) continue
        var exits = journey.town.exits
        for (i = 0; i < exits.length; i++) {
            var link = exits[i]
            var cost = journey.cost + costOf(link)
            if (cost < lowest[link.to.id]) {
                lowest[link.to.id] = cost
                frontier.push(new Journey(link.to, cost, link, journey))
            }
        }
    }
    return undef
}

// Calls visit(town, hops) for every town that can be reached, the nearest first.
breadthFirst = (start, visit) -> {
    var hops = new [start.name => 0]
    var queue = new Queue()
    queue.add(start)
    while (!queue.isEmpty()) {
        var town = queue.take()
        var count = hops[town.name]
        visit(town, count)
        for (i = 0; i < town.exits.length; i++) {
            var neighbour = town.exits[i].to
            if (hops[neighbour.name] == undef) {
                hops[neighbour.name] = count + 1
                queue.add(neighbour)
            }
        }
    }
}

// The strongly connected components, by Tarjan's algorithm.
districtsOf = (network) -> {
    var districts = new []
    var marks = new []
    var stack = new []
    var depth = 0
    var visited = 0
    var explore = (town) -> {
        var mark = new { order = visited; low = visited; open = true }
        visited++
        marks[town.id] = mark
        stack[depth++] = town
        for (i = 0; i < town.exits.length; i++) {
            var neighbour = town.exits[i].to
            var seen = marks[neighbour.id]
            if (seen == undef) mark.low = min(mark.low, explore(neighbour))
            else if (seen.open) mark.low = min(mark.low, seen.order)
        }
        if (mark.low == mark.order) {
            var district = new []
            var member = undef
            while (member != town) {
                depth--
                member = stack[depth]
                marks[member.id].open = false
                district += member
            }
            districts += district
        }
        return mark.low
    }
    forEach(network.towns, (town) -> {
        if (marks[town.id] == undef) explore(town)
    })
    return districts
}

// Kruskal's algorithm, which takes every link to run both ways.
spanningTree = (network) -> {
    var candidates = new Heap((a, b) -> { return a.metres < b.metres })
    forEach(network.links, (link) -> { candidates.push(link) })
    var sets = new DisjointSets(network.towns.length)
    var tree = new []
    while (!candidates.isEmpty() && tree.length < network.towns.length - 1) {
        var link = candidates.pop()
        if (sets.unite(link.from.id, link.to.id)) tree += link
    }
    return tree
}

PREFERENCES = new [
    (link) -> { return link.duration() },
    (link) -> { return link.metres },
    (link) -> { return link.duration() + 2 * link.fare() }
]

main = () -> {
    var random = new Random(48271)
    var totals = new { cost = 0; fares = 0; text = 0; stranded = 0; hops = 0; districts = 0; largest = 0; cable = 0 }
    for (round = 0; round < N; round++) {
        var network = buildNetwork(random)
        for (trip = 0; trip < 12; trip++) {
            var from = random.pick(network.towns).name
            var to = random.pick(network.towns).name
            var journey = bestJourney(network, from, to, PREFERENCES[trip % PREFERENCES.length])
            if (journey == undef) {
                totals.stranded++
                continue
            }
            totals.cost += journey.cost
            totals.fares += journey.totalFare()
            totals.text += join(journey.stops(), " - ").length
        }
        for (search = 0; search < 6; search++) {
            breadthFirst(random.pick(network.towns), (town, hops) -> { totals.hops += hops })
        }
        var largest = 0
        forEach(districtsOf(network), (district) -> {
            totals.districts++
            largest = max(largest, district.length)
        })
        totals.largest += largest
        forEach(spanningTree(network), (link) -> { totals.cable += link.metres })
    }
    print("journeys cost " + totals.cost + " with fares " + totals.fares + ", " + totals.stranded + " impossible")
    print("itineraries " + totals.text)
    print("hops " + totals.hops)
    print("districts " + totals.districts + ", towns in the largest " + totals.largest)
    print("spanning trees " + totals.cable)
}

main()

// Simulates days in a warehouse, event by event: orders are picked, packed and shipped, and shelves are refilled.
// Exercises a priority queue, class hierarchies with small methods, short-lived objects, maps and callbacks.
module Warehouse
import System
import Math

N = 30

DAY = 86400
AISLES = 20
PRODUCTS = 300
FAMILIES = new ["tool", "book", "toy", "lamp", "shoe", "tea"]
REGIONS = new ["north", "east", "south", "west"]

Random = (start) -> {
    seed = start
    below = (limit) -> {
        seed = seed * 16807 % 2147483647
        return seed % limit
    }
    between = (low, high) -> { return low + below(high - low + 1) }
    choose = (items) -> { return items[below(items.length)] }
    return this
}

// A binary heap of events, earliest first.
EventQueue = () -> {
    heap = new []
    size = 0
    isEmpty = () -> { return size == 0 }
    push = (event) -> {
        var i = size++
        while (i > 0) {
            var parent = (i - 1) / 2
            if (!event.precedes(heap[parent])) break
            heap[i] = heap[parent]
            i = parent
        }
        heap[i] = event
    }
    pop = () -> {
        var first = heap[0]
        size--
        var last = heap[size]
        var i = 0
        while (2 * i + 1 < size) {
            var child = 2 * i + 1
            if (child + 1 < size && heap[child + 1].precedes(heap[child])) child++
            if (!heap[child].precedes(last)) break
            heap[i] = heap[child]
            i = child
        }
        heap[i] = last
        heap[size] = undef
        return first
    }
    return this
}

Fifo = () -> {
    head = undef
    tail = undef
    isEmpty = () -> { return head == undef }
    put = (item) -> {
        var node = new { value = item; next = undef }
        if (head == undef) head = node
        else tail.next = node
        tail = node
    }
    take = () -> {
        var item = head.value
        head = head.next
        return item
    }
    return this
}

// Stock and orders

Bin = (binNumber, units) -> {
    number = binNumber
    quantity = units
    aisle = () -> { return number / 100 }
    shelf = () -> { return number % 100 }
    distanceTo = (other) -> { return 3 * abs(aisle() - other.aisle()) + abs(shelf() - other.shelf()) }
    return this
}

Product = (code, cents, grams, where) -> {
    sku = code
    price = cents
    weight = grams
    binNumber = where
    onOrder = false
    return this
}

Order = (time, destination, isExpress) -> {
    placed = time
    region = destination
    express = isExpress
    lines = new []
    add = (code, count) -> { lines += new { sku = code; wanted = count; picked = 0 } }
    sum = (measure) -> {
        var total = 0
        for (i = 0; i < lines.length; i++) total += measure(lines[i])
        return total
    }
    units = () -> { return sum((line) -> { return line.picked }) }
    return this
}

// Workers take jobs from a station. `perform` does a job and yields how long it takes; `finish` passes it on.

Station = () -> {
    urgent = new Fifo()
    normal = new Fifo()
    idle = new Fifo()
    submit = (job, isUrgent) -> {
        if (!idle.isEmpty()) idle.take().start(job)
        else if (isUrgent) urgent.put(job)
        else normal.put(job)
    }
    offer = (worker) -> {
        if (!urgent.isEmpty()) worker.start(urgent.take())
        else if (!normal.isEmpty()) worker.start(normal.take())
        else idle.put(worker)
    }
    return this
}

Worker = (simulation, post) -> {
    sim = simulation
    station = post
    role = "worker"
    fatigue = 0
    stamina = () -> { return 7200 }
    start = (job) -> {
        var duration = this.perform(job)
        fatigue += duration
        sim.notify("work", new { role = role; seconds = duration })
        sim.schedule(duration, new JobDone(this, job))
    }
    resume = () -> {
        if (fatigue > stamina()) {
            fatigue = 0
            sim.schedule(600, new BreakOver(this))
        } else {
            station.offer(this)
        }
    }
    return this
}

Picker = (simulation) -> {
    Worker(simulation, simulation.picking)
    role = "picker"
    travelTime = (distance) -> { return distance }
    perform = (order) -> {
        var position = sim.dock
        var seconds = 0
        for (i = 0; i < order.lines.length; i++) {
            var line = order.lines[i]
            var product = sim.products[line.sku]
            var bin = sim.bins[product.binNumber]
            line.picked = sim.withdraw(product, line.wanted)
            seconds += travelTime(position.distanceTo(bin)) + 4 * line.picked
            position = bin
        }
        return seconds + travelTime(position.distanceTo(sim.dock))
    }
    finish = (order) -> {
        if (order.units() == 0) sim.notify("cancelled", order)
        else sim.packing.submit(order, order.express)
    }
    return this
}

Robot = (simulation) -> {
    Picker(simulation)
    role = "robot"
    travelTime = (distance) -> { return 5 + distance / 2 }
    stamina = () -> { return 20000 }
    return this
}

Packer = (simulation) -> {
    Worker(simulation, simulation.packing)
    role = "packer"
    perform = (order) -> {
        var products = sim.products
        var grams = order.sum((line) -> { return line.picked * products[line.sku].weight })
        return 30 + 5 * order.units() + grams / 500
    }
    finish = (order) -> { sim.bays[order.region] += order }
    return this
}

Stocker = (simulation) -> {
    Worker(simulation, simulation.receiving)
    role = "stocker"
    stamina = () -> { return 5400 }
    perform = (pallet) -> { return 2 * sim.dock.distanceTo(sim.bins[pallet.product.binNumber]) + pallet.units }
    finish = (pallet) -> {
        sim.bins[pallet.product.binNumber].quantity += pallet.units
        pallet.product.onOrder = false
    }
    return this
}

// Events

Event = (name) -> {
    kind = name
    time = 0
    serial = 0
    precedes = (other) -> { return time < other.time || time == other.time && serial < other.serial }
    return this
}

OrderArrives = () -> {
    Event("order")
    fire = (sim) -> {
        var random = sim.random
        var order = new Order(sim.now, random.choose(REGIONS), random.below(8) == 0)
        for (count = random.between(1, 5); count > 0; count--) {
            var rank = min(random.below(PRODUCTS), random.below(PRODUCTS))
            order.add(sim.skus[rank], random.between(1, 4))
        }
        sim.picking.submit(order, order.express)
        if (sim.now < DAY) sim.schedule(random.between(5, 85), new OrderArrives())
    }
    return this
}

JobDone = (worker, job) -> {
    Event("job")
    fire = (sim) -> {
        worker.finish(job)
        worker.resume()
    }
    return this
}

BreakOver = (worker) -> {
    Event("break")
    fire = (sim) -> { worker.resume() }
    return this
}

Delivery = (item, count) -> {
    Event("delivery")
    fire = (sim) -> {
        var pallet = new { product = item; units = count }
        sim.receiving.submit(pallet, sim.bins[item.binNumber].quantity == 0)
    }
    return this
}

TruckLeaves = (region) -> {
    Event("truck")
    fire = (sim) -> {
        var load = sim.bays[region]
        sim.bays[region] = new []
        for (i = 0; i < load.length; i++) sim.notify("shipped", load[i])
        if (sim.now < DAY + 7200) sim.schedule(1800, new TruckLeaves(region))
    }
    return this
}

Simulation = (generator) -> {
    random = generator
    now = 0
    scheduled = 0
    queue = new EventQueue()
    listeners = new {}
    skus = new []
    products = new {}
    bins = new {}
    bays = new {}
    dock = new Bin(0, 0)
    picking = new Station()
    packing = new Station()
    receiving = new Station()

    on = (topic, listener) -> {
        if (listeners[topic] == undef) listeners[topic] = new []
        listeners[topic] += listener
    }
    notify = (topic, subject) -> {
        var list = listeners[topic]
        if (list == undef) return
        for (i = 0; i < list.length; i++) list[i](subject)
    }
    schedule = (delay, event) -> {
        event.time = now + delay
        event.serial = scheduled++
        queue.push(event)
    }
    withdraw = (product, wanted) -> {
        var bin = bins[product.binNumber]
        var taken = min(wanted, bin.quantity)
        bin.quantity -= taken
        if (taken < wanted) notify("shortage", wanted - taken)
        if (bin.quantity < 8 && !product.onOrder) {
            product.onOrder = true
            schedule(random.between(1800, 9000), new Delivery(product, 30))
        }
        return taken
    }
    hire = (count, Role) -> {
        for (i = 0; i < count; i++) {
            var worker = new Role(this)
            worker.resume()
        }
    }
    open = () -> {
        for (i = 0; i < PRODUCTS; i++) {
            var sku = random.choose(FAMILIES) + "-" + (1000 + i)
            var number = (1 + i % AISLES) * 100 + 2 * (i / AISLES)
            skus += sku
            products[sku] = new Product(sku, random.between(100, 5000), random.between(50, 3000), number)
            bins[number] = new Bin(number, random.between(10, 40))
        }
        for (i = 0; i < REGIONS.length; i++) {
            bays[REGIONS[i]] = new []
            schedule(450 * (i + 1), new TruckLeaves(REGIONS[i]))
        }
        hire(3, Picker)
        hire(1, Robot)
        hire(3, Packer)
        hire(2, Stocker)
        schedule(0, new OrderArrives())
    }
    run = () -> {
        while (!queue.isEmpty()) {
            var event = queue.pop()
            now = event.time
            event.fire(this)
            notify("event", event)
        }
    }
    return this
}

// Statistics

Tally = () -> {
    count = 0
    total = 0
    largest = 0
    record = (value) -> {
        count++
        total += value
        largest = max(largest, value)
    }
    describe = () -> { return count + " times, mean " + total / count + ", at most " + largest }
    return this
}

Totals = () -> {
    amounts = new {}
    add = (key, amount) -> { amounts[key] = (amounts[key] == undef ? 0 : amounts[key]) + amount }
    describe = (keys) -> {
        var text = ""
        for (i = 0; i < keys.length; i++) text += " " + keys[i] + "=" + amounts[keys[i]]
        return text
    }
    return this
}

main = () -> {
    var random = new Random(20240)
    var events = new Totals()
    var busy = new Totals()
    var revenue = new Totals()
    var express = new Tally()
    var standard = new Tally()
    var shortages = new Tally()
    var cancelled = 0
    for (day = 0; day < N; day++) {
        var sim = new Simulation(random)
        sim.on("event", (event) -> { events.add(event.kind, 1) })
        sim.on("work", (work) -> { busy.add(work.role, work.seconds) })
        sim.on("shortage", (units) -> { shortages.record(units) })
        sim.on("cancelled", (order) -> { cancelled++ })
        sim.on("shipped", (order) -> {
            var tally = order.express ? express : standard
            tally.record(sim.now - order.placed)
        })
        sim.on("shipped", (order) -> {
            revenue.add(order.region, order.sum((line) -> { return line.picked * sim.products[line.sku].price }))
        })
        sim.open()
        sim.run()
    }
    print("events:" + events.describe(new ["order", "job", "break", "delivery", "truck"]))
    print("busy:" + busy.describe(new ["picker", "robot", "packer", "stocker"]))
    print("revenue:" + revenue.describe(REGIONS))
    print("express: " + express.describe())
    print("standard: " + standard.describe())
    print("shortages: " + shortages.describe())
    print("cancelled: " + cancelled)
}

main()

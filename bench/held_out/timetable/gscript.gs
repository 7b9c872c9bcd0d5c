// Draws up the weekly timetables of random schools, by backtracking search with constraint propagation.
// Exercises a hierarchy of constraint classes, arrays as domains, a trail for undoing, recursion and callbacks.
module Timetable
import System
import Math

N = 30

DAYS = 5
PERIODS = 6
SLOTS = DAYS * PERIODS
CLASSES = 6
MAX_FAILURES = 150
SUBJECTS = new [
    new { name = "maths"; hours = 5; teachers = 2; room = "plain" },
    new { name = "language"; hours = 4; teachers = 2; room = "plain" },
    new { name = "history"; hours = 3; teachers = 1; room = "plain" },
    new { name = "french"; hours = 3; teachers = 1; room = "plain" },
    new { name = "physics"; hours = 3; teachers = 2; room = "lab" },
    new { name = "biology"; hours = 3; teachers = 1; room = "lab" },
    new { name = "art"; hours = 2; teachers = 1; room = "plain" },
    new { name = "sport"; hours = 2; teachers = 2; room = "gym" }
]

Random = (start) -> {
    seed = start
    below = (limit) -> {
        seed = seed * 16807 % 2147483647
        return seed % limit
    }
    return this
}

dayOf = (slot) -> { return slot / PERIODS }
periodOf = (slot) -> { return slot % PERIODS }

// Remembers every removal from a domain, so that the search can go back.
Trail = () -> {
    entries = new []
    height = 0
    record = (lesson, slot) -> { entries[height++] = new { variable = lesson; value = slot } }
    undoTo = (mark) -> {
        while (height > mark) {
            height--
            entries[height].variable.restore(entries[height].value)
        }
    }
    return this
}

// A lesson, and the slots that it may still take. A method that narrows it yields false if none would be left.
Variable = (owner) -> {
    solver = owner
    allowed = new []
    for (i = 0; i < SLOTS; i++) allowed += true
    size = SLOTS
    constraints = new []

    isFixed = () -> { return size == 1 }
    allows = (slot) -> { return allowed[slot] }
    first = () -> {
        var slot = 0
        while (!allowed[slot]) slot++
        return slot
    }
    last = () -> {
        var slot = SLOTS - 1
        while (!allowed[slot]) slot--
        return slot
    }
    remove = (slot) -> {
        if (!allowed[slot]) return true
        if (size == 1) return false
        allowed[slot] = false
        size--
        solver.narrowed(this, slot)
        return true
    }
    removeIf = (rejects) -> {
        for (slot = 0; slot < SLOTS; slot++) {
            if (allowed[slot] && rejects(slot) && !remove(slot)) return false
        }
        return true
    }
    fix = (chosen) -> { return removeIf((slot) -> { return slot != chosen }) }
    restore = (slot) -> {
        allowed[slot] = true
        size++
    }
    return this
}

// Constraints. `propagate` yields false at a dead end, and `holds` checks a finished timetable.

Constraint = (lessons) -> {
    variables = lessons
    queued = false
    weight = 1
    wakesFor = (variable) -> { return variable.isFixed() }
    return this
}

Unavailable = (lessons, isBlocked) -> {
    Constraint(lessons)
    wakesFor = (variable) -> { return false }
    propagate = () -> {
        for (i = 0; i < variables.length; i++) {
            if (!variables[i].removeIf(isBlocked)) return false
        }
        return true
    }
    holds = () -> {
        for (i = 0; i < variables.length; i++) {
            if (isBlocked(variables[i].first())) return false
        }
        return true
    }
    return this
}

Pair = (a, b) -> {
    Constraint(new [a, b])
    earlier = a
    later = b
    wakesFor = (variable) -> { return true }
    holds = () -> { return this.accepts(earlier.first(), later.first()) }
    return this
}

OnEarlierDay = (a, b) -> {
    Pair(a, b)
    accepts = (x, y) -> { return dayOf(x) < dayOf(y) }
    propagate = () -> {
        var low = earlier.first()
        var high = later.last()
        return later.removeIf((slot) -> { return !accepts(low, slot) })
            && earlier.removeIf((slot) -> { return !accepts(slot, high) })
    }
    return this
}

DoublePeriod = (a, b) -> {
    Pair(a, b)
    accepts = (x, y) -> { return y == x + 1 && dayOf(x) == dayOf(y) }
    propagate = () -> {
        return a.removeIf((slot) -> { return periodOf(slot) == PERIODS - 1 || !b.allows(slot + 1) })
            && b.removeIf((slot) -> { return periodOf(slot) == 0 || !a.allows(slot - 1) })
    }
    return this
}

// At most `limit` of the lessons share a bucket. A subclass says what the buckets are.
Capacity = (lessons, limit, buckets) -> {
    Constraint(lessons)
    fullBuckets = () -> {
        var counts = new []
        var full = new []
        for (i = 0; i < buckets; i++) counts += 0
        for (i = 0; i < variables.length; i++) {
            if (!variables[i].isFixed()) continue
            var bucket = this.bucketOf(variables[i].first())
            counts[bucket]++
            if (counts[bucket] > limit) return undef
            if (counts[bucket] == limit) full += bucket
        }
        return full
    }
    propagate = () -> {
        var full = fullBuckets()
        if (full == undef) return false
        for (i = 0; i < variables.length; i++) {
            var variable = variables[i]
            if (variable.isFixed()) continue
            for (j = 0; j < full.length; j++) {
                if (!this.exclude(variable, full[j])) return false
            }
        }
        return true
    }
    holds = () -> { return fullBuckets() != undef }
    return this
}

AtOnce = (lessons, limit) -> {
    Capacity(lessons, limit, SLOTS)
    bucketOf = (slot) -> { return slot }
    exclude = (variable, slot) -> { return variable.remove(slot) }
    return this
}

NoClash = (lessons) -> {
    AtOnce(lessons, 1)
    return this
}

PerDay = (lessons, limit) -> {
    Capacity(lessons, limit, DAYS)
    bucketOf = (slot) -> { return dayOf(slot) }
    exclude = (variable, day) -> {
        for (period = 0; period < PERIODS; period++) {
            if (!variable.remove(day * PERIODS + period)) return false
        }
        return true
    }
    return this
}

// The search takes the lesson with the lowest `rankLesson`, and tries its slot with the lowest `rankSlot`.
Solver = (strategy) -> {
    variables = new []
    constraints = new []
    trail = new Trail()
    agenda = new []
    decisions = 0
    failures = 0
    propagations = 0

    newLesson = () -> {
        var variable = new Variable(this)
        variables += variable
        return variable
    }
    post = (constraint) -> {
        constraints += constraint
        for (i = 0; i < constraint.variables.length; i++) constraint.variables[i].constraints += constraint
        enqueue(constraint)
    }
    enqueue = (constraint) -> {
        constraint.queued = true
        agenda += constraint
    }
    narrowed = (variable, slot) -> {
        trail.record(variable, slot)
        for (i = 0; i < variable.constraints.length; i++) {
            var constraint = variable.constraints[i]
            if (!constraint.queued && constraint.wakesFor(variable)) enqueue(constraint)
        }
    }
    settle = () -> {
        var consistent = true
        for (i = 0; i < agenda.length; i++) {
            var constraint = agenda[i]
            constraint.queued = false
            if (!consistent) continue
            propagations++
            if (!constraint.propagate()) {
                constraint.weight++
                failures++
                consistent = false
            }
        }
        agenda = new []
        return consistent
    }
    chooseLesson = () -> {
        var best = undef
        var bestRank = 0
        for (i = 0; i < variables.length; i++) {
            if (variables[i].isFixed()) continue
            var rank = strategy.rankLesson(variables[i])
            if (best == undef || rank < bestRank) {
                best = variables[i]
                bestRank = rank
            }
        }
        return best
    }
    chooseSlot = (variable) -> {
        var best = undef
        var bestRank = 0
        for (slot = 0; slot < SLOTS; slot++) {
            if (!variable.allows(slot)) continue
            var rank = strategy.rankSlot(slot)
            if (best == undef || rank < bestRank) {
                best = slot
                bestRank = rank
            }
        }
        return best
    }
    search = () -> {
        while (failures < MAX_FAILURES && settle()) {
            var variable = chooseLesson()
            if (variable == undef) return true
            var slot = chooseSlot(variable)
            var mark = trail.height
            decisions++
            if (variable.fix(slot) && search()) return true
            trail.undoTo(mark)
            variable.remove(slot)
        }
        return false
    }
    verify = () -> {
        for (i = 0; i < constraints.length; i++) {
            if (!constraints[i].holds()) throw "the timetable breaks a constraint"
        }
    }
    return this
}

addTeacher = (solver, lessons, random) -> {
    var dayOff = random.below(DAYS)
    var meeting = random.below(SLOTS)
    var partTime = lessons.length < 10
    solver.post(new NoClash(lessons))
    solver.post(new PerDay(lessons, min(5, lessons.length / 4 + 1)))
    solver.post(new Unavailable(lessons, (slot) -> { return slot == meeting || partTime && dayOf(slot) == dayOff }))
}

buildSchool = (solver, random) -> {
    var byClass = new []
    var byRoom = new { plain = new []; lab = new []; gym = new [] }
    for (c = 0; c < CLASSES; c++) byClass += new []
    for (s = 0; s < SUBJECTS.length; s++) {
        var subject = SUBJECTS[s]
        var byTeacher = new []
        for (t = 0; t < subject.teachers; t++) byTeacher += new []
        var offset = random.below(CLASSES)
        for (c = 0; c < CLASSES; c++) {
            var previous = undef
            for (hour = 0; hour < subject.hours; hour++) {
                var lesson = solver.newLesson()
                byClass[c] += lesson
                byRoom[subject.room] += lesson
                byTeacher[(c + offset) % CLASSES * subject.teachers / CLASSES] += lesson
                if (hour == 1 && subject.room != "plain") solver.post(new DoublePeriod(previous, lesson))
                else if (hour > 0) solver.post(new OnEarlierDay(previous, lesson))
                previous = lesson
            }
        }
        for (t = 0; t < subject.teachers; t++) addTeacher(solver, byTeacher[t], random)
    }
    for (c = 0; c < CLASSES; c++) solver.post(new NoClash(byClass[c]))
    solver.post(new AtOnce(byRoom.plain, 5))
    solver.post(new AtOnce(byRoom.lab, 2))
    solver.post(new NoClash(byRoom.gym))
}

fewestSlots = (variable) -> { return variable.size }

mostTroubled = (variable) -> {
    var weight = 0
    for (i = 0; i < variable.constraints.length; i++) weight += variable.constraints[i].weight
    return variable.size * 1000 / weight
}

main = () -> {
    var random = new Random(4177)
    var strategies = new [
        new { rankLesson = mostTroubled; rankSlot = periodOf },
        new { rankLesson = fewestSlots; rankSlot = (slot) -> { return slot } },
        new { rankLesson = mostTroubled; rankSlot = (slot) -> { return random.below(100) } }
    ]
    var solved = 0
    var decisions = 0
    var failures = 0
    var propagations = 0
    var hash = 0
    for (school = 0; school < N; school++) {
        var solver = new Solver(strategies[school % strategies.length])
        buildSchool(solver, random)
        if (solver.search()) {
            solver.verify()
            solved++
            for (i = 0; i < solver.variables.length; i++) hash = (hash * 31 + solver.variables[i].first()) % 1000000007
        }
        decisions += solver.decisions
        failures += solver.failures
        propagations += solver.propagations
    }
    print("solved: " + solved + " of " + N)
    print("decisions: " + decisions)
    print("failures: " + failures)
    print("propagations: " + propagations)
    print("checksum: " + hash)
}

main()

// Writes a web server's log, parses it back into records, and fills a text template with a summary of them.
// Exercises building, splitting and searching text, maps keyed by text, callbacks, and sorting with a comparator.
module Reports
import System
import Math
import Text

N = 40

LINES = 1500
METHODS = new ["GET", "GET", "GET", "get", "POST", "PUT", "DELETE"]
SECTIONS = new ["shop", "blog", "api", "help", "account", "search", "media", "admin"]
PAGES = new ["index", "list", "detail", "edit", "history", "export", "preview", "settings", "feed"]
STATUSES = new [200, 200, 200, 200, 200, 200, 201, 302, 304, 403, 404, 500]
NAMES = new ["Ada", "Bram", "Chloe", "Daan", "Elif", "Femke", "Goran", "Hana", "Ivo", "Jun", "Kofi", "Lena"]
LANGUAGES = new ["en", "nl", "de", "fr", "es"]
AGENTS = new ["Firefox/128.0 (Linux)", "Chrome/126.0 (Windows)", "Safari/17.5 (iPhone)", "curl/8.5", "IndexBot/2.1"]

TEMPLATE = "TRAFFIC ON DAY {{day}}\n"
    + "{{requests}} requests, {{rejected}} unreadable lines, {{bytes|thousands}} bytes\n"
    + "{{#sections}}\n== {{name|upper}}: {{hits}} hits, median {{median}} ms, 95% within {{tail}} ms ==\n"
    + "{{#pages}}  {{name|left}}{{hits|right}}{{errors|right}}{{bytes|thousands|right}}\n{{/pages}}{{/sections}}"
    + "\nVisitors\n{{#users}}  {{name|title|left}}{{hits|right}}{{bytes|thousands|right}}  {{languages}}\n{{/users}}"
    + "\nFailures\n{{#failures}}  day {{day}} {{clock}} {{status}} {{method}} {{path}} ({{user|title}})\n{{/failures}}"

Random = (start) -> {
    seed = start
    below = (limit) -> {
        seed = seed * 16807 % 2147483647
        return seed % limit
    }
    choose = (items) -> { return items[below(items.length)] }
    return this
}

// Lists

map = (items, transform) -> {
    var result = new []
    for (i = 0; i < items.length; i++) result += transform(items[i])
    return result
}

filter = (items, accepts) -> {
    var result = new []
    for (i = 0; i < items.length; i++) {
        if (accepts(items[i])) result += items[i]
    }
    return result
}

sumOf = (items, measure) -> {
    var total = 0
    for (i = 0; i < items.length; i++) total += measure(items[i])
    return total
}

// The groups come in the order in which their keys first appear.
groupBy = (items, keyOf) -> {
    var groups = new []
    var byKey = new {}
    for (i = 0; i < items.length; i++) {
        var key = keyOf(items[i])
        var group = byKey[key]
        if (group == undef) {
            group = new { name = key; members = new [] }
            byKey[key] = group
            groups += group
        }
        group.members += items[i]
    }
    return groups
}

// A stable merge sort, from the bottom up. It leaves `items` as it is.
sorted = (items, precedes) -> {
    var count = items.length
    var source = items
    for (width = 1; width < count; width *= 2) {
        var target = new []
        for (low = 0; low < count; low += 2 * width) {
            var middle = min(low + width, count)
            var high = min(low + 2 * width, count)
            var a = low
            var b = middle
            while (a < middle || b < high) {
                if (a == middle || b < high && precedes(source[b], source[a])) target += source[b++]
                else target += source[a++]
            }
        }
        source = target
    }
    return source
}

// Text

padLeft = (text, width, filler) -> {
    while (text.length < width) text = filler + text
    return text
}

padRight = (text, width) -> {
    while (text.length < width) text += " "
    return text
}

twoDigits = (number) -> { return padLeft("" + number, 2, "0") }

checksum = (hash, text) -> {
    for (i = 0; i < text.length; i++) hash = (hash * 31 + charCode(text, i)) % 1000000007
    return hash
}

FILTERS = new {
    upper = (text) -> { return Text.upper(text) }
    title = (text) -> { return Text.upper(substring(text, 0, 1)) + substring(text, 1, text.length) }
    left = (text) -> { return padRight(text, 24) }
    right = (text) -> { return padLeft(text, 10, " ") }
    thousands = (text) -> {
        var rest = ""
        var end = text.length
        for (; end > 3; end -= 3) rest = "," + substring(text, end - 3, end) + rest
        return substring(text, 0, end) + rest
    }
}

// Templates: {{name|filter|filter}} inserts a value, and {{#name}}...{{/name}} repeats for each item of a list.

Scope = (values, outer) -> {
    lookup = (name) -> {
        var value = values[name]
        return value == undef && outer != undef ? outer.lookup(name) : value
    }
    return this
}

Literal = (text) -> {
    render = (scope, output) -> { output += text }
    return this
}

Placeholder = (tag) -> {
    parts = split(tag, "|")
    render = (scope, output) -> {
        var text = "" + scope.lookup(parts[0])
        for (i = 1; i < parts.length; i++) text = FILTERS[parts[i]](text)
        output += text
    }
    return this
}

Block = () -> {
    children = new []
    add = (child) -> { children += child }
    renderChildren = (scope, output) -> {
        for (i = 0; i < children.length; i++) children[i].render(scope, output)
    }
    return this
}

Repeat = (name, enclosing) -> {
    Block()
    parent = enclosing
    render = (scope, output) -> {
        var items = scope.lookup(name)
        for (i = 0; i < items.length; i++) renderChildren(new Scope(items[i], scope), output)
    }
    return this
}

fillTemplate = (template, values) -> {
    var pieces = split(template, "{{")
    var block = new Block()
    block.add(new Literal(pieces[0]))
    for (i = 1; i < pieces.length; i++) {
        var piece = pieces[i]
        var close = indexOf(piece, "}}")
        if (piece[0] == "#") {
            var inner = new Repeat(substring(piece, 1, close), block)
            block.add(inner)
            block = inner
        } else if (piece[0] == "/") {
            block = block.parent
        } else {
            block.add(new Placeholder(substring(piece, 0, close)))
        }
        block.add(new Literal(substring(piece, close + 2, piece.length)))
    }
    var output = new []
    block.renderChildren(new Scope(values, undef), output)
    return join(output, "")
}

// The log: clock, user, request, status, bytes, time taken, agent. A few lines are damaged.

writeLog = (random) -> {
    var lines = new ["# clock,user,request,status,bytes,time,agent"]
    var second = 0
    for (i = 0; i < LINES; i++) {
        second += random.below(50)
        var clock = twoDigits(second / 3600) + ":" + twoDigits(second / 60 % 60) + ":" + twoDigits(second % 60)
        var user = random.choose(NAMES) + random.below(10)
        var request = random.choose(METHODS) + " /" + random.choose(SECTIONS) + "/" + random.choose(PAGES)
        if (random.below(3) == 0) request += "?id=" + random.below(5000) + "&lang=" + random.choose(LANGUAGES)
        var status = random.choose(STATUSES)
        var size = random.below(100) == 0 ? "-" : random.below(90000)
        var taken = (1 + random.below(40) * random.below(40)) + "ms"
        var line = join(new [clock, " " + user + " ", request, status, size, taken, random.choose(AGENTS)], ",")
        lines += random.below(100) == 0 ? substring(line, 0, 25) : line
    }
    return join(lines, "\n")
}

parseQuery = (text) -> {
    var query = new {}
    var pairs = split(text, "&")
    for (i = 0; i < pairs.length; i++) {
        var pair = split(pairs[i], "=")
        query[pair[0]] = pair[1]
    }
    return query
}

parseNumber = (text) -> {
    var number = parseInt(text)
    if (number == undef) throw "not a number: " + text
    return number
}

Record = (line) -> {
    var cells = split(line, ",")
    if (cells.length != 7) throw "expected 7 cells, found " + cells.length
    var request = split(cells[2], " ")
    var target = request[1]
    var mark = indexOf(target, "?")
    clock = cells[0]
    user = trim(cells[1]).lowercase
    method = upper(request[0])
    path = mark < 0 ? target : substring(target, 0, mark)
    query = mark < 0 ? new {} : parseQuery(substring(target, mark + 1, target.length))
    status = parseNumber(cells[3])
    size = parseNumber(cells[4])
    millis = parseNumber(substring(cells[5], 0, cells[5].length - 2))
    agent = cells[6]
    section = () -> { return split(path, "/")[1] }
    failed = () -> { return status >= 400 }
    isRobot = () -> { return indexOf(agent.lowercase, "bot") >= 0 }
    return this
}

parseLog = (text) -> {
    var log = new { records = new []; problems = new [] }
    var lines = filter(split(text, "\n"), (line) -> { return line[0] != "#" })
    for (i = 0; i < lines.length; i++) {
        try {
            log.records += new Record(lines[i])
        } catch (error) {
            log.problems += error.message
        }
    }
    return log
}

// The report

sizeOf = (record) -> { return record.size }
hasFailed = (record) -> { return record.failed() }
busiestFirst = (a, b) -> { return a.hits == b.hits ? a.name < b.name : a.hits > b.hits }

summarise = (group) -> {
    return new {
        name = group.name
        hits = group.members.length
        errors = filter(group.members, hasFailed).length
        bytes = sumOf(group.members, sizeOf)
    }
}

summariseSection = (group) -> {
    var row = summarise(group)
    var times = sorted(map(group.members, (record) -> { return record.millis }), (a, b) -> { return a < b })
    row.median = times[times.length / 2]
    row.tail = times[times.length * 95 / 100]
    row.pages = sorted(map(groupBy(group.members, (record) -> { return record.path }), summarise), busiestFirst)
    return row
}

summariseUser = (group) -> {
    var row = summarise(group)
    var localised = filter(group.members, (record) -> { return record.query.lang != undef })
    var languages = groupBy(localised, (record) -> { return record.query.lang })
    row.languages = join(map(languages, (each) -> { return each.name + " x" + each.members.length }), ", ")
    return row
}

writeReport = (number, log) -> {
    var people = filter(log.records, (record) -> { return !record.isRobot() })
    var bySection = groupBy(people, (record) -> { return record.section() })
    var byUser = groupBy(people, (record) -> { return record.user })
    return fillTemplate(TEMPLATE, new {
        day = number
        requests = log.records.length
        rejected = log.problems.length
        bytes = sumOf(log.records, sizeOf)
        sections = sorted(map(bySection, summariseSection), busiestFirst)
        users = sorted(map(byUser, summariseUser), busiestFirst)
        failures = sorted(filter(people, hasFailed), (a, b) -> {
            return a.status == b.status ? a.path < b.path : a.status > b.status
        })
    })
}

main = () -> {
    var random = new Random(7321)
    var records = 0
    var problems = 0
    var characters = 0
    var hash = 0
    for (day = 1; day <= N; day++) {
        var log = parseLog(writeLog(random))
        var report = writeReport(day, log)
        records += log.records.length
        problems += log.problems.length
        characters += report.length
        hash = checksum(checksum(hash, report), join(log.problems, ";"))
    }
    print("records: " + records)
    print("unreadable: " + problems)
    print("characters: " + characters)
    print("checksum: " + hash)
}

main()

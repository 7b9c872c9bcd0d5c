"""A second, plain reading of GScript's names, calls and modules, with random programs to try it on.

A program is a tree of tuples. `Writer` turns it into text with one statement a line, and `Machine` walks it, so the
two share nothing with the compiler. Few names are used, so that they collide in every way that they can.
"""
import random

NAMES = ["a", "b", "f", "g", "h"]
MODULES = ["Main", "Left", "Right"]
MAX_STEPS = 3000
MAX_DEPTH = 40


# ---- Making programs ------------------------------------------------------------------------------------------------

class Maker:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.count = 0
        # Most programs keep their modules to themselves, which is when the compiler makes constants.
        self.leaks = self.random.choice([0, 0, 0.05, 0.3])
        # And some never assign to a module's field by name, so that only roundabout ways can change it.
        self.is_roundabout = self.random.random() < 0.5
        self.holders = self.pick(MODULES, NAMES)
        self.names = NAMES + [f"n{i}" for i in range(self.random.choice([0, 3, 8]))]

    def pick(self, *choices):
        return self.random.choice(choices)

    def name(self):
        return self.random.choice(self.names)

    def number(self):
        self.count += 1
        return ("number", self.count)

    def owner(self):
        return self.pick(("this",), ("name", self.pick(*self.holders)), ("name", self.name()))

    def place(self):
        if self.random.random() < self.leaks:
            return ("index", self.owner(), self.name())
        return self.pick(("name", self.name()), ("name", self.name()), ("field", self.owner(), self.name()))

    def target(self):
        return ("index", self.owner(), self.name()) if self.is_roundabout else self.place()

    def function(self, depth):
        body = self.statements(depth + 1, self.random.randrange(1, 4))
        ending = self.pick([], [("return", self.value(depth + 1))], [("return", ("this",))] * (self.leaks > 0))
        return ("function", self.pick(self.name(), "p"), body + ending)

    def call(self, depth):
        return (self.pick("call", "call", "call", "bare call", "new"), self.place(), self.value(depth + 2))

    def value(self, depth):
        if self.random.random() < self.leaks:
            return self.owner()
        kind = self.random.randrange(8 if depth < 3 else 3)
        if kind < 3:
            return self.pick(self.number(), self.place())
        if kind < 6:
            return self.function(depth)
        return self.call(depth) if kind == 6 else ("object", self.statements(depth + 1, 3))

    def statement(self, depth):
        kind = self.random.randrange(20 if depth < 3 else 16)
        if kind < 6:
            return ("assign", self.target(), self.value(depth))
        if kind < 7:
            return self.pick(("var", self.name(), self.value(depth)), ("step", self.target()))
        if kind < 12:
            return ("show", self.place())
        if kind < 16:
            return ("show", self.call(depth))
        if kind < 17:
            return ("twice", self.statements(depth + 1, 2))
        if kind < 18:
            return ("if set", self.place(), [self.pick(("return", self.number()), ("throw", self.number()))])
        return ("try", self.statements(depth + 1, 2), self.name(), self.statements(depth + 1, 1))

    def statements(self, depth, count):
        return [self.statement(depth) for _ in range(count)]

    def guarded(self, statement, error="error"):
        return ("try", [statement], error, [("show line", error)])

    def top_level(self):
        statements = [("assign", ("name", name), self.pick(self.number(), self.function(0), self.function(0)))
                      for name in self.random.sample(self.names, len(self.names) * 2 // 3)]
        for _ in range(self.random.randrange(12)):
            position = self.pick(self.random.randrange(len(statements) + 1), len(statements))
            statements.insert(position, self.guarded(self.statement(1)))
        calls = [("call", ("name", name), self.number()) for name in self.names]
        reads = [("name", name) for name in self.names]
        return statements + [self.guarded(("show", value)) for value in calls + reads]

    def program(self):
        """Each module's imports and statements, by its name."""
        return {name: (self.random.sample(MODULES, self.random.randrange(3)), self.top_level()) for name in MODULES}


# ---- Writing them ---------------------------------------------------------------------------------------------------

class Writer:
    """Every operator of a statement that can fail is on a line that `lines` records by the node's identity."""

    SHOW = 'native("gs.system.Runtime", "print", '

    def __init__(self, name, imports, statements, lines):
        self.text = f"module {name}\n" + "".join(f"import {other}\n" for other in imports)
        self.lines = lines
        for statement in statements:
            self.add(statement, ";\n")

    def add(self, *parts):
        for part in parts:
            if isinstance(part, str):
                self.text += part
            elif isinstance(part, list):
                self.add("{\n", *[piece for statement in part for piece in (statement, ";\n")], "}")
            else:
                self.node(part)

    def mark(self, node, *parts):
        self.lines[id(node)] = self.text.count("\n") + 1
        self.add(*parts)

    def node(self, node):
        match node:
            case ("number", number): self.add(str(number))
            case ("this",): self.add("this")
            case ("name", name): self.mark(node, name)
            case ("field", owner, name): self.mark(node, owner, ".", name)
            case ("index", owner, name): self.mark(node, owner, f'["{name}"]')
            case ("function", parameter, body): self.add(f"({parameter}) -> ", body)
            case ("object", body): self.add("new ", body)
            case ("new", ("name" | "field", *_) as callee, value): self.mark(node, "new ", callee, "(", value, ")")
            case ("bare call", callee, value): self.mark(node, "(", callee, ")(", value, ")")
            case ("call" | "new", callee, value): self.mark(node, callee, "(", value, ")")
            case ("assign", place, value): self.add(place, " = ", value)
            case ("var", name, value): self.add(f"var {name} = ", value)
            case ("step", place): self.mark(node, place, "++")
            case ("show", value): self.add(self.SHOW, value, ")")
            case ("show line", name): self.add(self.SHOW, f"{name}.location + {name}.line)")
            case ("twice", body): self.add("for (i = 0; i < 2; i++) ", body)
            case ("if set", place, body): self.add("if (", place, " != undef) ", body)
            case ("return", value): self.add("return ", value)
            case ("throw", value): self.mark(node, "throw ", value)
            case ("try", body, name, handler): self.add("try ", body, f" catch ({name}) ", handler)


# ---- Resolving names ------------------------------------------------------------------------------------------------

def own_nodes(node, caught=()):
    """A body's nodes in the order in which they end, each with the `try` statements whose handlers it is in."""
    if isinstance(node, list):
        for statement in node:
            yield from own_nodes(statement, caught)
    elif isinstance(node, tuple):
        if node[0] == "try":
            yield from own_nodes(node[1], caught)
            yield from own_nodes(node[3], (node, *caught))
        elif node[0] not in ("function", "object"):
            yield from own_nodes(list(node[1:]), caught)
        yield node, caught


class Body:
    """What a body declares. `meanings` gets an entry for each of its bare names that some body declares."""

    def __init__(self, statements, parameter, outer, outer_caught, meanings):
        self.statements, self.outer, self.outer_caught = statements, outer, outer_caught
        self.nodes = list(own_nodes(statements))
        self.locals = {parameter} | {node[1] for node, _ in self.nodes if node[0] == "var"}
        self.fields = set()
        is_plain = parameter is not None and all(node != ("return", ("this",)) for node, _ in self.nodes)
        for node, caught in self.nodes:
            if not is_plain:
                self.fields |= self.field_assigned(node, caught)
            elif node[0] == "assign" and node[1][0] == "name" and self.find(node[1][1], caught, ()) is None:
                self.locals.add(node[1][1])
        self.resolve(meanings)

    def field_assigned(self, node, caught):
        match node:
            case ("assign", ("field", ("this",), name), _):
                return {name}
            case ("assign", ("name", name), _) if name not in self.locals | {clause[2] for clause in caught}:
                return {name}
        return set()

    def find(self, name, caught, visible_fields):
        for clause in caught:
            if clause[2] == name:
                return "local", self.statements, id(clause)
        if name in self.locals:
            return "local", self.statements, name
        if name in visible_fields:
            return "field", self.statements, name
        return self.outer and self.outer.find(name, self.outer_caught, self.outer.fields)

    def resolve(self, meanings):
        seen = set()
        for node, caught in self.nodes:
            seen |= self.field_assigned(node, caught) & self.fields
            match node:
                case ("name", name): meanings[id(node)] = self.find(name, caught, seen)
                case ("assign", ("name", name) as place, _): meanings[id(place)] = self.find(name, caught, seen)
                case ("var" | "show line", name, *_): meanings[id(node)] = self.find(name, caught, seen)
                case ("function", parameter, body): Body(body, parameter, self, caught, meanings)
                case ("object", body): Body(body, None, self, caught, meanings)


# ---- Running --------------------------------------------------------------------------------------------------------

class Thrown(Exception):
    pass


class Returned(Exception):
    pass


class TooLong(Exception):
    pass


class Frame:
    def __init__(self, module, statements, this, outer):
        self.module, self.statements, self.this, self.outer = module, statements, this, outer
        self.locals = {}


def text_form(value, around=()):
    if isinstance(value, dict):
        if any(value is other for other in around):
            return "{...}"
        return "{" + ", ".join(f"{key}: {text_form(item, (value, *around))}" for key, item in value.items()) + "}"
    if isinstance(value, str):
        return f'"{value}"'
    return "undefined" if value is None else "<function>" if callable(value) else str(value)


class Machine:
    """Objects are dictionaries, and the message of every error is "error"."""

    def __init__(self, program):
        self.program, self.lines, self.meanings, self.output = program, {}, {}, []
        self.steps = self.depth = 0
        self.modules = {}
        self.texts = {name: Writer(name, *program[name], self.lines).text for name in program}
        self.exports = {name: Body(program[name][1], None, None, (), self.meanings).fields for name in program}
        self.objects = {name: {} for name in program}

    def run_module(self, name):
        if name not in self.modules:
            imports, statements = self.modules[name] = self.program[name]
            for other in imports:
                self.run_module(other)
            self.run_body(Frame(name, statements, self.objects[name], None))

    def run_body(self, frame):
        self.depth += 1
        try:
            self.run(frame.statements, frame)
            return None
        except Returned as returned:
            return returned.args[0]
        finally:
            self.depth -= 1

    def fail(self, node, frame, **thrown):
        message = None if thrown else "error"
        raise Thrown({"message": message, "line": self.lines[id(node)], "location": frame.module, **thrown})

    def locate(self, node, frame):
        """The container and the key of a place."""
        if node[0] in ("field", "index"):
            return self.evaluate(node[1], frame), node[2]
        if self.meanings[id(node)]:
            kind, statements, key = self.meanings[id(node)]
            while frame.statements is not statements:
                frame = frame.outer
            return frame.locals if kind == "local" else frame.this, key
        imports = self.program[frame.module][0]
        for other in reversed(imports):
            if node[1] in self.exports[other]:
                return self.objects[other], node[1]
        return self.objects if node[1] in (*imports, frame.module) else frame.this, node[1]

    def read(self, node, frame):
        container, key = self.locate(node, frame)
        if not isinstance(container, dict):
            self.fail(node, frame)
        return container, key, container.get(key)

    def closure(self, parameter, body, outer):
        def call(this, argument):
            frame = Frame(outer.module, body, this, outer)
            frame.locals[parameter] = argument
            return self.run_body(frame)
        return call

    def call(self, node, frame):
        kind, callee, argument = node
        constructs = kind == "new" and callee[0] != "index"
        owner, _, function = self.read(callee, frame)
        this = {} if constructs else frame.this if kind == "bare call" or callee[0] == "name" else owner
        argument = self.evaluate(argument, frame)
        if not callable(function):
            self.fail(node, frame)
        result = function(this, argument)
        return this if constructs and result is None else result

    def evaluate(self, node, frame):
        match node:
            case ("number", number): return number
            case ("this",): return frame.this
            case ("name" | "field" | "index", *_): return self.read(node, frame)[2]
            case ("function", parameter, body): return self.closure(parameter, body, frame)
            case ("object", body):
                inner = Frame(frame.module, body, {}, frame)
                self.run_body(inner)
                return inner.this
        return self.call(node, frame)

    def run(self, statements, frame):
        for statement in statements:
            self.steps += 1
            if self.steps > MAX_STEPS or self.depth > MAX_DEPTH:
                raise TooLong
            self.execute(statement, frame)

    def execute(self, node, frame):
        match node:
            case ("assign", place, value):
                container, key = self.locate(place, frame)
                value = self.evaluate(value, frame)
                if not isinstance(container, dict):
                    self.fail(place, frame)
                container[key] = value
            case ("var", _, value):
                container, key = self.locate(node, frame)
                container[key] = self.evaluate(value, frame)
            case ("step", place):
                container, key, value = self.read(place, frame)
                container[key] = value + 1 if isinstance(value, int) else self.fail(node, frame)
            case ("show", value): self.output.append(text_form(self.evaluate(value, frame)))
            case ("show line", _): self.output.append("{location}{line}".format(**self.read(node, frame)[2]))
            case ("twice", body):
                frame.locals["i"] = 0
                while frame.locals["i"] < 2:
                    self.run(body, frame)
                    frame.locals["i"] += 1
            case ("if set", place, body): self.run(body if self.evaluate(place, frame) is not None else [], frame)
            case ("return", value): raise Returned(self.evaluate(value, frame))
            case ("throw", value): self.fail(node, frame, exception=self.evaluate(value, frame))
            case ("try", body, _, handler):
                try:
                    self.run(body, frame)
                except Thrown as thrown:
                    frame.locals[id(node)] = thrown.args[0]
                    self.run(handler, frame)


def generate(seed):
    """The text of each module by its name, and what Main prints; None for a program that runs too long."""
    machine = Machine(Maker(seed).program())
    try:
        machine.run_module("Main")
    except TooLong:
        return None
    return machine.texts, "".join(line + "\n" for line in machine.output)

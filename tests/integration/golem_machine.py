"""Golem's machine as its manual describes it, on tuples, and random listings to run on it."""
import random

MAX_STEPS = 3000
LINK = object()
UNKNOWN = object()


class Fault(Exception):
    pass


class Unspecified(Exception):
    """The program does something whose outcome the manual leaves open, or runs too long."""


class Instance(tuple):
    pass


def need(condition):
    if not condition:
        raise Fault


def printed(value):
    if isinstance(value, Instance):
        return "class<object>"
    if isinstance(value, tuple):
        return "[" + ", ".join(map(printed, value)) + "]"
    return "NULL" if value is None else str(value).lower()


def replaced(items, position, value):
    need(type(position) is int and 0 <= position < len(items))
    return type(items)(items[:position] + (value,) + items[position + 1:])


def of_kind(kind, value):
    need(type(value) is kind)
    return value


def element(items, position):
    need(type(position) is int and 0 <= position < len(items))
    return items[position]


# The count of values that each takes, and its result from the instruction's operands and those.
OPERATIONS = {
    "push": (0, lambda value: value),
    "class": (0, lambda count: Instance((0,) * count)),
    "iadd": (2, lambda a, b: of_kind(int, a) + of_kind(int, b)),
    "ilt": (2, lambda a, b: of_kind(int, a) < of_kind(int, b)),
    "len": (1, lambda items: len(of_kind(tuple, items))),
    "cons": (2, lambda items, value: of_kind(tuple, items) + (value,)),
    "getsub": (2, lambda items, position: element(of_kind(tuple, items), position)),
    "setsub": (3, lambda value, items, position: replaced(of_kind(tuple, items), position, value)),
    "getfield": (1, lambda field, instance: element(of_kind(Instance, instance), field)),
    "setfield": (2, lambda field, instance, value: replaced(of_kind(Instance, instance), field, value)),
}


class Machine:
    def __init__(self):
        self.stack = []
        self.frames = [(0, 0, 0)]  # The frame pointer, the count of arguments and the return address.
        self.output = ""

    def take(self, count):
        need(len(self.stack) - count >= self.frames[-1][0])
        values = self.stack[len(self.stack) - count:]
        del self.stack[len(self.stack) - count:]
        if any(value is UNKNOWN for value in values) or len(repr(values)) > 2000:
            raise Unspecified
        return values

    def slot(self, name, operands):
        if name in ("gload", "gstore"):
            slot = operands[0]
        elif name in ("ldarg0", "setarg0"):
            need(len(self.frames) > 1)
            slot = self.frames[-1][0] - self.frames[-1][1] - 4
        else:
            distance = operands[0] if name.startswith("up") else 0
            need(distance < len(self.frames))
            slot = self.frames[-1 - distance][0] + operands[-1]
        if slot >= len(self.stack):
            raise Unspecified
        need(slot >= 0 and self.stack[slot] is not LINK)
        return slot

    def leave(self, has_receiver):
        need(len(self.frames) > 1)
        receiver = [self.stack[self.slot("ldarg0", ())]] if has_receiver else []
        frame, count, address = self.frames.pop()
        result = self.stack[-1] if len(self.stack) > frame else UNKNOWN
        self.stack[frame - 3 - count - has_receiver:] = [result, *receiver]
        return address

    def step(self, following, name, *operands):
        """Runs an instruction, and returns the next one's address."""
        if name in OPERATIONS:
            count, operation = OPERATIONS[name]
            self.stack.append(operation(*operands, *self.take(count)))
        elif name in ("load", "gload", "upval", "ldarg0"):
            self.stack.append(self.stack[self.slot(name, operands)])
        elif name in ("store", "gstore", "upstore", "setarg0"):
            value, = self.take(1)
            self.stack[self.slot(name, operands)] = value
        elif name in ("pop", "reserve"):
            size = len(self.stack) + (operands[0] if operands else -1)
            need(size >= self.frames[-1][0])
            self.stack = (self.stack + [UNKNOWN] * size)[:size]
        elif name == "arr":
            self.stack.append(tuple(self.take(operands[0])))
        elif name == "syscall":
            self.output += printed(*self.take(1)) + "\n"
            self.stack.append(None)
        elif name == "invoke":
            need(len(self.stack) - operands[1] >= self.frames[-1][0])
            self.stack += [LINK] * 3
            self.frames.append((len(self.stack), operands[1], following))
            return operands[0]
        elif name in ("ret", "retvirtual"):
            return self.leave(name == "retvirtual")
        elif name == "jmp" or self.take(1)[0] is not True:
            return operands[0]
        return following

    def run(self, lines):
        """Returns the exit status. A line is an instruction, or a string for a label."""
        labels = {line: address for address, line in enumerate(lines) if isinstance(line, str)}
        address = 0
        for _ in range(MAX_STEPS):
            if address == len(lines) or lines[address] == ("hlt",):
                return 0
            try:
                line = lines[address]
                address = address + 1 if line in labels else self.step(address + 1, *(labels.get(w, w) for w in line))
            except Fault:
                return 1
        raise Unspecified


class Writer:
    """Writes what no compiler would: statements amid an expression's operands, and stray slots."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.labels = 0
        self.variables = {}  # For each kind, the instructions that load and store its variables.
        self.callees = []

    def label(self):
        self.labels += 1
        return f"L{self.labels}"

    def value(self, kind, depth):
        load, _ = self.random.choice(self.variables[kind])
        choice = self.random.randrange(9 if depth > 0 else 1)
        if choice < 2:
            return [load]
        if choice == 2:
            return self.value(kind, depth - 1) + self.statement(depth - 1)
        if choice == 3:
            other, done = self.label(), self.label()
            return [*self.condition(other), *self.value(kind, depth - 1), ("jmp", done), other,
                    *self.value(kind, depth - 1), done]
        return self.operation(kind, lambda part: self.value(part, depth - 1))

    def operation(self, kind, value):
        field = ("getfield", self.random.randrange(2))
        choices = {
            "bit": [lambda: [("push", self.random.randrange(2))]],
            "int": [lambda: [("push", self.random.randrange(99))], lambda: value("row") + [("len",)],
                    lambda: value("row") + value("bit") + [("getsub",)]],
            "row": [lambda: value("row") + value("int") + [("cons",)], lambda: value("object") + [field],
                    lambda: value("grid") + value("bit") + [("getsub",)],
                    lambda: value("int") + value("row") + value("bit") + [("setsub",)]],
            "grid": [lambda: value("row") + value("row") + [("arr", 2)],
                     lambda: value("row") + value("grid") + value("bit") + [("setsub",)]],
            "object": [lambda: value("object") + value("row") + [("setfield", field[1])]],
        }[kind]
        if kind == "row" and self.callees:
            choices.append(lambda: self.call(value))
        return self.random.choice(choices)()

    def call(self, value):
        label, has_receiver = self.random.choice(self.callees)
        load, store = self.random.choice(self.variables["object"])
        code = value("row") + value("grid") + [("invoke", label, 2)]
        return [load, *code, self.random.choice([store, store, ("pop",)])] if has_receiver else code

    def condition(self, otherwise):
        return self.value("bit", 0) + [("push", 1), ("ilt",), ("jmpf", otherwise)]

    def statement(self, depth):
        kind = self.random.choice(list(self.variables))
        load, store = self.random.choice(self.variables[kind])
        choice = self.random.randrange(400)
        if choice < 2:
            return [self.random.choice([("pop",), ("push", 7), ("reserve", 1), ("reserve", -1), ("ret",),
                                        ("load", self.random.randint(-6, 8)), ("store", self.random.randint(-6, 8))])]
        if choice < 80:
            return self.value(kind, depth) + [("syscall", 1), ("pop",)]
        if choice < 120 and depth > 0:
            skip = self.label()
            return self.condition(skip) + self.statement(depth - 1) + [skip]
        if choice < 300:
            return self.operation(kind, lambda part: [load] if part == kind else self.value(part, depth)) + [store]
        return self.value(kind, depth) + [store]

    def frame(self, load, store):
        row = [("push", 1), ("push", 2), ("arr", 2)]
        starts = {"bit": [("push", 0)], "int": [("push", 5)], "row": row, "grid": row + row + [("arr", 2)],
                  "object": [("class", 2), *row, ("setfield", 0), *row, ("setfield", 1)]}
        lines = [("reserve", len(starts))]
        for slot, (kind, start) in enumerate(starts.items()):
            self.variables.setdefault(kind, []).append(((load, slot), (store, slot)))
            lines += start + [(store, slot)]
        return lines

    def body(self):
        lines = []
        for _ in range(self.random.randint(2, 10)):
            lines += self.statement(2) + ([("push", 3)] if self.random.random() < 0.1 else [])
        return lines

    def function(self, uses_caller):
        label, has_receiver = self.label(), self.random.random() < 0.5
        outer = {kind: list(variables) for kind, variables in self.variables.items()}
        lines = [label] + self.frame("load", "store")
        self.variables["row"].append((("load", -5), ("store", -5)))
        self.variables["grid"].append((("load", -4), ("store", -4)))
        if uses_caller:
            self.variables["row"].append((("upval", 1, 2), ("upstore", 1, 2)))
        if has_receiver:
            self.variables["object"].append((("ldarg0",), ("setarg0",)))
        lines += self.body() + self.value("row", 1) + [("retvirtual" if has_receiver else "ret",)]
        self.variables = outer
        self.callees = ([] if uses_caller or self.random.random() < 0.7 else self.callees) + [(label, has_receiver)]
        return lines

    def program(self):
        start = self.frame("gload", "gstore")
        functions = [line for i in range(self.random.randint(0, 2)) for line in self.function(i == 0)]
        shown = [line for slot in range(4) for line in [("gload", slot), ("syscall", 1)]]
        fields = [line for field in range(2) for line in [("gload", 4), ("getfield", field), ("syscall", 1)]]
        return start + self.body() + shown + fields + [("hlt",)] + functions


def generate(seed):
    """A listing, its output and its exit status; or None if those are not specified."""
    lines = Writer(seed).program()
    machine = Machine()
    try:
        status = machine.run(lines)
    except Unspecified:
        return None
    text = "".join((line + ":" if isinstance(line, str) else " ".join(map(str, line))) + "\n" for line in lines)
    return ".isa golem\n" + text, machine.output, status

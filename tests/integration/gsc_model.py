"""A plain interpreter of the GVM machine's current edition, to compare the real one against.

It has one thread and one native, `print`. An error's description is ERROR, since the wording is free.
"""
import json
import operator
from dataclasses import dataclass, field

ERROR = "error"
MAX_STEPS = 200_000
MAX_SIZE = 2_000
MAX_CALLS = 50


@dataclass
class Function:
    """Code is a list of tuples such as ("LDC_D", 1, "Number"), with ("label", name) between them."""
    parameters: int
    locals: int
    code: list = field(default_factory=list)
    rows: list = field(default_factory=list)


@dataclass(frozen=True)
class FunctionValue:
    number: int


class Thrown(Exception):
    """A value that has been thrown, or with no argument an error, not yet wrapped."""


class Unwinding(Exception):
    """An exception Object on its way to a handler."""


class Halted(Exception):
    pass


class TooBig(Exception):
    """The program needs more time or space than a quick test has."""


def assembly(functions):
    lines = [".isa gvm", ".native print 3"]
    for number, function in enumerate(functions):
        lines.append(f".function f{number} " + " ".join(f"p{i}" for i in range(function.parameters)))
        lines.append(".locals " + " ".join(f"v{i}" for i in range(function.locals)))
        lines += [".catch " + " ".join(row) for row in function.rows]
        for name, *operands in function.code:
            if name == "DEBUG":
                operands[1] = json.dumps(operands[1])
            elif name == "LDC_D" and operands[1] == "String":
                operands[0] = json.dumps(operands[0])
            lines.append(f"{operands[0]}:" if name == "label" else " ".join(map(str, [name, *operands])))
    return "\n".join(lines) + "\n"


def text(value, inside=()):
    if isinstance(value, (list, dict)):
        brackets = "[{}]" if isinstance(value, list) else "{{{}}}"
        if id(value) in inside:
            return brackets.format("...")
        entries = [("", item) for item in value] if isinstance(value, list) else \
            [(key + ": ", item) for key, item in value.items()]
        return bounded(brackets.format(", ".join(key + text(item, (*inside, id(value))) for key, item in entries)))
    if isinstance(value, str):
        return json.dumps(value) if inside else value
    if isinstance(value, FunctionValue):
        return "<function>"
    return "undefined" if value is None else str(value).lower()


def bounded(sized):
    if len(sized) > MAX_SIZE:
        raise TooBig
    return sized


def require(condition):
    if not condition:
        raise Thrown


def truth(value):
    return value > 0 if isinstance(value, int) else value is not None


def quotient(a, b):
    require(b != 0)
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


ARITHMETIC = {"ADD": operator.add, "SUB": operator.sub, "MULT": operator.mul, "DIV": quotient,
              "MOD": lambda a, b: a - b * quotient(a, b)}


def binary(name, a, b):
    if name == "EQL":
        return type(a) is type(b) and (a is b if isinstance(a, (list, dict)) else a == b)
    if name in ("AND", "OR"):
        require(type(a) is bool)
        return (a and truth(b)) if name == "AND" else (a or truth(b))
    if name == "ADD" and type(a) is list:
        a.append(b)
        return bounded(a)
    if name == "ADD" and (type(a) is str or (type(a) is int and type(b) is str)):
        return bounded(text(a) + text(b))
    require(type(a) is int and type(b) is int)
    if name in ("LT", "GT"):
        return a < b if name == "LT" else a > b
    return (ARITHMETIC[name](a, b) + 2**31) % 2**32 - 2**31


def get(container, key):
    """The value and its place."""
    kinds = type(container), type(key)
    if kinds == (dict, str):
        return (list(container), None) if key == "fields" else (container.get(key), (container, key))
    if kinds == (list, int):
        require(key >= 0)
        return container[key] if key < len(container) else None, (container, key)
    if kinds == (list, str):
        return len(container) if key == "length" else None, None
    if kinds == (str, int):
        require(0 <= key < len(container))
        return container[key], None
    require(kinds == (str, str) and key == "length")
    return len(container), None


def constant(value, kind):
    return {"Boolean": lambda: value > 0, "Function": lambda: FunctionValue(value),
            "Undefined": lambda: None}.get(kind, lambda: value)()


@dataclass
class Frame:
    base: int
    floor: int
    debug: tuple


class Machine:
    def __init__(self, functions):
        self.functions = functions
        self.stack = [({}, None)]  # Pairs of a value and its place.
        self.frames = []
        self.output = []
        self.steps = 0

    def run(self):
        """The exit status and the output."""
        status = 0
        try:
            self.call(self.functions[0], (-1, ""))
        except Unwinding:
            status = 1
        except Halted:
            pass
        return status, "".join(self.output)

    def call(self, function, debug):
        if len(self.frames) == MAX_CALLS:
            raise TooBig
        base = len(self.stack) - function.parameters - 1
        self.stack += [(None, None)] * function.locals
        self.frames.append(Frame(base, len(self.stack), debug))
        try:
            return self.interpret(function, self.frames[-1])
        finally:
            self.frames.pop()
            del self.stack[base:]

    def interpret(self, function, frame):
        labels = {rest[0]: position for position, (name, *rest) in enumerate(function.code) if name == "label"}
        position = 0
        while True:
            name, *operands = function.code[position]
            try:
                if name == "RETURN":
                    return self.pop(1)[0]
                jumps = name == "JMP" or (truth(self.pop(1)[0]) if name == "CJMP" else self.step(name, *operands))
                position = labels[operands[0]] if jumps else position + 1
                continue
            except Thrown as thrown:
                value = thrown.args[0] if thrown.args else ERROR
                exception = {"message" if type(value) is str else "exception": value,
                             "line": frame.debug[0], "location": frame.debug[1]}
            except Unwinding as unwinding:
                exception = unwinding.args[0]
            rows = [row for row in function.rows if labels[row[0]] <= position < labels[row[1]]]
            if not rows:
                raise Unwinding(exception)
            self.stack[frame.floor:] = [(exception, None)]
            position = labels[max(rows, key=lambda row: labels[row[0]])[2]]

    def need(self, count):
        require(len(self.stack) - count >= self.frames[-1].floor)

    def pop(self, count):
        self.need(count)
        return [self.stack.pop()[0] for _ in range(count)][::-1]

    def push(self, value, place=None):
        self.stack.append((value, place))

    def step(self, name, *operands):
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise TooBig
        if hasattr(self, "do_" + name.lower()):
            getattr(self, "do_" + name.lower())(*operands)
        elif name != "label":
            self.push(binary(name, *self.pop(2)))

    def do_new(self, kind):
        require(kind in ("Object", "Array"))
        self.push({} if kind == "Object" else [])

    def do_lds(self, n):
        self.do_ldg(self.frames[-1].base + n if n >= 0 else n)

    def do_ldg(self, n):
        position = n if n >= 0 else len(self.stack) - 1 + n
        require(0 <= position < len(self.stack))
        self.push(self.stack[position][0], (self.stack, position))

    def do_dup(self):
        self.need(1)
        self.push(*self.stack[-1])

    def do_pop(self):
        self.pop(1)

    def do_ldc_d(self, value, kind):
        self.push(constant(value, kind))

    def do_get(self):
        self.push(*get(*self.pop(2)))

    def do_getdynamic(self):
        name, = self.pop(1)
        receivers = [self.stack[frame.base][0] for frame in reversed(self.frames)]
        scopes = [receiver for receiver in receivers if type(receiver) is dict]
        require(type(name) is str and scopes)
        scope = next((scope for scope in scopes if name in scope), scopes[0])
        self.push(scope.setdefault(name), (scope, name))

    def do_put(self):
        self.need(2)
        container, key = self.stack.pop()[1] or (None, None)
        value = self.stack[-1][0]
        if container is self.stack:
            container[key] = value, container[key][1]
        elif container is not None:
            if type(container) is list:
                container += [None] * len(bounded(range(len(container), key + 1)))
            container[key] = value

    def do_not(self):
        value, = self.pop(1)
        require(type(value) is bool)
        self.push(not value)

    def do_invoke(self, count):
        self.need(count + 2)
        callee, = self.pop(1)
        require(isinstance(callee, FunctionValue) and 0 <= callee.number < len(self.functions))
        require(self.functions[callee.number].parameters == count)
        self.push(self.call(self.functions[callee.number], self.frames[-1].debug))

    def do_native(self):
        require(self.pop(1) == [FunctionValue(0)])
        *name, value = self.pop(3)
        require(name == ["gs.system.Runtime", "print"])
        self.output.append(text(value) + "\n")
        self.push(None)

    def do_throw(self):
        raise Thrown(*self.pop(1))

    def do_halt(self):
        raise Halted

    def do_debug(self, line, location):
        self.frames[-1].debug = line, location

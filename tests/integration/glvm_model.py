"""A plain model of glVM, and a generator of programs to compare gvm with it.

A program is a list of lines, each a label such as "#name:" or an instruction with an inline operand.
"""
import math
import operator
import struct

ORDERS = {"LT": operator.lt, "LE": operator.le, "GT": operator.gt, "GE": operator.ge}
ARITHMETIC = {"ADD": operator.add, "SUB": operator.sub, "MUL": operator.mul}
MAX_STEPS = 3000
MAX_TEXT = 2000


class Failure(Exception):
    """A run-time error of the program."""


class TooLong(Exception):
    """The program takes too long to be worth comparing."""


def require(condition):
    if not condition:
        raise Failure


def single(number):
    if isinstance(number, int) and number.bit_length() > 53:
        # Rounding twice must not lose that the dropped bits are there.
        number = math.copysign((abs(number) >> 11 | bool(abs(number) & 2047)) << 11, number)
    try:
        return struct.unpack("f", struct.pack("f", number))[0]
    except OverflowError:
        return math.copysign(math.inf, number)


def is_number(value):
    return type(value) in (int, float)


def equal(a, b):
    return type(a) is type(b) and (a is b if type(a) in (list, dict) else a == b)


def int_arithmetic(name, a, b):
    if name in ARITHMETIC:
        return ARITHMETIC[name](a, b)
    require(b != 0)
    quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    return quotient if name == "DIV" else a - quotient * b


def float_arithmetic(name, a, b):
    if name in ARITHMETIC:
        return ARITHMETIC[name](a, b)
    if name == "MOD":
        return math.nan if b == 0 or math.isinf(a) else math.fmod(a, b)
    return a / b if b != 0 else a * math.copysign(math.inf, b)


def binary(name, a, b):
    if name == "EQ":
        return equal(a, b)
    if name in ("AND", "OR"):
        require(type(a) is type(b) is bool)
        return a and b if name == "AND" else a or b
    if type(a) is type(b) is str and (name == "ADD" or name in ORDERS):
        if len(a) + len(b) > MAX_TEXT:
            raise TooLong
        return a + b if name == "ADD" else ORDERS[name](a, b)
    require(is_number(a) and is_number(b))
    if type(a) is type(b) is int:
        return ORDERS[name](a, b) if name in ORDERS else (int_arithmetic(name, a, b) + 2**63) % 2**64 - 2**63
    a, b = single(a), single(b)
    return ORDERS[name](a, b) if name in ORDERS else single(float_arithmetic(name, a, b))


def text_form(value, around=()):
    if type(value) in (list, dict):
        if any(value is outer for outer in around):
            return "[...]" if type(value) is list else "{...}"
        around = (*around, value)
        if type(value) is list:
            text = "[" + ", ".join(text_form(item, around) for item in value) + "]"
        else:
            text = "{" + ", ".join(f"{name}: {text_form(item, around)}" for name, item in value.items()) + "}"
        if len(text) > MAX_TEXT:
            raise TooLong
        return text
    if type(value) is float:
        return {"nan": "NaN", "inf": "+Inf", "-inf": "-Inf"}.get(str(value), f"{value:f}")
    if type(value) is str:
        return f'"{value}"' if around else value
    return str(value).lower()


def literal(text):
    if text in ("true", "false"):
        return text == "true"
    return text[1:-1] if text[0] == '"' else single(float(text)) if "." in text else int(text)


class Machine:
    def __init__(self, lines):
        self.lines = lines
        self.labels = {line[1:-1]: number for number, line in enumerate(lines) if line[0] == "#"}
        self.stack = []
        self.frames = [(len(lines), {})]
        self.position = 0
        self.output = ""

    def pop(self, count):
        require(count <= len(self.stack))
        values = self.stack[len(self.stack) - count:]
        del self.stack[len(self.stack) - count:]
        return values

    def pop_typed(self, *types):
        """Pops a value of each type; None stands for any."""
        values = self.pop(len(types))
        require(all(wanted in (None, type(value)) for value, wanted in zip(values, types)))
        return values

    def jump(self, label, condition=True):
        if condition:
            self.position = self.labels[label]

    def perform(self, name, operand):
        """Runs one instruction, and returns the values that it pushes, if any."""
        variables = self.frames[-1][1]
        match name:
            case "PUSH":
                return [literal(operand)]
            case "CALL":
                self.frames.append((self.position, {}))
                self.jump(operand)
            case "RET":
                self.position = self.frames.pop()[0]
            case "SET":
                variables[operand], = self.pop(1)
            case "GET":
                require(operand in variables)
                return [variables[operand]]
            case "J":
                self.jump(operand)
            case "JE" | "JNE":
                self.jump(operand, equal(*self.pop(2)) == (name == "JE"))
            case "JT" | "JF":
                self.jump(operand, self.pop_typed(bool) == [name == "JT"])
            case "DUP":
                return self.pop(1) * 2
            case "POP":
                self.pop(1)
            case "SWAP":
                return self.pop(2)[::-1]
            case "NOT":
                return [not self.pop_typed(bool)[0]]
            case "NATIVE" if operand == "print":
                self.output += text_form(*self.pop(1)) + "\n"
            case "ARRAY":
                return [self.pop(int(operand))]
            case "APPEND":
                list.append(*self.pop_typed(list, None))
            case "LEN":
                sequence, = self.pop(1)
                require(type(sequence) in (list, str))
                return [len(sequence)]
            case "GETINDEX":
                sequence, index = self.pop_typed(None, int)
                require(type(sequence) in (list, str) and 0 <= index < len(sequence))
                return [sequence[index]]
            case "SETINDEX":
                array, index, value = self.pop_typed(list, int, None)
                require(0 <= index < len(array))
                array[index] = value
            case "STRUCT":
                return [{}]
            case "GETFIELD":
                fields, = self.pop_typed(dict)
                require(operand in fields)
                return [fields[operand]]
            case "SETFIELD":
                fields, value = self.pop_typed(dict, None)
                fields[operand] = value
            case _ if name != "NOOP":
                return [binary(name, *self.pop(2))]

    def run(self):
        """The program's output, and the line of its error or None."""
        for _ in range(MAX_STEPS):
            if self.position == len(self.lines):
                return self.output + "".join(text_form(value) + "\n" for value in self.stack), None
            name, _, operand = self.lines[self.position].partition(" ")
            self.position += 1
            try:
                if name[0] != "#":
                    pushed = self.perform(name, operand)
                    self.stack += pushed or []
            except Failure:
                return self.output, self.position
        raise TooLong


class Generator:
    """Writes functions that keep to their arities, and then spoils a few lines at random."""

    NUMBERS = ["0", "1", "2", "3", "-7", "2147483647", "9223372036854775807", "-9223372036854775808", "0.1", "-2.5"]
    SPOILERS = ["PUSH 1", "PUSH 1", "DUP", "DUP", "POP", "POP", "SWAP", "RET", "NOOP", "ADD", "GET z", "SET z",
                "ARRAY 3", 'PUSH "s"', "PUSH true", "LEN", "GETFIELD length", "SETINDEX", "NOT", "AND"]

    def __init__(self, random):
        self.random = random
        self.arities = [(random.randrange(4), random.randrange(4)) for _ in range(random.randrange(1, 5))]
        self.label_count = 0
        self.names = []
        self.first_callee = 0

    def label(self):
        self.label_count += 1
        return f"L{self.label_count}"

    def values(self, count, level):
        return [line for _ in range(count) for line in self.value(level)]

    def call(self, wanted, level):
        """A call whose results are made up, or added up, to `wanted` values."""
        if self.first_callee == len(self.arities):
            return self.values(wanted, 0)
        callee = self.random.randrange(self.first_callee, len(self.arities))
        takes, leaves = self.arities[callee]
        lines = [*self.values(takes, level - 1), f"CALL f{callee}", *self.values(wanted - leaves, 0)]
        return lines + ["SUB" if wanted else "NATIVE print"] * (leaves - wanted)

    def test(self, label, level):
        ending = self.random.choice([["JE"], ["JNE"], ["LT", "JT"], ["GE", "JF"], ["LE", "NOT", "JT"], ["EQ", "JF"],
                                     ["GT", "PUSH true", "AND", "JT"], ["GT", "PUSH false", "OR", "JF"]])
        return [*self.values(2, level - 1), *ending[:-1], f"{ending[-1]} {label}"]

    def value(self, level):
        choice = self.random.randrange(8 if level > 0 else 2)
        if choice == 0 and self.names:
            return [f"GET {self.random.choice(self.names)}"]
        if choice < 2:
            return [f"PUSH {self.random.choice(self.NUMBERS)}"]
        if choice < 4:
            swaps = ["SWAP"] * self.random.randrange(2)
            return [*self.values(2, level - 1), *swaps, self.random.choice(["ADD", "SUB", "MUL"] * 3 + ["DIV", "MOD"])]
        if choice < 6:
            return self.call(1, level)
        if choice == 6:
            other, done = self.label(), self.label()
            return [*self.test(other, level), *self.value(0), f"J {done}", f"#{other}:", *self.value(0), f"#{done}:"]
        return self.random.choice([
            [*self.values(2, 0), "ARRAY 2", "DUP", "PUSH 0", *self.value(0), "SETINDEX", "PUSH 0", "GETINDEX"],
            ["ARRAY 0", "DUP", "DUP", "APPEND", "DUP", "NATIVE print", "LEN"],
            ["STRUCT", "DUP", *self.value(level - 1), "SETFIELD length", "DUP", "NATIVE print", "GETFIELD length"]])

    def statement(self, level):
        choice = self.random.randrange(6 if level > 0 else 3)
        if choice == 0:
            name = self.random.choice("abcz")
            lines = [*self.value(2), f"SET {name}"]
            self.names.append(name)
            return lines
        if choice < 3:
            return [*self.value(2), "NATIVE print"] if choice == 1 else self.call(0, 2)
        label = self.label()
        if choice == 3:
            return [*self.test(label, 2), *self.statement(level - 1), f"#{label}:"]
        # A loop, with its counter on the stack or in a variable.
        store, load = ([], []) if choice == 4 else ([f"SET {label}"], [f"GET {label}"])
        return ["PUSH 3", f"#{label}:", *store, *self.statement(level - 1), *load, "PUSH 1", "SUB", "DUP", "PUSH 0",
                f"JNE {label}", "POP"]

    def body(self, takes, leaves):
        self.names = [f"p{i}" for i in range(takes)]
        late = self.random.randrange(takes + 1) if self.random.random() < 0.3 else 0
        binding = [f"SET {name}" for name in self.names]
        self.names = self.names[late:]
        lines = binding[late:]
        for _ in range(self.random.randrange(3)):
            lines += self.statement(2)
        return [*lines, *binding[:late], *self.values(leaves, 2), "RET"]

    def program(self):
        lines = self.values(self.random.randrange(3), 0) + self.call(2, 2) + self.body(0, 2)
        for number, (takes, leaves) in enumerate(self.arities):
            self.first_callee = number + 1
            lines += [f"#f{number}:", *self.body(takes, leaves)]
        lines.append("#end:")
        labels = [line[1:-1] for line in lines if line[0] == "#"]
        for _ in range(self.random.choice([0, 1, 1, 2, 3])):
            place = self.random.randrange(len(lines))
            if lines[place][0] != "#" and self.random.random() < 0.3:
                del lines[place]
            else:
                jumps = [f"{name} {self.random.choice(labels)}" for name in ("J", "CALL", "JE", "JNE") * 2]
                lines.insert(place, self.random.choice(self.SPOILERS + jumps))
        return lines

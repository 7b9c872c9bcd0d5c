"""Generated GVM programs give what a plain interpreter gives, however they are translated or stored.

GSC_SEEDS sets how many programs of each kind are tried.
"""
import os
import random

from gsc_model import Function, Machine, TooBig, assembly
from support import CASES, GvmTest

SEEDS = int(os.environ.get("GSC_SEEDS", 8))
FUNCTIONS = 6
LOCALS = 5  # Two for any use, an Object, an Array and a loop's counter.
NAMES = ["x", "y", "z", "fields", "length"]

# Nothing calls it, but a function that reads from its caller needs a real stack.
IRREGULAR = "\n.function $irregular\nLDS -1\nRETURN\n"


def number(value):
    return [("LDC_D", value, "Number")]


def string(value):
    return [("LDC_D", value, "String")]


def op(*names):
    return [(name,) for name in names]


class Generator:
    """Writes code as a careless compiler might. When `wild`, it also reaches where it should not.

    When `unbalanced`, it pops and pushes too much, but reads only its own frame and uses each place at once.
    """

    def __init__(self, seed, wild, unbalanced=False):
        self.random = random.Random(seed)
        self.wild = wild
        self.unbalanced = unbalanced
        self.labels = 0
        self.functions = [Function(self.random.randrange(3) if i else 0, LOCALS) for i in range(FUNCTIONS)]
        for self.number, self.function in enumerate(self.functions):
            self.function.code = self.body()

    def pick(self, *makers):
        return self.random.choice(makers)()

    def label(self):
        self.labels += 1
        return f"L{self.labels}"

    def local(self, index):
        return [("LDS", 1 + self.function.parameters + index)]

    def body(self):
        values = [number(1), number(2), [("NEW", "Object")], [("NEW", "Array")]]
        code = [item for i, value in enumerate(values) for item in value + self.local(i) + op("PUT", "POP")]
        if self.number == 0:
            code += [item for name in NAMES[:3] for item in number(3) + string(name) + op("GETDYNAMIC", "PUT")]
        for _ in range(30 if self.number == 0 else 3):
            code += self.guarded(self.statement(2))
        return code + self.value(1) + op("RETURN")

    def branch(self, size, first, second):
        taken, end = self.label(), self.label()
        return self.condition(size) + [("CJMP", taken)] + first + [("JMP", end), ("label", taken)] + second + \
            [("label", end)]

    def condition(self, size):
        compare = self.value(size - 1) + self.value(0) + op(self.random.choice(["LT", "GT", "EQL", "EQL"]))
        return self.pick(lambda: compare, lambda: compare + op("NOT"), lambda: self.value(size - 1),
                         lambda: compare + self.value(0) + op(self.random.choice(["AND", "OR"])))

    def name(self):
        name = string(self.random.choice(NAMES[:3] * 2 + NAMES))
        return self.pick(lambda: name, lambda: name, lambda: name + string("") + op("ADD"))

    def target(self, size):
        """Leaves an operand that has a place, as a rule."""
        simple = [lambda: self.local(self.random.randrange(2)),
                  lambda: [("LDS", self.random.randint(1, self.function.parameters + 1))],
                  lambda: self.name() + op("GETDYNAMIC"),
                  lambda: self.local(2) + self.name() + op("GET"),
                  lambda: self.local(3) + number(self.random.randrange(4)) + op("GET"),
                  lambda: [("LDG", 1)]]
        if size <= 0:
            return self.pick(*simple)
        if self.unbalanced:
            return self.pick(*simple) + self.pick(list, list, lambda: op("DUP", "POP"))
        return self.pick(*simple,
                         lambda: self.branch(size, self.target(size - 1), self.target(size - 1)),
                         lambda: self.target(size - 1) + self.assignment(size - 1) + op("POP"),
                         lambda: self.target(size - 1) + op("DUP", "POP"),
                         lambda: self.target(size - 1) + self.target(0) + op("PUT"),
                         lambda: self.target(size - 1) + self.value(0) + [("LDS", -1)] + op("PUT", "POP"),
                         lambda: number(7))

    def assignment(self, size):
        return self.value(size) + self.target(size) + op("PUT")

    def call(self, size):
        if self.number == FUNCTIONS - 1:
            return self.value(size)
        callee = self.random.randrange(self.number + 1, FUNCTIONS)
        count = self.functions[callee].parameters + (self.random.random() < 0.05)
        code = self.pick(lambda: [("LDS", 0)], lambda: [("NEW", "Object")], lambda: self.local(2), lambda: number(0))
        for _ in range(count):
            code = code + self.value(size)
        code = code + [("LDC_D", callee if self.random.random() < 0.95 else FUNCTIONS + 5, "Function")]
        return code + self.pick(list, lambda: self.local(1) + op("PUT")) + [("INVOKE", count)]

    def value(self, size):
        """Leaves at least one operand."""
        if self.wild and self.random.random() < 0.1:
            return [(self.random.choice(["LDS", "LDG"]), self.random.randint(-12, 12))]
        if size <= 0:
            return self.pick(*[lambda: number(self.random.randint(-3, 9))] * 6, *[lambda: self.target(0)] * 6,
                             lambda: self.random.choice([number(2**31 - 1), string("ab"), [("LDC_D", 1, "Boolean")]]))
        less = size - 1
        arithmetic = op(self.random.choice(["ADD", "ADD", "ADD", "SUB", "MULT", "DIV", "MOD"]))
        return self.pick(lambda: self.value(less) + self.value(less) + arithmetic,
                         lambda: self.value(less) + op("DUP") + arithmetic,
                         lambda: self.value(less) + self.value(less) + [("LDS", -1)] + arithmetic,
                         lambda: self.branch(size, self.value(less), self.value(less)),
                         lambda: self.branch(size, number(4) + self.value(less), self.value(less)),
                         lambda: self.target(less) + op("DUP") + self.value(0) + op("POP", "PUT"),
                         lambda: self.assignment(less), lambda: self.target(less), lambda: self.call(less))

    def show(self, code):
        keep = self.local(1)
        return self.pick(
            lambda: string("gs.system.Runtime") + string("print") + code,
            lambda: code + string("gs.system.Runtime") + string("print") + [("LDS", -2)],
            lambda: code + keep + op("PUT") + string("gs.system.Runtime") + string("print") + keep,
        ) + [("LDC_D", 0, "Function")] + op("NATIVE", "POP")

    def guarded(self, code):
        start, end, handler, after = (self.label() for _ in range(4))
        self.function.rows.append((start, end, handler))
        # The description of an error is not the model's to know.
        censor = string("?") + [("LDS", -1)] + string("message") + op("GET", "PUT", "POP")
        report = string("gs.system.Runtime") + string("print") + [("LDS", -2), ("LDC_D", 0, "Function"), ("NATIVE",)]
        return [("label", start)] + code + [("label", end), ("JMP", after), ("label", handler)] + censor + report + \
            [("label", after)]

    def loop(self, size):
        again, counter = self.label(), self.local(4)
        return number(3) + counter + op("PUT", "POP") + [("label", again)] + self.statement(min(size, 0)) + \
            counter + number(1) + op("SUB") + counter + op("PUT") + [("CJMP", again)]

    def statement(self, size):
        debug = [("DEBUG", self.random.randint(0, 30), self.random.choice(["Main", "Main", "Other", ""]))]
        simple = [lambda: self.show(self.value(2)), lambda: self.show(self.value(3)),
                  lambda: self.show(self.local(self.random.randrange(4))), lambda: self.show([("LDS", 0)]),
                  lambda: self.assignment(2) + op("POP"), lambda: self.assignment(1)]
        if self.wild or self.unbalanced:
            simple.append(lambda: op("POP") * self.random.randint(1, 4))
        if self.unbalanced:
            simple += [lambda: self.target(0) + op("PUT", "POP"), lambda: self.value(1) + self.value(0),
                       lambda: self.local(0) + op("PUT", "POP") + self.show(self.local(0))]
        compound = [lambda: self.branch(1, self.statement(size - 1), self.statement(size - 1)),
                    lambda: self.statement(size - 1) + self.statement(size - 1),
                    lambda: self.guarded(self.statement(size - 1)) + self.statement(size - 1),
                    lambda: self.branch(1, self.value(1) + op("THROW"), []), lambda: self.loop(size)]
        return self.pick(list, lambda: debug) + self.pick(*simple, *(compound if size > 0 else []))


class GeneratedPrograms(GvmTest):
    def programs(self, wild, unbalanced=False):
        """Yields each program that is small enough, after writing it to program.gasm."""
        tried = 0
        for seed in range(SEEDS):
            functions = Generator(seed, wild, unbalanced).functions
            try:
                self.expected = Machine(functions).run()
            except TooBig:
                continue
            tried += 1
            self.seed = seed
            yield self.write("program.gasm", assembly(functions))
        self.assertGreater(tried, SEEDS // 2)

    def check(self, *arguments):
        result = self.gvm("run", *arguments, status=None)
        self.assertEqual((result.returncode, result.stdout), self.expected, f"seed {self.seed}: {arguments}")

    def check_forms(self, program):
        self.check(program)
        self.gvm("compile", program, "-o", "program.gsc")
        self.check("program.gsc")
        self.gvm("compile", "program.gsc", "-o", "program.gvb")
        self.check("program.gvb")
        self.check(self.write("listing.gasm", self.gvm("dis", "program.gsc").stdout))

    def uses_side_stack(self, program):
        return "side_push" in self.gvm("dis", "--isa", "core", program).stdout

    def test_regular_code_in_registers(self):
        for program in self.programs(wild=False):
            self.assertFalse(self.uses_side_stack(program), f"seed {self.seed}")
            self.check_forms(program)
            if self.seed % 4 == 0:
                self.check("--trace", program)

    def test_regular_code_on_the_side_stack(self):
        for program in self.programs(wild=False):
            self.check(self.write("irregular.gasm", program.read_text() + IRREGULAR))

    def test_irregular_code(self):
        for program in self.programs(wild=True):
            self.check_forms(program)

    def test_unbalanced_code_spills_only_its_operands(self):
        spilling = 0
        for program in self.programs(wild=False, unbalanced=True):
            code = self.gvm("dis", "--isa", "core", program).stdout
            spilling += "side_push" in code and "native call" not in code
            self.check_forms(program)
            self.check(self.write("irregular.gasm", program.read_text() + IRREGULAR))
        self.assertGreater(spilling, SEEDS // 2)


class Cases(GvmTest):
    def test_each_case_on_the_side_stack(self):
        outputs = [*CASES.glob("gvm-assembly/**/*.out"), *CASES.glob("gvm-binary/**/*.out")]
        for output in outputs:
            if output.with_suffix(".err").exists():
                continue
            program = next(path for path in map(output.with_suffix, [".gasm", ".gsc"]) if path.exists())
            with self.subTest(program.name):
                irregular = self.write("irregular.gasm", self.gvm("dis", program).stdout + IRREGULAR)
                self.assertEqual(self.gvm("run", irregular).stdout, output.read_text())

    def test_compiler_output_runs_in_registers(self):
        for program in CASES.glob("gvm-binary/*.gsc"):
            self.assertNotIn("side_", self.gvm("dis", "--isa", "core", program).stdout, program.name)

"""The engine agrees with core_model.py, in each form that the lowering tells apart, and on generated programs."""
import itertools
import math
import os
import random

from core_model import BINARY, PREDICATES, UNARY, Refusal, literal, text
from support import GvmTest, collects_at_every_allocation

PRINT = ["call_native gs.system.System.print 1", "pop"]
VALUES = [0, 1, -1, -7, 33, 2**31 - 1, -2**31, 2**31, 2**47, 2**53 + 1, 2**63 - 1, -2**63,
          -0.0, 1.0, -2.5, 2.0**53, 2.0**63, math.inf, math.nan, "", "a", True, False, None]
ERROR = "error"


def outcome(function, *operands):
    try:
        return text(function(*operands))
    except Refusal:
        return ERROR


def operand_code(operands, in_locals):
    stores = [line for i, value in enumerate(operands) if in_locals[i]
              for line in (f"push {literal(value)}", "call_function opaque", f"store_local {i}")]
    return stores + [f"load_local {i}" if in_locals[i] else f"push {literal(value)}"
                     for i, value in enumerate(operands)]


class OperatorTest(GvmTest):
    def check(self, trials):
        """Each trial is the code of a function's result, and the text that it should print."""
        if collects_at_every_allocation():
            trials = trials[::37]
        main, functions = [], []
        for number, (code, _) in enumerate(trials):
            main += [f"call_function f{number}", *PRINT]
            functions += [f".function f{number}", ".locals 2", ".handler start end end", "start:", *code, "return",
                          "end:", f'push "{ERROR}"', "return"]
        program = [".isa core", ".function main", *main, "halt", ".function opaque x", "load_local x", "return"]
        self.write("trials.gasm", "\n".join(program + functions))
        for flags in ([], ["-O"]):
            printed = self.gvm("run", *flags, "trials.gasm").stdout.split("\n")[:-1]
            self.assertEqual(len(printed), len(trials))
            wrong = [f"{'; '.join(code)} gave {got}, not {expected}"
                     for (code, expected), got in zip(trials, printed) if got != expected]
            self.assertFalse(wrong, f"{len(wrong)} wrong with {flags}:\n" + "\n".join(wrong[:20]))

    def test_unary(self):
        self.check([(operand_code([a], [in_local]) + [name], outcome(function, a))
                    for name, function in UNARY.items() for a in VALUES for in_local in (False, True)])

    def test_binary(self):
        choose = random.Random(1)
        self.check([(operand_code(pair, [choose.random() < 0.6 for _ in pair]) + [name], outcome(function, *pair))
                    for name, function in BINARY.items() for pair in itertools.product(VALUES, repeat=2)])

    def test_comparisons_that_jump(self):
        choose = random.Random(2)
        trials = []
        for (name, function), pair in itertools.product(PREDICATES.items(), itertools.product(VALUES, repeat=2)):
            negated, sense = choose.random() < 0.5, choose.random() < 0.5
            code = operand_code(pair, [choose.random() < 0.6 for _ in pair]) + [name] + ["not"] * negated
            code += [f"jump_if_{text(sense)} taken", f"push {text(sense == negated)}", "return",
                     "taken:", f"push {text(sense != negated)}"]
            trials.append((code, outcome(function, *pair)))
        self.check(trials)


class Generator:
    """Makes a function that shuffles ints between the stack, locals and a global, under branches, loops and handlers.

    Each method gives some code, and a Python function that does the same to a Machine.
    """

    LOCALS = 3
    OPERATORS = ["add", "sub", "mul", "div", "mod", "bit_xor", "iadd", "isub", "imul", "idiv", "imod", "ishl"]
    TESTS = ["eq", "ne", "lt", "le", "gt", "ge", "ieq", "ilt", "ige"]

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.labels = itertools.count()
        self.handlers = []

    def label(self):
        return f"l{next(self.labels)}"

    def simple(self, depth):
        """Also gives the depth afterwards."""
        slot, number = self.random.randrange(self.LOCALS), self.random.choice([0, 1, 2, -3, 7, 2**31 - 1, 2**40])
        name, below = self.random.choice(self.OPERATORS), self.random.randrange(max(depth, 1))
        choices = [  # The instruction, its pops, its pushes, and what it does.
            (f"push {number}", 0, 1, lambda m: m.push(number)),
            (f"load_local {slot}", 0, 1, lambda m: m.push(m.slots[slot])),
            (f"load_local {slot}", 0, 1, lambda m: m.push(m.slots[slot])),
            (f"store_local {slot}", 1, 0, lambda m: m.store(slot)),
            (f"store_local {slot}", 1, 0, lambda m: m.store(slot)),
            ("load_global shared", 0, 1, lambda m: m.push(m.slots["shared"])),
            ("store_global shared", 1, 0, lambda m: m.store("shared")),
            ("pop", 1, 0, lambda m: m.stack.pop()),
            ("dup", 1, 2, lambda m: m.push(m.stack[-1])),
            ("swap", 2, 2, lambda m: m.push(m.stack.pop(-2))),
            (f"pick {below}", 1, 2, lambda m: m.push(m.stack[-1 - below])),
            (name, 2, 1, lambda m: m.push(m.apply(name))),
            (name, 2, 1, lambda m: m.push(m.apply(name))),
            ("call_function exchange", 2, 2, Machine.exchange),
        ]
        line, pops, pushes, action = self.random.choice([choice for choice in choices if choice[1] <= depth])
        return [line], action, depth - pops + pushes

    def branch(self, depth, nesting):
        test, negated = self.random.choice(self.TESTS), self.random.random() < 0.5
        other, end = self.label(), self.label()
        after = self.random.randrange(5)
        (first, run_first), (second, run_second) = (self.block(depth - 2, after, nesting) for _ in range(2))
        code = [test, *["not"] * negated, f"jump_if_false {other}", *first, f"jump {end}", f"{other}:", *second,
                f"{end}:"]
        return code, lambda m: (run_first if m.apply(test) != negated else run_second)(m), after

    def loop(self, depth, nesting):
        counter, top, end = self.LOCALS + nesting, self.label(), self.label()
        body, run_body = self.block(depth, depth, nesting)
        code = ["push 0", f"store_local {counter}", f"{top}:", f"load_local {counter}", "push 3", "lt",
                f"jump_if_false {end}", *body, f"load_local {counter}", "push 1", "add", f"store_local {counter}",
                f"jump {top}", f"{end}:"]
        return code, lambda m: [run_body(m) for _ in range(3)], depth

    def attempt(self, depth, nesting):
        start, caught, end = self.label(), self.label(), self.label()
        (body, run_body), (rescue, run_rescue) = self.block(depth, 2, nesting), self.block(0, 2, nesting)
        self.handlers.append(f".handler {start} {caught} {caught}")

        def run(machine):
            try:
                run_body(machine)
            except Refusal:
                machine.stack.clear()
                run_rescue(machine)
        return [f"{start}:", *body, f"jump {end}", f"{caught}:", "pop", *rescue, f"{end}:"], run, 2

    def block(self, depth, final_depth, nesting):
        code, actions = [], []
        for _ in range(self.random.randrange(4 + 6 * nesting)):
            if nesting > 0 and depth >= 2 and self.random.random() < 0.3:
                lines, action, depth = self.random.choice([self.branch, self.loop, self.attempt])(depth, nesting - 1)
            else:
                lines, action, depth = self.simple(depth)
            code += lines
            actions.append(action)
        code += ["bit_xor"] * max(depth - max(final_depth, 1), 0) + ["pop"] * (final_depth == 0 < depth)
        code += ["load_local 0"] * (final_depth - depth)
        return code, lambda m: [action(m) for action in actions] + [m.settle(final_depth)]

    def function(self, name):
        """Gives the code, and what the function returns."""
        body, run, _ = self.attempt(0, 3)
        code = [f".function {name} 3", ".locals 3", *self.handlers, ".handler begin failed failed", "begin:",
                "push 4", "store_global shared", *body, *(f"load_local {i}" for i in range(self.LOCALS)),
                "load_global shared", "new_array 6", "return", "failed:", f'push "{ERROR}"', "return"]
        machine = Machine()
        return code, outcome(lambda: run(machine) or machine.stack + list(machine.slots.values()))


class Machine:
    def __init__(self):
        self.stack = []
        self.slots = {0: 1, 1: 2, 2: 3, "shared": 4}

    def push(self, value):
        self.stack.append(value)

    def store(self, slot):
        self.slots[slot] = self.stack.pop()

    def apply(self, name):
        b, a = self.stack.pop(), self.stack.pop()
        return BINARY[name](a, b)

    def exchange(self):
        result, self.slots["shared"] = self.slots["shared"], self.stack[-2]
        self.stack[-2:] = [self.stack[-1], result]

    def settle(self, depth):
        while len(self.stack) > max(depth, 1):
            self.push(self.apply("bit_xor"))
        self.stack = (self.stack + [self.slots[0]] * depth)[:depth]


EXCHANGE = [".function exchange kept other", ".keeps 1", "load_global shared", "load_local kept", "store_global shared",
            "load_local other", "store_local kept", "return"]


class GeneratedProgramTest(GvmTest):
    def test_same_result_optimised_and_after_each_round_trip(self):
        seeds = range(int(os.environ.get("GVM_PROGRAMS", 40 if collects_at_every_allocation() else 400)))
        main, functions, expected = [], [], []
        for seed in seeds:
            code, result = Generator(seed).function(f"seed{seed}")
            main += ["push 1", "push 2", "push 3", f"call_function seed{seed}", *PRINT]
            functions += code
            expected.append(result)
        self.assertLess(expected.count(ERROR), len(expected) / 2)
        program = [".isa core", ".global shared", ".function main", *main, "halt", *EXCHANGE, *functions]
        self.write("plain.gasm", "\n".join(program))
        self.write("listed.gasm", self.gvm("dis", "plain.gasm").stdout)
        self.write("optimised.gasm", self.gvm("dis", "-O", "plain.gasm").stdout)
        self.gvm("compile", "plain.gasm", "-o", "binary.gvb")
        for name in ("plain.gasm", "listed.gasm", "optimised.gasm", "binary.gvb"):
            printed = self.gvm("run", name).stdout.splitlines()
            self.assertEqual(len(printed), len(expected))
            for seed in seeds:
                self.assertEqual(printed[seed], expected[seed], f"seed {seed} in {name}")

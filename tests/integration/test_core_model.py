"""The engine agrees with core_model.py, in each form that the lowering tells apart, and on generated programs."""
import itertools
import math
import os
import random

from core_model import BINARY, PREDICATES, UNARY, Refusal, literal, text
from support import GvmTest, is_sanitized

PRINT = ["call_native gs.system.System.print 1", "pop"]
VALUES = [0, 1, -1, -7, 33, 2**31 - 1, -2**31, 2**31, 2**47, 2**53 + 1, 2**63 - 1, -2**63,
          -0.0, 1.0, -2.5, 2.0**53, 2.0**63, math.inf, math.nan, "", "a", True, False, None]
ERROR = "error"


def outcome(function, *operands):
    try:
        return text(function(*operands))
    except Refusal:
        return ERROR


def sites(arity, choose):
    """Ways to reach an instruction: the code that loads its operands, and the operands of each call.

    An instruction specialises itself for what it meets. So each call is made twice, and then with strangers.
    """
    for first in itertools.product(VALUES, repeat=arity):
        is_constant = [choose.random() < 0.3 for _ in first]
        loads = [f"push {literal(value)}" if is_constant[i] else f"load_local {i}" for i, value in enumerate(first)]
        strangers = [tuple(value if constant or choose.random() < 0.3 else choose.choice(VALUES)
                           for value, constant in zip(first, is_constant)) for _ in range(2)]
        yield loads, [first, first, *strangers, first]


class OperatorTest(GvmTest):
    def check(self, trials):
        """Each trial is a function's code, the arguments of each call to it, and the model of that code."""
        main, functions, calls = [], [], []
        for number, (code, argument_lists, model) in enumerate(trials[::97] if is_sanitized() else trials):
            functions += [f".function f{number} {len(argument_lists[0])}", ".handler start end end", "start:", *code,
                          "return", "end:", f'push "{ERROR}"', "return"]
            for arguments in argument_lists:
                main += [*(f"push {literal(value)}" for value in arguments), f"call_function f{number}", *PRINT]
                calls.append((code, arguments, outcome(model, *arguments)))
        self.write("trials.gasm", "\n".join([".isa core", ".function main", *main, "halt", *functions]))
        for flags in ([], ["-O"]):
            printed = self.gvm("run", *flags, "trials.gasm").stdout.split("\n")[:-1]
            self.assertEqual(len(printed), len(calls))
            wrong = [f"{'; '.join(code)} on {arguments} gave {got}, not {expected}"
                     for (code, arguments, expected), got in zip(calls, printed) if got != expected]
            self.assertFalse(wrong[:20], f"{len(wrong)} wrong with {flags}")

    def test_unary(self):
        choose = random.Random(0)
        self.check([([*loads, name], calls, model) for name, model in UNARY.items()
                    for loads, calls in sites(1, choose)])

    def test_binary(self):
        choose = random.Random(1)
        self.check([([*loads, name], calls, model) for name, model in BINARY.items()
                    for loads, calls in sites(2, choose)])

    def test_comparisons_that_jump(self):
        choose = random.Random(2)
        trials = []
        for name, model in PREDICATES.items():
            for loads, calls in sites(2, choose):
                negated, sense = choose.random() < 0.5, choose.random() < 0.5
                trials.append(([*loads, name, *["not"] * negated, f"jump_if_{text(sense)} taken",
                                f"push {text(sense == negated)}", "return", "taken:", f"push {text(sense != negated)}"],
                               calls, model))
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
        seeds = range(int(os.environ.get("GVM_PROGRAMS", 40 if is_sanitized() else 400)))
        main, functions, expected = [], [], []
        for seed in seeds:
            code, result = Generator(seed).function(f"seed{seed}")
            call = ["push 1", "push 2", "push 3", f"call_function seed{seed}"]
            main += [*call, "pop", *call, *PRINT]  # The second call runs specialised code.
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

#!/usr/bin/env python3
"""Print a random GScript program, the same one for the same seed.

usage: gscript_programs.py SEED [TURNS]

A program always ends with status 0 and prints the same on every run, so any two ways of running it
can be compared. Its main loop runs TURNS times (default 200), with operands that change type along
the way: small and huge integers, floats, and now and then something that raises a caught error.
"""
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace

INTEGERS = ["0", "1", "2", "3", "7", "-1", "-5", "63", "255", "65537", "2147483647", "-2147483648", "4294967296",
            "562949953421311", "-562949953421312", "9007199254740993", "9223372036854775807", "-9223372036854775807"]
FLOATS = ["0.0", "-0.0", "0.5", "1.0", "-2.25", "0.1", "1e10", "1e300", "562949953421312.0"]
MISFITS = ["undef", "true", '"3"', "new []", "new {}", "mix"]
COMPARISONS = ["<", "<=", ">", ">=", "==", "!="]

PRELUDE = """module Generated
import System
import Math
import Text

LIMIT = 1000003
digest = 0
caught = 0
shared = cells = shapes = undef
table = new {}

mix = (value) -> {
    var text = "" + value
    for (i = 0; i < text.length; i += 3) digest = (digest * 31 + charCode(text, i)) % LIMIT
}
whole = (value) -> { return abs(value) < 1e18 ? floor(value) : 7 }
sumTo = (n, total) -> { return n <= 0 ? total : sumTo(n - 1, total + n) }
makeAdder = (sum) -> { return (amount) -> { return sum += amount } }
Point = (x, y) -> {
    this.x = x
    this.y = y
    move = (by) -> { this.x += by; return this.x - y }
    return this
}
Tagged = (x, y) -> {
    tag = "t"
    Point(y, x)
    move = (by) -> { return this.y -= by }
    return this
}

// Left alone, the state would drift to nan and hide every difference.
refresh = (seed) -> {
    mix(new [shared, cells, shapes])
    shared = seed
    cells = new [1, 2, 3, 4, 5, 6, seed, 8.5]
    shapes = new [new Point(1, 2), new Tagged(3, 4.5), new { y = 5; x = 6; move = (by) -> { return x * by } }]
}
"""


@dataclass(frozen=True)
class Scope:
    """What generated code may use. Loop counters are read and never assigned."""

    integers: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    counters: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    in_loop: bool = False


@dataclass
class Generator:
    chance: random.Random
    names: int = field(default=0, init=False)

    def name(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def one_of(self, *options: Callable[[], str]) -> str:
        return self.chance.choice(options)()

    def index(self, scope: Scope, mask: int) -> str:
        return f"{self.integer(scope, 0)} & {mask}"

    def shape(self, scope: Scope) -> str:
        return f"shapes[({self.index(scope, 255)}) % 3]"

    def integer(self, scope: Scope, depth: int) -> str:
        choose = self.chance.choice
        if depth <= 0:
            names = scope.integers + scope.counters
            return choose(names if names and self.chance.random() < 0.7 else [*INTEGERS, "LIMIT"])

        def inner() -> str:
            return self.integer(scope, depth - self.chance.randint(1, 2))

        return self.one_of(
            lambda: f"({inner()} {choose(['+', '-', '*'])} {inner()})",
            lambda: f"({inner()} {choose(['+', '-', '*'])} {inner()})",
            lambda: f"({inner()} {choose(['&', '|', '^', '<<', '>>'])} {inner()})",
            lambda: f"({inner()} {choose('/%')} {choose(['3', '-1', '64', '1000', 'LIMIT', inner()])})",
            lambda: f"({self.condition(scope, depth - 1)} ? {inner()} : {inner()})",
            lambda: f"({choose(scope.integers)}{choose(['++', '--', ' += 3'])})",
            lambda: f"whole({self.number(scope, depth - 1)})",
            lambda: f"{choose(['min', 'max'])}({inner()}, {inner()})",
            lambda: f"sumTo({self.index(scope, 7)}, {inner()})",
            lambda: f'("é" + {inner()}).length')

    def number(self, scope: Scope, depth: int) -> str:
        choose = self.chance.choice
        if depth <= 0:
            return self.one_of(lambda: choose(scope.numbers), lambda: choose(FLOATS), lambda: self.integer(scope, 0))

        def inner() -> str:
            return self.number(scope, depth - self.chance.randint(1, 2))

        return self.one_of(
            lambda: f"({inner()} {choose('+-*')} {inner()})",
            lambda: f"({inner()} {choose('+-*/%')} {inner()})",
            lambda: f"(- {inner()})",
            lambda: f"sqrt(abs({inner()}))",
            lambda: self.integer(scope, depth),
            lambda: self.place(scope),
            lambda: f"{self.shape(scope)}.move({inner()})",
            lambda: f"{choose(scope.functions or ['max'])}({self.integer(scope, depth - 1)}, {inner()})",
            lambda: f"new {{ a = {inner()}; var b = a; c = b * 2 }}.c",
            lambda: f"new {choose(['Point', 'Tagged'])}({inner()}, {inner()}).move(1)",
            lambda: f"new [{inner()}, {inner()}][{self.index(scope, 1)}]",
            lambda: f"makeAdder({inner()})({inner()})")

    def place(self, scope: Scope) -> str:
        return self.one_of(lambda: self.chance.choice(scope.numbers),
                           lambda: f"cells[{self.index(scope, 7)}]",
                           lambda: f"{self.shape(scope)}.{self.chance.choice('xy')}")

    def condition(self, scope: Scope, depth: int) -> str:
        if depth > 0 and self.chance.random() < 0.3:
            left, right = self.condition(scope, depth - 1), self.condition(scope, depth - 1)
            return self.chance.choice([f"({left} && {right})", f"({left} || {right})", f"!({left})"])
        operand = self.chance.choice([self.integer, self.number])
        return f"{operand(scope, depth)} {self.chance.choice(COMPARISONS)} {operand(scope, 0)}"

    def rarely(self, scope: Scope) -> str:
        return f"({self.index(scope, 31)}) == {self.chance.randrange(32)}"

    def simple_statement(self, scope: Scope) -> str:
        choose = self.chance.choice
        misfit = f"({self.rarely(scope)} ? {choose(MISFITS)} : 1)"
        return self.one_of(
            lambda: f"{choose(scope.integers)} {choose(['=', '+=', '-=', '*='])} {self.integer(scope, 3)}",
            lambda: f"{choose(scope.integers)} = {self.integer(scope, 2)} % 1000",
            lambda: f"{self.place(scope)} {choose(['=', '=', '+=', '-='])} {self.number(scope, 3)}",
            lambda: f"{self.place(scope)}{choose(['++', '--'])}",
            lambda: f"table[{self.index(scope, 15)}] = {self.number(scope, 1)}",
            lambda: f"mix({self.number(scope, 2)})",
            lambda: f"{choose(scope.numbers)} = {self.number(scope, 1)} {choose('-*/')} {misfit}",
            lambda: f"if ({self.rarely(scope)}) throw {self.number(scope, 1)}",
            lambda: f"if ({self.rarely(scope)}) {choose(['break', 'continue']) if scope.in_loop else 'mix(0)'}")

    def loop(self, scope: Scope, depth: int) -> str:
        counter, turns = self.name("k"), self.chance.randint(2, 5)
        body = self.block(replace(scope, counters=(*scope.counters, counter), in_loop=True), depth)
        return self.chance.choice([f"for ({counter} = 0; {counter} < {turns}; {counter}++) {body}",
                                   f"var {counter} = {turns}\nwhile ({counter}-- > 0) {body}"])

    def guarded(self, scope: Scope, depth: int) -> str:
        return f"try {self.block(scope, depth)} catch (e) {{ caught++; mix(e.line); mix(e.exception) }}"

    def closure(self, scope: Scope, depth: int) -> str:
        name = self.name("g")
        function = self.function(replace(scope, in_loop=False), depth)
        return f"var {name} = {function}\n{self.place(scope)} = {name}({self.integer(scope, 1)}, 0.5)"

    def statement(self, scope: Scope, depth: int) -> str:
        if depth <= 0 or self.chance.random() < 0.55:
            return self.simple_statement(scope)
        return self.one_of(
            lambda: f"if ({self.condition(scope, 2)}) {self.block(scope, depth)} else {self.block(scope, depth)}",
            lambda: self.loop(scope, depth),
            lambda: self.guarded(scope, depth),
            lambda: self.closure(scope, depth))

    def statements(self, scope: Scope, depth: int) -> list[str]:
        return [self.statement(scope, depth - 1) for _ in range(self.chance.randint(2, 4))]

    def block(self, scope: Scope, depth: int) -> str:
        return braces(self.statements(scope, depth))

    def function(self, outer: Scope, depth: int) -> str:
        """A function of an integer and a number."""
        n, x, m, y = (self.name(prefix) for prefix in "nxmy")
        scope = replace(outer, integers=(*outer.integers, n, m), numbers=(*outer.numbers, x, y))
        locals_ = [f"var {m} = {self.chance.choice(INTEGERS)}", f"var {y} = {self.chance.choice(FLOATS)}"]
        return f"({n}, {x}) -> " + braces([*locals_, *self.statements(scope, depth), f"return {self.number(scope, 2)}"])

    def program(self, turns: int) -> str:
        parts = [PRELUDE]
        names = [self.name("f") for _ in range(4)]
        for position, name in enumerate(names):
            # Only the first is called by the others, which bounds the work of a turn.
            scope = Scope(numbers=("shared",), functions=tuple(names[:min(position, 1)]))
            parts.append(f"{name} = {self.function(scope, 3 if position else 1)}")
        calls = [f"try mix({name}(turn, turn * 3 < {turns} * 2 ? turn : turn + 0.25))\n"
                 "catch (e) { caught++; mix(e.line) }" for name in names]
        body = braces(["if (turn % 8 == 0) refresh(turn)", *calls])
        parts.append(f"for (turn = 0; turn < {turns}; turn++) {body}")
        parts.append("print(new [digest, caught, shared, cells, table, shapes])")
        return "\n".join(parts) + "\n"


def braces(statements: list[str]) -> str:
    lines = "\n".join(statements).splitlines()
    return "{\n" + "".join(f"    {line}\n" for line in lines) + "}"


def generate(seed: int, turns: int = 200) -> str:
    return Generator(random.Random(seed)).program(turns)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    print(generate(*map(int, sys.argv[1:])), end="")

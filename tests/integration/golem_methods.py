"""Random listings that call methods as the original's compiler does, always storing the receiver back.

An object has an array of two ints and a counter. Globals 0 and 1 each hold one. Method N takes an int,
returns an int, and calls only methods below N.
"""
import random

METHODS = 5
OBJECT = ["class 2", "push 0", "push 1", "arr 2", "setfield 0"]
RECEIVER = ("ldarg0", "setarg0")
GLOBALS = [("gload 0", "gstore 0"), ("gload 1", "gstore 1")]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.callable = 0
        self.variables = []

    def call(self, depth):
        load, store = self.random.choice(self.variables)
        write_back = self.random.choice([store] * 6 + ["pop", self.random.choice(self.variables)[1]])
        return [load, *self.number(depth - 1), f"invoke m{self.random.randrange(self.callable)} 1", write_back]

    def index(self, depth):
        return [*self.number(depth - 1), "push 1", "bit_and"]

    def number(self, depth):
        load, _ = self.random.choice(self.variables)
        choice = self.random.randrange(5) if depth > 0 else 0
        if choice > 1 and self.callable > 0:
            return self.call(depth)
        if choice == 1:
            return [load, "getfield 0", *self.index(depth), "getsub"]
        return [load, "getfield 1", f"push {self.random.randrange(9)}", "iadd"]

    def statement(self):
        load, store = self.random.choice(self.variables)
        return self.random.choice([
            [load, *self.number(2), "setfield 1", store],
            [load, *self.number(2), load, "getfield 0", *self.index(2), "setsub", "setfield 0", store],
            [load, self.random.choice(self.variables)[1]],
            [*self.number(3), "syscall 1", "pop"],
        ])

    def method(self, number):
        self.callable = number
        self.variables = [RECEIVER] * 8 + GLOBALS
        body = [line for _ in range(self.random.choice([0, 0, 1, 2])) for line in self.statement()]
        return [f"m{number}:", *body, *self.number(2), "load -4", "iadd", "retvirtual"]

    def main(self):
        self.callable = METHODS
        self.variables = GLOBALS
        lines = ["reserve 2", *OBJECT, "gstore 0", *OBJECT, "gstore 1"]
        for _ in range(8):
            lines += self.statement()
            for load, _ in GLOBALS:
                lines += [load, "getfield 0", load, "getfield 1", "cons", "syscall 1", "pop"] * self.random.randrange(2)
        return lines + ["hlt"]


def generate(seed):
    generator = Generator(seed)
    lines = generator.main() + [line for number in range(METHODS) for line in generator.method(number)]
    return "\n".join(lines) + "\n"

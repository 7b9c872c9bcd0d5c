"""Random GScript programs that do everything to methods that a script can.

Each comes in two spellings that mean the same. In one, `f = () -> { … }` is a method, which the
engine keeps in a shape. In the other the closure passes through a function on its way, so the
object gets an ordinary field, as it would with no such mechanism.
"""
import random

NAMES = ["a", "b", "c", "d", "e"]
PRELUDE = """module Objects
import System
same = (f) -> { return f }
Runner = () -> { run = (f) -> { return f(1) }; return this }
var runner = new Runner()
var kept = new [same, same, same]
var depth = 0
"""


class Writer:
    def __init__(self, seed, shares):
        self.random = random.Random(seed)
        self.shares = shares
        self.classes = self.random.randint(1, 9)
        self.count = 0

    def name(self):
        return self.random.choice(NAMES)

    def closure(self, variables):
        self.count += 1
        terms = self.random.sample(variables + ["x", "this.tag", "tag"], self.random.randint(0, 3))
        body = self.random.choice([
            "", "", "", "tag = x;", f"if (depth++ < 3) x = {self.name()}(x);",
            f"if (depth++ < 3) x = this.{self.name()}(x);", f"if (depth++ < 3) return {self.name()}(x + 1);",
            f"if (depth++ < 3) x = runner.run((y) -> {{ return {self.name()}(y) }});"])
        text = f'(x) -> {{ {body} return "{self.count}"{"".join(f" + {term}" for term in terms)} }}'
        return text if self.shares else f"same({text})"

    def constructor(self, number):
        variables = ["p", "q"]
        lines = ["tag = p"] if self.random.random() < 0.5 else []
        for _ in range(self.random.randint(1, 8)):
            kind = self.random.randrange(10)
            if kind == 0 and number > 0:
                lines.append(f"C{self.random.randrange(number)}(q, p + 1)")
            elif kind == 1:
                variables.append(f"v{len(variables)}")
                lines.append(f"var {variables[-1]} = {self.random.choice(['p * 2', f'this.{self.name()}'])}")
            elif kind == 2:
                lines.append(f"this.{self.name()} = {self.random.choice(variables + ['undef', '7'])}")
            elif kind == 3:
                lines.append(self.random.choice(["q++", "p = q"]))
            else:
                lines.append(f"{self.name()} = {self.closure(variables)}")
        return f"C{number} = (p, q) -> {{\n    " + "\n    ".join(lines) + "\n    return this\n}"

    def action(self):
        name = self.name()
        return self.random.choice([
            f"print(o.{name}(i))", f"print(o.{name}(i))", f"print(o.{name}(i))", f"print(o.{name}(i > 3 ? 1 : 2))",
            f"print(o.{name} == o.{name})", f"print(o.{name} == other.{name})", f"print(o.{name} == kept[0])",
            f"kept[0] = o.{name}", f"kept[1] = o[\"{name}\"]", "print(kept[i % 3](i))", f"print(o[\"{name}\"](i))",
            f"other.{name} = o.{self.name()}", f"o.{name} = {self.closure(['i', 'o'])}", f"o.{name} = i",
            f"print(o.{name}(o.{name} = 5))", f"print(o.{name}(o[i] = 5))", f"print(o.{name}(other.{name}(i)))",
            f"print(o.{name}(i, i))", "print(o.fields)", "print(o)", "print(o.ref == other.ref)",
            "print(o.fields[i % 7] + \" of \" + o.fields.length)",
            f"o.again = C{self.random.randrange(self.classes)}; o.again(i, 9)"])

    def program(self):
        lines = [self.constructor(number) for number in range(self.classes)]
        lines.append(f"var makers = new [{', '.join(f'C{number}' for number in range(self.classes))}]")
        lines.append("var other = new C0(0, 0)")
        lines.append("play = (o, i) -> {")
        lines += [f"    depth = 0; try {{ if (i % {self.random.randint(1, 3)} == 0) {{ {self.action()} }} }}"
                  " catch (error) { print(error.message) }" for _ in range(self.random.randint(2, 12))]
        lines.append("}")
        lines.append("for (i = 0; i < 40; i++) { var Make = makers[i % makers.length]; var o = new Make(i, 1)")
        lines.append("    play(o, i); if (i % 4 == 0) play(other, i); other = o }")
        return PRELUDE + "\n".join(lines) + "\n"


def program(seed, shares):
    return Writer(seed, shares).program()

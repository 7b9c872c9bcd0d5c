"""Programs of any number of lines in each language, as one huge function or as many small ones."""
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Language:
    suffix: str
    preamble: str
    opening: Callable[[int], str]
    block: Callable[[int], str]
    closing: Callable[[int], str]

    def program(self, lines: int, huge: bool) -> str:
        def whole(n: int) -> str:
            return self.opening(n) + self.block(n) + self.closing(n)

        if huge:
            count = lines // self.block(0).count("\n")
            return self.preamble + self.opening(0) + "".join(map(self.block, range(count))) + self.closing(0)
        return self.preamble + "".join(map(whole, range(lines // whole(0).count("\n"))))


LANGUAGES = {
    "Golem": Language(
        ".gs", "using core\n",
        lambda n: f"func f{n}(mut a: int[], mut x: int) -> int[] {{\n",
        lambda n: f"let v{n} = x * {n} + a[0]\nif v{n} > 7 {{\na[0] := v{n}\n}}\nwhile x > {n} {{\nx := x - 1\n}}\n",
        lambda n: f"return a\n}}\nprintln(f{n}([1], 2))\n"),
    "GScript": Language(
        ".gs", "module Large\nimport System\n",
        lambda n: f"f{n} = (o, x) -> {{\n",
        lambda n: f"var v{n} = x * {n} + o.count\nif (v{n} > 7) {{\no.field{n} = v{n}\n}}\nwhile (x > {n}) x--\n",
        lambda n: f"return o\n}}\nprint(f{n}(new {{ count = 1 }}, 2))\n"),
    "glVM": Language(
        ".gbc", "",
        lambda n: f"PUSH 2\nCALL f{n}\nJ after{n}\n#f{n}: SET x\n",
        lambda n: f"GET x\nPUSH {n}\nJE skip{n}\nGET x\nPUSH 1\nADD\nSET x\n#skip{n}:\n",
        lambda n: f"RET\n#after{n}:\n"),
    "GVM assembly": Language(
        ".gasm", ".isa gvm\n.function main\nHALT\n",
        lambda n: f".function f{n} x\n",
        lambda n: f'LDS x\nLDC_D {n} Number\nLT\nCJMP skip{n}\nLDS x\nLDC_D "v{n}" String\nGETDYNAMIC\nPUT\nPOP\n'
                  f"skip{n}:\n",
        lambda n: "LDS x\nRETURN\n"),
    "Core assembly": Language(
        ".gasm", ".isa core\n.function main\nhalt\n",
        lambda n: f".function f{n}\n.locals x\n",
        lambda n: f"load_local x\npush {n}\nlt\njump_if_true skip{n}\npush {n}.5\nstore_local x\nskip{n}:\n",
        lambda n: "load_local x\nreturn\n"),
}

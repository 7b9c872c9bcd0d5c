#!/usr/bin/env python3
"""Print docs/instructions.md, from the table in include/gvm/opcodes.def."""
import re
import sys
from pathlib import Path

TABLE = Path(__file__).resolve().parents[1] / "include" / "gvm" / "opcodes.def"
ROW = re.compile(r'OP\((\w+),\s*(\w+),\s*\w+,\s*\w+,\s*"(.*?)",\s*"(.*)"\)')

# By the instruction that each section starts with.
HEADINGS = {
    "NOP": "Constants and the stack",
    "LOAD_LOCAL": "Variables and closures",
    "ADD": "Operators on any values",
    "IADD": "32-bit ints",
    "FADD": "Floats",
    "JUMP": "Control",
    "NEW_OBJECT": "Objects",
    "NEW_ARRAY": "Arrays and bytes",
    "SHARE": "Copy on write, and records",
    "SIDE_PUSH": "The side stack",
    "SQRT": "Shortcuts for library functions",
}

INTRODUCTION = """\
<!-- Written by tools/instruction_page.py from include/gvm/opcodes.def. Edit those, and run `make docs`. -->
# Core instructions

[Core code](core.md) shows how to write these, in assembly or through the builder, where `load_local` is
`GVM_OP_LOAD_LOCAL`. The number is the opcode in a [.gvb file](gvb.md). The top of the stack is on the right.

Operands that a description does not cover go to the module's [fallback](core.md#fallbacks) for that instruction,
or else to the left operand's pluggable type, or else raise an error. A zero divisor and an index out of range
are among them.
"""


def page() -> str:
    lines = [INTRODUCTION.rstrip()]
    for number, (name, operand, stack, description) in enumerate(ROW.findall(TABLE.read_text())):
        if name in HEADINGS:
            lines += ["", f"## {HEADINGS[name]}", "", "| Number | Instruction | Stack | Effect |", "|--:|---|---|---|"]
        spelling = name.lower() + ("" if operand == "NONE" else f" {operand}")
        lines.append(f"| {number} | `{spelling}` | `{stack}` | {description} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.write(page())

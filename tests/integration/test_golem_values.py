"""Golem's value semantics: no change shows through another name, and the usual updates copy nothing."""
import os
import unittest

import golem_machine
import golem_methods
import golem_programs
from support import GvmTest

SEEDS = int(os.environ.get("GVM_SEEDS", 25))

# Reading a pushed value as a slot puts a whole listing on the side stack.
IRREGULAR = ".isa golem\npush 0\nload 0\npop\npop\n"


class GeneratedPrograms(GvmTest):
    def test_source_agrees_with_the_model_in_every_form(self):
        programs = [(seed, program) for seed in range(SEEDS) if (program := golem_programs.generate(seed))]
        self.assertGreater(len(programs), SEEDS / 2)
        for seed, (source, output) in programs:
            with self.subTest(seed=seed):
                self.write("p.gs", source)
                self.gvm("compile", "p.gs", "-o", "p.gvm")
                listing = self.gvm("dis", "-O", "p.gs").stdout
                self.write("p.gasm", listing)
                self.write("side.gasm", listing.replace(".isa golem\n", IRREGULAR))
                for name in "p.gs", "p.gvm", "p.gasm", "side.gasm":
                    self.assertEqual(self.gvm("run", name).stdout, output, name)

    def test_crowded_frames_agree_with_the_model(self):
        padding = "".join(f"let unused{i} = 0\n" for i in range(1030))
        for seed, (source, output) in [(seed, program) for seed in range(SEEDS // 2)
                                       if (program := golem_programs.generate(seed))]:
            with self.subTest(seed=seed):
                self.write("p.gs", f"func main() {{\n{padding}{source}}}\nmain()\n")
                self.assertEqual(self.gvm("run", "p.gs").stdout, output)

    def test_listings_agree_with_the_model(self):
        programs = [(seed, program) for seed in range(2 * SEEDS) if (program := golem_machine.generate(seed))]
        self.assertGreater(len(programs), SEEDS)
        for seed, (listing, output, status) in programs:
            with self.subTest(seed=seed):
                self.write("p.gasm", listing)
                self.write("optimised.gasm", self.gvm("dis", "-O", "p.gasm").stdout)
                for name in "p.gasm", "optimised.gasm":
                    self.assertEqual(self.gvm("run", name, status=status).stdout, output, name)


TURNS = 2000

DECLARATIONS = f"""using core
func zeros() -> int[] {{
    let mut made = [::int]
    while made.length() < {TURNS} {{ made := made.add(0); }}
    return made
}}
func total(values: int[], from: int) -> int {{
    if from = 3 {{ return 0; }}
    return values[from] + total(values, from + 1)
}}
func bumped(mut values: int[], times: int) -> int[] {{
    if times > 0 {{
        values[times] := values[times] + 1
        values := bumped(values, times - 1)
    }}
    return values
}}
type Stack() {{
    let mut items = zeros()
    let mut issued = 0
    func next() -> int {{ issued := issued + 1; return issued; }}
    func push(item: int) {{ items := items.add(item); }}
    func pushNext() {{ items := items.add(next()); }}
    func put(at: int) {{ items[at] := next(); }}
    func sum(values: int[], more: int) {{ issued := total(values, 0) + more; }}
}}
"""

VARIABLES = """let mut a = zeros()
let mut s = ""
let mut g = [zeros(), zeros()]
let mut stack = Stack()
let mut stacks = [Stack(), Stack()]
let mut seed = 0
func draw() -> int { seed := 3 - seed; return seed; }
"""

UPDATES = [
    "a[i] := i",
    "a[a.length() - 1] := a[i] + g[y][i]",
    "a := a.add(i).add(y)",
    "a := a.add((i > 0 && a[i] = 0).to_i())",
    's := s.append("$i sixty-four bytes of text make each turn of this loop count for more")',
    "a[i] := total(a, 0)",
    "a := bumped(a, 2)",
    "let b = bumped(a, 2); a := b",
    "stack.push(i); stack.put(i); stack.pushNext()",
    "stack.push(stack.next())",
    "stack.sum(a, stack.next()); a[i] := 1",
    "let mut row = g[y]; row[i] := i; g[y] := row",
    "let mut row = g[g.length() - 1 - y]; row[i] := i; g[g.length() - 1 - y] := row",
    "let mut row = g[y]; row[i] := g[1 - y][i] + total(g[y], 0); g[y] := row",
    "let mut row = g[y]; if i > 5 { row[i] := g[y][i - 1]; } else { row[0] := g[0][i]; }; g[y] := row",
    "let seen = g[y]; a[i] := seen[i] + total(seen, 0); g[y] := g[y].add(i)",
    "let old = a; g[y] := g[y].add(old[i]); a[i] := old[0] + 1",
    "let mut row = g[y]; if i % 3 = 0 { row[i] := 1; g[y] := row; }",
    "let one = stacks[y]; if i % 3 = 0 { one.put(i); stacks[y] := one; }",
    "a[i] := a[draw()] + total(a, draw())",
    "a := bumped(a, draw())",
    "let mut row = g[y]; row[i] := draw(); row[0] := draw(); g[y] := row",
    "g[y] := g[y].add(i)",
    "let one = stacks[y]; one.push(i); stacks[y] := one",
]


def loop(body):
    return f"let mut i = 0\nwhile i < {TURNS} {{\nlet y = i % 2\n{body}\ni := i + 1\n}}\n"


class NoCopies(GvmTest):
    """Copying costs fuel: one copy a turn would take ten times what these runs are given."""

    def check(self, surround):
        for update in UPDATES:
            with self.subTest(update=update):
                self.write("p.gs", DECLARATIONS + surround(loop(update)))
                self.gvm("run", "--fuel", 25 * TURNS, "p.gs")

    def test_a_real_copy_runs_out_of_fuel(self):
        self.write("p.gs", DECLARATIONS + VARIABLES + loop("let old = a; a[i] := 1; s := s.add(old[0].to_c())"))
        self.gvm("run", "--fuel", 25 * TURNS, "p.gs", status=3)

    def test_top_level_variables(self):
        self.check(lambda code: VARIABLES + code)

    def test_locals(self):
        self.check(lambda code: f"func main() {{\n{VARIABLES}{code}}}\nmain()")

    def test_globals(self):
        self.check(lambda code: f"{VARIABLES}func main() {{\n{code}}}\nmain()")

    def test_outer_variables(self):
        self.check(lambda code: f"func outer() {{\n{VARIABLES}func inner() {{\n{code}}}\ninner()\n}}\nouter()")

    def test_fields(self):
        self.check(lambda code: f"type Holder() {{\n{VARIABLES}func main() {{\n{code}}}\n}}\nHolder().main()")


# As the original compiles `items[last()] := i` in a method, where `last` only reads.
READER_IN_AN_UPDATE = f""".isa golem
        reserve 2; push 0; gstore 0; class 1; arr 0; setfield 0; gstore 1
loop:   gload 0; push {TURNS}; ilt; jmpf done
        gload 1; gload 1; invoke last 0; gstore 1; invoke grow 1; gstore 1; pop
        gload 0; push 1; iadd; gstore 0; jmp loop
done:   gload 1; getfield 0; push {TURNS - 1}; getsub; syscall 1; hlt
last:   ldarg0; getfield 0; len; push 1; isub; retvirtual
grow:   ldarg0; ldarg0; getfield 0; push 0; cons; setfield 0; setarg0
        ldarg0; load -4; ldarg0; getfield 0; ldarg0; invoke last 0; setarg0; setsub; setfield 0; setarg0
        push 0; retvirtual
""".replace(";", "\n")


class WriteBacks(GvmTest):
    def test_a_method_that_only_reads_costs_no_copy(self):
        self.write("p.gasm", READER_IN_AN_UPDATE)
        self.assertEqual(self.gvm("run", "--fuel", 10 * TURNS, "p.gasm").stdout, f"{TURNS - 2}\n")

    def test_generated_methods_agree_with_the_side_stack(self):
        for seed in range(SEEDS):
            with self.subTest(seed=seed):
                listing = golem_methods.generate(seed)
                self.write("p.gasm", ".isa golem\n" + listing)
                self.write("side.gasm", IRREGULAR + listing)
                self.assertNotIn("side_push", self.gvm("dis", "--isa", "core", "p.gasm").stdout)
                self.assertEqual(self.gvm("run", "p.gasm").stdout, self.gvm("run", "side.gasm").stdout)


if __name__ == "__main__":
    unittest.main()

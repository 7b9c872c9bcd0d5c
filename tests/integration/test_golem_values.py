"""Golem's value semantics: no change shows through another name, and no update is quadratic."""
import itertools
import os
import random
import unittest

import golem_machine
import golem_methods
import golem_programs
import golem_updates
from support import GvmTest, is_sanitized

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

# Of all pairs of an update and its surroundings, one in this many is tried.
STRIDE = 1 if "GVM_SEEDS" in os.environ else 31 if is_sanitized() else 3

# Where the variables live, and the loop that updates them.
SURROUNDINGS = {
    "top level": "{variables}{code}",
    "locals": "func main() {{\n{variables}{code}}}\nmain()",
    "globals": "{variables}func main() {{\n{code}}}\nmain()",
    "outer variables": "func outer() {{\n{variables}func inner() {{\n{code}}}\ninner()\n}}\nouter()",
    "fields": "type Holder() {{\n{variables}func main() {{\n{code}}}\n}}\nHolder().main()",
}


def loop(body, turns):
    return (f"if true {{\nlet mut i = 0\nwhile i < {turns} {{\nlet y = i % 2\nlet k = i % 8\n"
            f"{body}\ni := i + 1\n}}\n}}\n")


def program(surrounding, code, size):
    text = golem_updates.DECLARATIONS + surrounding.format(variables=golem_updates.VARIABLES, code=code)
    return text.replace("SIZE", str(size))


class LinearUpdates(GvmTest):
    """Copying costs fuel: one real copy a turn would take TURNS / 8 a turn, on top of making the variables."""

    FUEL = 100 * TURNS

    def test_a_real_copy_runs_out_of_fuel(self):
        code = loop("let old = a; a[i] := 1; found := old[0]", TURNS)
        self.write("p.gs", program(SURROUNDINGS["locals"], code, TURNS))
        self.gvm("run", "--fuel", self.FUEL, "p.gs", status=3)

    def test_each_update_is_linear(self):
        pairs = list(itertools.product(golem_updates.IN_PLACE + golem_updates.SHARING, SURROUNDINGS))
        for update, place in pairs[::STRIDE]:
            with self.subTest(update=update, place=place):
                self.write("p.gs", program(SURROUNDINGS[place], loop(update, TURNS), TURNS))
                self.gvm("run", "--fuel", self.FUEL, "p.gs")

    def test_the_commonest_mark_nothing_as_shared(self):
        def marks(code):
            self.write("p.gs", program(SURROUNDINGS["locals"], code, TURNS))
            return self.gvm("dis", "--isa", "core", "p.gs").stdout.split().count("share")

        elsewhere = marks("")
        for update in golem_updates.IN_PLACE:
            with self.subTest(update=update):
                self.assertEqual(marks(loop(update, TURNS)), elsewhere)


class OldVersions(GvmTest):
    """A value that is saved, and printed after many more updates, prints as it would have at once."""

    SAVED = ["a", "b", "s", "lines", "g", "cube", "rows", "maybe", "stack.getItems()", "stacks[1].getItems()",
             "points[1].getX()", "shelf.getStack().getItems()", "store.shelf(0).getStack().getItems()"]

    def test_a_saved_value_never_changes(self):
        for seed in range(3 if is_sanitized() else SEEDS):
            with self.subTest(seed=seed):
                chance = random.Random(seed)
                mixes = [chance.sample(golem_updates.SHARING, 6) for _ in range(4)]
                steps = [loop("\n".join(f"if true {{ {update}; }}" for update in mix), chance.randrange(3, 40))
                         for mix in mixes]
                early = "".join(step + "".join(f"println({name})\n" for name in self.SAVED) for step in steps)
                late = "".join(step + "".join(f"let v{n}x{m} = {name}\n" for m, name in enumerate(self.SAVED))
                               for n, step in enumerate(steps))
                late += "".join(f"println(v{n}x{m})\n" for n in range(len(steps)) for m in range(len(self.SAVED)))
                surrounding = chance.choice(list(SURROUNDINGS.values()))
                self.write("early.gs", program(surrounding, early, 40))
                self.write("late.gs", program(surrounding, late, 40))
                self.assertEqual(self.gvm("run", "late.gs").stdout, self.gvm("run", "early.gs").stdout)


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

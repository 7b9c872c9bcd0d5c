"""gvm debug: every command, and each kind of input."""
import re

from support import collects_at_every_allocation
from tools import ToolTest


class DebuggerTest(ToolTest):
    def debug(self, name, commands):
        """The output of commands that must all succeed."""
        result = self.gvm("debug", name, stdin=commands.replace("; ", "\n") + "\n")
        self.assertNotIn("gvm: error", result.stderr)
        return result.stdout

    def stops(self, name, commands):
        return [int(line) for line in re.findall(r"(?m)^=> *(\d+) \|", self.debug(name, commands))]

    def answers(self, name, commands, questions):
        """What `questions` print after `commands`, as lines."""
        return self.debug(name, f"{commands}; {questions}").removeprefix(self.debug(name, commands)).splitlines()


class MovingTest(DebuggerTest):
    def test_a_conversation(self):
        self.assertEqual(self.debug("shop.gs", "break cost; run; next; backtrace; delete 1; continue").splitlines(), [
            "Breakpoint 1 at shop.gs:5",
            "Breakpoint 1, cost at shop.gs:5",
            "=>   5 |     var amount = item.price * item.count",
            "=>   6 |     return amount",
            "#0  cost at shop.gs:6",
            "#1  total at shop.gs:12",
            "#2  Shop at shop.gs:18",
            "18",
            "done",
            "The program exited with status 0."])

    def test_a_function_breakpoint_stops_with_the_variables_in_place(self):
        self.write("later.gs", "module Later\nmake = (n) -> {\n    n++\n    return () -> { n++ }\n}\nmake(4)\n")
        self.assertEqual(self.stops("later.gs", "break make; run"), [3])
        self.assertEqual(self.answers("later.gs", "break make; run", "print n"), ["n = 4"])

    def test_step_enters_calls_but_not_libraries(self):
        self.assertEqual(self.stops("shop.gs", "break 18; run; step 5; finish; finish; step"),
                         [18, 10, 11, 12, 5, 6, 12, 18, 19])

    def test_next_passes_over_calls_and_meets_each_turn_of_a_loop(self):
        self.assertEqual(self.stops("shop.gs", "b total; r; n 7"), [10, 11, 12, 11, 12, 11, 14, 18])

    def test_next_passes_over_recursion_and_tail_calls(self):
        self.script("f = (n) -> {\n  if (n == 0) return 0\n  f(n - 1)\n  return f(0)\n}\nf(2)\nprint(1)")
        self.assertEqual(self.stops("main.gs", "b 4; r; d; n; n; n"), [4, 5, 7, 8])

    def test_a_breakpoint_is_met_once_a_visit(self):
        self.assertEqual(self.stops("shop.gs", "b 12; r; c; c"), [12, 12])
        self.assertEqual(self.stops(self.script("i = 0\nwhile (i < 2) i++\nprint(i)"), "b 3; r; c; c; c"), [3, 3, 3])

    def test_a_breakpoint_moves_down_to_code_and_finds_other_files(self):
        self.write("lib/helper.gs", "# Helps.\n\nlet one = 1\n")
        self.write("main.gs", 'using "lib/helper.gs"\nlet two = one + one\n')
        self.assertIn("Breakpoint 1 at lib/helper.gs:3", self.debug("main.gs", "break helper.gs:1"))
        self.assertEqual(self.stops("main.gs", "break helper.gs:1; break main.gs:2; run; continue"), [3, 2])

    def test_breakpoints_are_listed_and_outlast_a_run(self):
        self.assertEqual(self.answers("shop.gs", "b cost; b 14; r; c 2; r; b", "breakpoints; delete; info b"), [
            "1   cost, hit 3 times", "2   shop.gs:14, hit 1 time", "3   shop.gs:5, hit 0 times", "No breakpoints."])

    def test_instructions(self):
        output = self.debug("points.gs", "break 18; run; nexti 3; backtrace")
        self.assertEqual(re.findall(r"(?m)^ +: \d+: (\w+)", output), ["push", "invoke", "gstore"])
        self.assertIn("#0  measure", self.debug("points.gs", "break 18; run; stepi 3; backtrace"))

    def test_start_and_quit(self):
        self.assertEqual(self.stops("square.gbc", "start; step; quit; step"), [2, 3])
        self.assertEqual(self.stops("square.gbc", "next; next; next"), [2, 3, 4])

    def test_the_program_reads_a_file_or_the_next_line(self):
        self.script('print("got " + readLine())')
        self.write("in.txt", "file\n")
        self.assertEqual(re.findall("got (.*)", self.debug("main.gs", "run; line; run < in.txt; run")),
                         ["line", "file", "file"])

    def test_threads(self):
        self.script("if (fork()) {\n  sleep(1000000)\n}\nsleep(1)\nprint(1)")
        self.assertEqual(self.answers("main.gs", "b 6; r", "threads; thread 2"), [
            "* 1   ready   Main at main.gs:6", "  2   waiting Main at main.gs:3",
            "[Thread 2]", "#0  Main at main.gs:3", "=>   3 |   sleep(1000000)"])

    def test_an_uncaught_error_can_be_inspected(self):
        self.script('f = (n) -> {\n  try throw "caught" catch (e) {}\n  return n / 0\n}\nf(8)')
        result = self.gvm("debug", "main.gs", stdin="run\nprint n\nprint nope\nstack\nheap\ncontinue\n")
        self.assertRegex(result.stdout, r"(?s)\AUncaught error: [^\n]*zero\nf at main.gs:4\n.*\nn = 8\n.* total\n"
                                        r"The program exited with status 1\.\n\Z")
        self.assertRegex(result.stderr, r"main.gs:4: error: .*zero\n  at f \(main.gs:4\)")

    def test_on_a_terminal(self):
        terminal = self.terminal("debug", self.script('print("go" + "ing")\nwhile (true)\n  x = 1'), NO_COLOR="1")
        terminal.type("(gvm) ", "run\n")
        terminal.expect("going")
        terminal.press("\x03")
        self.assertIn("Interrupted, Main at main.gs:", terminal.type("(gvm) ", "next\n"))
        self.assertIn("=>", terminal.type("(gvm) ", "\n"))
        self.assertIn("=>", terminal.type("(gvm) ", "\x04"))
        self.assertEqual(terminal.finish()[0], 0)


class LookingTest(DebuggerTest):
    def test_frames(self):
        questions = "p item; p amount; frame 1; print i; up; down 2; frame; bt 1"
        self.assertEqual(self.answers("shop.gs", "b 6; r", questions), [
            'item = {name: "tea", price: 3, count: 2}', "amount = 6",
            "#1  total at shop.gs:12", "=>  12 |         sum += cost(items[i])", "i = 0",
            "#2  Shop at shop.gs:18", "=>  18 | print(total(basket))",
            *["#0  cost at shop.gs:6", "=>   6 |     return amount"] * 2,
            "#0  cost at shop.gs:6", "(2 more; 'backtrace 3' shows all)"])

    def test_paths(self):
        paths = {"items[i].name": '"tea"', 'items[1]["count"]': "3", "items.length": "2",
                 "items[1].name[0]": '"j"', "Shop.basket[1].price": "4"}
        self.assertEqual(self.answers("shop.gs", "b 12; r", "; ".join("p " + path for path in paths)),
                         [f"{path} = {value}" for path, value in paths.items()])

    def test_closures_and_fields(self):
        self.script("Tally = (step) -> {\n total = 5\n add = () -> {\n  total += step\n }\n return this\n}\n"
                    "new Tally(2).add()")
        self.assertEqual(self.answers("main.gs", "b 5; r", "p total; p step; p this.total"),
                         ["total = 5", "step = 2", "this.total = 5"])

    def test_a_name_means_what_it_means_to_the_program(self):
        self.script("""name = "module"
            Box = () -> { name = "box" show = () -> {
                print(name) }
                print(name)
                return this }
            top = () -> {
                print(name) }
            other = new { name = "other" top = top show = new Box().show }
            other.show() other.top()""")
        output = self.debug("main.gs", "b 4; b 5; b 8; r" + "; p name; c" * 3)
        self.assertEqual(re.findall(r'name = "(\w+)"\n(\w+)', output), [("box", "box")] * 2 + [("module", "module")])

    def test_globals_outlast_the_run(self):
        self.assertIn("answer = 25", self.answers("points.gs", "run", "globals"))

    def test_list(self):
        listed = self.answers("shop.gs", "b 12; r", "list; list; list cost")
        self.assertEqual([int(line[2:6]) for line in listed], [*range(7, 20), *range(1, 11)])
        self.assertEqual([line for line in listed if line.startswith("=>")], ["=>  12 |         sum += cost(items[i])"])

    def test_huge_and_cyclic_values_are_sketched(self):
        self.script("big = new { list = new [] } big.list[9999] = 1 loop = new [] loop += loop\nprint(1)")
        big, loop = self.answers("main.gs", "b 3; r", "globals")
        self.assertRegex(big, r"^big = \{list: \[(undefined, ){5,20}.*<99\d\d more>\]\}$")
        self.assertEqual(loop, "loop = [[[[<1 more>]]]]")

    def test_heap(self):
        self.script('for (i = 0; i < 9; i++) last = new [i]\nprint("")')
        self.assertRegex(self.debug("main.gs", "b 3; r; heap"), r"(?m)^ +1 +\d+  array$")
        self.assertEqual(self.answers("main.gs", "b 3; r", "heap array"), ["[8]"])

    def test_help_lists_the_commands(self):
        self.assertLess(set("break run continue step next finish stepi backtrace frame print locals stack heap "
                            "threads list quit".split()), set(re.findall(r"(?m)^\w+", self.debug("shop.gs", "help"))))

    def test_mistakes_are_explained(self):
        mistakes = {"backtrace": "not running", "brak 3": "did you mean 'break'?", "break totl": "mean 'total'?",
                    "break shp.gs:3": "mean 'shop.gs'?", "break 99": "no code", "delete 7": "no breakpoint 7",
                    "b 6\nr\nframe 9": "outermost frame is #2", "down": "innermost", "thread 5": "no thread 5",
                    "print amont": "mean 'amount'?", "print item.prize": "mean 'price'?", "print": "a variable's name",
                    "print basket[2]": "out of range", "print basket[0": "expected ']'", "print amount[0]": "index",
                    "print amount + 1": "fields and indexes", "print " + "basket[" * 99: "too deeply",
                    "step many": "a number", "locals 1": "no argument", "heap aray": "mean 'array'?", "run 1": "FILE"}
        errors = self.gvm("debug", "shop.gs", stdin="\n".join(mistakes)).stderr.splitlines()
        for error, expected in zip(errors, mistakes.values(), strict=True):
            self.assertIn(expected, error)

    def test_a_refused_program_is_not_debugged(self):
        self.assertIn(":1:1: error", self.gvm("debug", self.write("bad.gs", "x\n"), status=2).stderr)


class LanguageTest(DebuggerTest):
    def test_golem(self):
        self.assertEqual(self.answers("points.gs", "break norm; run", "p x; up; p label; p label[0]; p points[1].y"), [
            "x = 3", "#1  measure at points.gs:13", "=>  13 |     let size = last.norm()",
            'label = "far"', 'label[0] = "f"', "points[1].y = 4"])

    def test_glvm(self):
        self.assertEqual(self.answers("square.gbc", "break square; run; step 3", "locals; stack; backtrace"), [
            "n = 7", "[1] 7", "[0] 7", "#0  square at square.gbc:9", "#1  main at square.gbc:3"])

    def test_gvm_assembly_stops_at_its_breakpoint_instruction(self):
        self.assertIn("Breakpoint instruction, add at sum.gasm:17", self.debug("sum.gasm", "run"))
        self.assertEqual(self.answers("sum.gasm", "run", "print right; stack"), ["right = 3", "[1] 3", "[0] 2"])

    def test_gvm_binary(self):
        self.gvm("compile", "sum.gasm", "-o", "sum.gsc")
        self.assertRegex(self.debug("sum.gsc", "run; step; step; stack"), r"ADD\n.*RETURN\n\[0\] 5\n\Z")
        self.assertEqual(self.answers("sum.gsc", "start; step 2", "stack 1")[0], '[1] "print"')

    def test_golem_binary(self):
        self.gvm("compile", "points.gs", "-o", "points.gvm")
        output = self.debug("points.gvm", "start; next; break 7; continue; step; list; continue")
        self.assertEqual(re.findall(r"(?m)^=> (\d+): \w", output), ["01", "02", "07", "08", "08"])
        self.assertIn("\n25\n", output)

    def test_core_binary_with_and_without_its_source(self):
        self.gvm("compile", "shop.gs", "-o", "shop.gvb")
        self.assertEqual(self.stops("shop.gvb", "break 5; run; next"), [5, 6])
        (self.folder / "shop.gs").unlink()
        self.assertRegex(self.debug("shop.gvb", "break 5; run; next"), r"shop.gs:5\n=> load_local.*\n=> get_field")

    def test_print_takes_linear_time_among_many_variables(self):
        count = 300 if collects_at_every_allocation() else 100_000
        self.write("many.gasm", "\n".join([
            ".isa core", *(f".global g{i}" for i in range(count)), ".function main",
            *(f".variable v{i} global g{i} type int" for i in range(count)),
            "push 7", f"store_global g{count - 1}", "breakpoint", "halt", ""]))
        names = [f"g{count - 1}", f"v{count - 1}"] * 10
        output = self.debug("many.gasm", "; ".join(["run", *(f"print {name}" for name in names)]))
        self.assertEqual(output.splitlines()[-len(names):], [f"{name} = 7" for name in names])

    def test_core_assembly(self):
        self.write("core.gasm", '.isa core\n.function main\n.locals n\npush "4"\nstore_local n\nbreakpoint\nhalt\n')
        self.assertEqual(self.answers("core.gasm", "run", "print n"), ['n = "4"'])

"""--trace and --profile."""
import re
import signal

from support import TIMEOUT
from tools import ToolTest

BUSY = """hot = () -> { for (i = 0; i < 900000; i++) {} }
cold = () -> { for (i = 0; i < 9000; i++) {} }
work = () -> { cold() hot() return 0 }
work()"""


class TraceTest(ToolTest):
    def steps(self, name):
        """The place, function, instruction and stack of each step."""
        result = self.gvm("--trace", name)
        self.assertEqual(result.stdout, self.gvm(name).stdout)
        return [re.fullmatch(r"(\S+) (\S+) +(?:\d+: )?(.*?) +(\[.*\])", line).groups()
                for line in result.stderr.splitlines()]

    def test_each_instruction_shows_the_stack_that_it_finds(self):
        self.write("six.gbc", "PUSH 2\nPUSH 3\nMUL\nNOOP\n")
        self.assertEqual([(place, text.split()[0], stack) for place, _, text, stack in self.steps("six.gbc")],
                         [("six.gbc:1", "PUSH", "[]"), ("six.gbc:2", "PUSH", "[2]"),
                          ("six.gbc:3", "MUL", "[2, 3]"), ("six.gbc:4", "NOOP", "[6]")])

    def test_each_language_is_traced_in_its_own_instructions(self):
        for name, step in [("shop.gs", ("shop.gs:5", "cost", "mul", "[3, 2]")),
                           ("points.gs", ("points.gs:7", "Point.norm", "iadd", "[9, 16]")),
                           ("square.gbc", ("square.gbc:9", "square", "MUL", "[7, 7]")),
                           ("sum.gasm", ("sum.gasm:18", "add", "ADD", "[2, 3]"))]:
            with self.subTest(name):
                self.assertIn(step, self.steps(name))

    def test_a_long_stack_is_cut_short(self):
        self.write("long.gbc", "PUSH 1\n" * 20 + "NOOP\n")
        self.assertEqual(self.steps("long.gbc")[-1][3], "[<4 more>" + ", 1" * 16 + "]")

    def test_tracing_uses_no_fuel(self):
        self.script('list = new [] for (i = 0; true; i++) { list += "item " + i print(i) }')
        plain, traced = (self.gvm("--fuel", "100", *flags, "main.gs", status=3) for flags in ([], ["--trace"]))
        self.assertEqual(traced.stdout, plain.stdout)


class ProfileTest(ToolTest):
    def stacks(self):
        lines = (self.folder / "out.folded").read_text().splitlines()
        return {stack: int(weight) for stack, weight in (line.split(" ") for line in lines)}

    def test_folded_stacks_and_the_table(self):
        result = self.gvm("--profile", "out.folded", self.script(BUSY))
        self.assertTrue(any(stack.endswith(";work;hot") for stack in self.stacks()), self.stacks())
        self.assertRegex(result.stderr, r"\A +self +total +self ms +function\n")
        self.assertRegex(result.stderr, r"(?m)^ +[\d.]+% +100\.0% +[\d.]+  Main$")

    def test_samples_do_not_keep_step_with_a_loop(self):
        self.script("var a = () -> {} var b = () -> {} var c = () -> {}\nfor (i = 0; i < 2000000; i++) { a() b() c() }")
        self.gvm("--profile", "out.folded", "main.gs")
        self.assertGreater(len(self.stacks()), 1)

    def slow_paths(self, source):
        table = self.gvm("--profile", "out.folded", self.script(source)).stderr.partition("slow path\n")[2]
        return [re.fullmatch(r" *(\d+)  main\.gs:(\d+): (.*)", row).groups() for row in table.splitlines()]

    def test_slow_paths_are_counted_by_line_and_reason(self):
        rows = self.slow_paths("for (i = 0; i < 300; i++) try { x = i / 0 } catch (e) {}\n"
                               "for (i = 0; i < 500; i++) try { x = i - true } catch (e) {}\n"
                               "for (i = 0; i < 50; i++) try { x = i * true } catch (e) {}")
        self.assertEqual([(count, reason) for count, _, reason in rows],
                         [("499", "sub on int, bool: raises an error"), ("299", "div on int, int: raises an error")])
        self.assertEqual(int(rows[0][1]), int(rows[1][1]) + 1)

    def test_first_runs_and_refills_are_not_slow_paths(self):
        self.assertEqual(self.slow_paths("x = 0 " + "x = x + 1 " * 200 +
                                         "for (i = 0; i < 100000; i++) x = new [i, i]"), [])

    def test_a_short_or_failing_run_has_a_profile(self):
        self.gvm("--profile", "out.folded", self.script("throw 1"), status=1)
        self.assertEqual(list(self.stacks()), ["Main"])

    def test_deep_stacks_are_cut_short(self):
        self.script("down = (n) -> { if (n > 0) down(n - 1) else for (i = 0; i < 900000; i++) {} }\ndown(999)")
        self.gvm("--profile", "out.folded", "main.gs")
        self.assertIn("..." + ";down" * 200, self.stacks())

    def test_ctrl_c_leaves_the_profile(self):
        script = self.start("--profile", "out.folded", self.script('print("ready") sleep(1000000)'))
        script.read_line()
        script.process.send_signal(signal.SIGINT)
        self.assertEqual(script.process.wait(TIMEOUT), 1)
        self.assertTrue(self.stacks())

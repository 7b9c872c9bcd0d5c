"""gvm repl, from a script and on a pseudo-terminal."""
from tools import ToolTest

PROMPT = "gscript> "
CTRL_C = "\x03"
CTRL_D = "\x04"
UP = "\x1b[A"
LEFT = "\x1b[D"


class ScriptedTest(ToolTest):
    def test_gscript_keeps_state_and_survives_errors(self):
        result = self.gvm("repl", stdin="x = 20\ntwice = (n) -> {\n\n  return 2 * n\n}\n1 / 0\n)\ntwice(x) + 2\n")
        self.assertEqual(result.stdout.splitlines()[-1], "42")
        self.assertEqual(result.stderr.count("error: "), 2)

    def test_golem_keeps_state_and_survives_errors(self):
        entries = "let x = 20\nfunc twice(n: int) -> int {\n  return 2 * n\n}\nx + 0.5\nx / (x - x)\ntwice(x) + 2\n"
        result = self.gvm("repl", "--lang", "golem", stdin=entries)
        self.assertEqual(result.stdout, "42\n")
        self.assertEqual(result.stderr.count("error: "), 2)

    def test_limits_apply_to_each_entry(self):
        result = self.gvm("repl", "--fuel", "1000", stdin="while (true) {}\n((n) -> { return n })(5)\n")
        self.assertIn("--fuel", result.stderr)
        self.assertEqual(result.stdout, "5\n")

    def test_an_entry_reads_the_lines_after_it_and_may_exit(self):
        entries = '\ufeffimport System\r\nprint(readLine() + "!")\r\nhi\r\nexit(4)\r\n1'
        self.assertEqual(self.gvm("repl", stdin=entries, status=4).stdout, "hi!\n")

    def test_an_unfinished_entry_is_reported(self):
        self.assertIn("middle of an entry", self.gvm("repl", stdin="f = () -> {\n").stderr)


class TerminalTest(ToolTest):
    def test_entries_of_several_lines_and_editing(self):
        terminal = self.terminal("repl", LC_ALL="C")
        terminal.type(PROMPT, "size = (text) -> {\n")
        terminal.type("...> ", "return text.length * 111 }\n")
        terminal.type(PROMPT, f'size("né"){LEFT}{LEFT}€\n')
        self.assertIn("\n333\r\n", terminal.type(PROMPT, CTRL_D))
        self.assertEqual(terminal.finish()[0], 0)

    def test_history_outlasts_the_process(self):
        for keys in ("6 * 7\n", UP + "\n"):
            terminal = self.terminal("repl", "--lang", "golem")
            terminal.type("golem> ", keys)
            self.assertIn("\n42\r\n", terminal.type("golem> ", CTRL_D))
            self.assertEqual(terminal.finish()[0], 0)

    def test_ctrl_c_stops_an_entry_and_keeps_the_state(self):
        terminal = self.terminal("repl")
        terminal.type(PROMPT, "import System import Time\n")
        for number, wait in enumerate(["while (true) {}", "sleep(1000000)", "readLine()"]):
            terminal.type(PROMPT, f'kept = {number} print("go" + "ing") {wait}\n')
            terminal.expect("going")
            terminal.press(CTRL_C)
            self.assertIn("interrupted", terminal.type(PROMPT, "((n) -> { return n + 700 })(kept)\n"))
            terminal.expect(f"\n70{number}\r\n")

    def test_the_timeout_ends_a_wait_for_input(self):
        terminal = self.terminal("repl", "--timeout", "0.1")
        terminal.type(PROMPT, "readLine()\n")
        terminal.expect("(--timeout 0.1)")

    def test_ctrl_c_drops_an_unfinished_entry(self):
        terminal = self.terminal("repl")
        terminal.type(PROMPT, "f = () -> {\n")
        terminal.type("...> ", "half")
        terminal.expect("half")
        terminal.press_until(CTRL_C, PROMPT)
        terminal.type(PROMPT, "((n) -> { return n + 700 })(7)\n")
        terminal.expect("\n707\r\n")

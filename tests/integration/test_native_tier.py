"""The native tier as the command uses it. tests/tiers compares the two tiers on generated programs."""
import shutil
import subprocess
import unittest
from pathlib import Path

from support import BUILD, GVM, GvmTest

LIBRARY = "libgvm-jit.so"
PRELUDE = """module Test
import System
import File
import Text
maps = () -> { return open("/proc/self/maps").read() }
spin = (turns) -> { var x = 0; for (i = 0; i < turns; i++) x = (x + i) % 7; return x }
hasMachineCode = () -> {
    var lines = split(maps(), "\\n")
    for (i = 0; i < lines.length; i++) {
        if (indexOf(lines[i], " r-xp 00000000 00:00 0 ") >= 0 && indexOf(lines[i], "[") < 0) return true
    }
    return false
}
warmUp = () -> { while (!hasMachineCode()) spin(1000000) }
"""


class NativeTierTest(GvmTest):
    def script(self, statements, *flags, **options):
        return self.gvm("run", *flags, self.write("Test.gs", PRELUDE + statements), **options)


class WithoutTheTierTest(NativeTierTest):
    def test_a_lone_command_interprets(self):
        lone = shutil.copy(GVM, self.write("bin/other", "").parent)
        program = self.write("Test.gs", PRELUDE + "print(spin(3000000))")
        self.assertEqual(self.command(lone, "run", "--jit", "on", program).stdout, "3\n")
        self.assertIn("native tier", self.command(lone, "run", "--jit", "always", program, status=2).stderr)


@unittest.skipUnless((BUILD / LIBRARY).exists(), "this build has no native tier")
class WithTheTierTest(NativeTierTest):
    def assert_alike(self, statements, *flags, status=0):
        interpreted, compiled = (self.script(statements, "--jit", mode, *flags, status=status)
                                 for mode in ("off", "always"))
        self.assertEqual((compiled.stdout, compiled.stderr), (interpreted.stdout, interpreted.stderr))
        return interpreted

    def test_a_short_program_loads_no_compiler(self):
        self.assertNotIn(LIBRARY, self.script("spin(50000) print(maps())").stdout)

    def test_off_loads_no_compiler(self):
        self.assertNotIn(LIBRARY, self.script("spin(10000000) print(maps())", "--jit", "off").stdout)

    def test_the_sandbox_loads_no_compiler(self):
        program = self.write("Test.gs", PRELUDE + "spin(10000000) print(1) readLine()")
        with subprocess.Popen([GVM, "--sandbox", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            self.assertEqual(process.stdout.readline(), b"1\n")
            self.assertNotIn(LIBRARY, Path(f"/proc/{process.pid}/maps").read_text())

    def test_hot_code_is_compiled_into_memory_that_cannot_be_written(self):
        maps = self.script("warmUp() print(maps())").stdout
        self.assertIn(LIBRARY, maps)
        self.assertEqual([line for line in maps.splitlines() if " rwx" in line], [])

    def test_the_process_can_end_at_any_point_of_compiling(self):
        for turns in range(400_000, 6_000_000, 400_000):
            self.assertEqual(self.script(f"print(spin({turns}))").stdout, f"{sum(range(turns)) % 7}\n")

    def test_a_deadline_stops_machine_code(self):
        for mode in ("on", "always"):
            result = self.script("while (true) { }", "--jit", mode, "--timeout", "0.3", status=3)
            self.assertIn("--timeout", result.stderr)

    def test_fuel_stops_at_the_same_place(self):
        statements = "for (n = 0; true; n++) {\nspin(1000)\nif (n % 1000 == 0) print(n)\n}"
        interpreted = self.assert_alike(statements, "--fuel", "20000123", status=3)
        hot = self.script(statements, "--fuel", "20000123", status=3)
        self.assertEqual((hot.stdout, hot.stderr), (interpreted.stdout, interpreted.stderr))

    def test_calls_overflow_at_the_same_depth(self):
        depth = self.assert_alike("depth = 0\ndive = () -> { depth++; return 1 + dive() }\n"
                                  "try dive() catch (e) print(depth)").stdout
        self.assertGreater(int(depth), 100_000)

    def test_a_trace_shows_inlined_calls(self):
        result = self.assert_alike("inner = (n) -> { return 100 / n }\nouter = (n) -> { return inner(n) + 1 }\n"
                                   "for (n = 50; true; n--) outer(n)", status=1)
        self.assertRegex(result.stderr, r"at inner .*\n +at outer ")

    def test_a_compiled_thread_starves_no_other(self):
        self.assertEqual(self.script("warmUp()\nflag = new { up = false }\nif (fork()) flag.up = true\n"
                                     "else { while (!flag.up) spin(100); print(1) }").stdout, "1\n")

    def test_threads_take_the_same_turns(self):
        self.assert_alike("spin(5000)\nchild = fork()\nfor (n = 0; n < 40; n++) { spin(1000); print(child) }")

    def test_a_loop_that_keeps_changing_its_types_stays_right(self):
        self.assertEqual(self.script("""
            starts = new [0, 0.5, 562949953421000, "", 9223372036854775000]
            for (round = 0; round < 10; round++) {
                var x = starts[round % 5]
                for (n = 0; n < 500000; n++) if (n % 100000 == 0) x += 100
                if (round >= 5) print(x)
            }""").stdout, "500\n500.5\n562949953421500\n100100100100100\n9223372036854775500\n")

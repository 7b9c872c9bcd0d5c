"""The native tier as the command uses it. tests/tiers compares the two tiers on generated programs."""
import os
import re
import subprocess
import unittest
from pathlib import Path

from support import GVM, GvmTest, collects_at_every_allocation

PRELUDE = """module Test
import System
import File
maps = () -> { return open("/proc/self/maps").read() }
spin = (turns) -> { var x = 0; for (i = 0; i < turns; i++) x = (x + i) % 7; return x }
"""
HAS_TIER = subprocess.run([GVM, "run", "--jit", "always", "-"], input=b"module M", capture_output=True).returncode == 0
# As systemd's MemoryDenyWriteExecute does. It fails on kernels before 6.3.
DENY_EXECUTABLE_MEMORY = """import ctypes, os, sys
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0) != 0: sys.exit(77)
os.execv(sys.argv[1], sys.argv[1:])"""


@unittest.skipUnless(HAS_TIER, "this build has no native tier")
class NativeTierTest(GvmTest):
    def script(self, statements, *flags, **options):
        return self.gvm("run", *flags, self.write("Test.gs", PRELUDE + statements), **options)

    def log(self, statements, *flags, level="units"):
        return self.script(statements, "--jit-log", level, *flags).stderr

    def assert_alike(self, statements, *flags, status=0):
        interpreted, compiled = (self.script(statements, "--jit", mode, *flags, status=status)
                                 for mode in ("off", "always"))
        self.assertEqual((compiled.stdout, compiled.stderr), (interpreted.stdout, interpreted.stderr))
        return interpreted

    def test_only_hot_code_is_compiled(self):
        self.assertEqual(self.log("spin(500)"), "")
        self.assertRegex(self.log("spin(50000)"), r"^jit: compiled spin \(.*Test.gs:5\): loop, \d+ bytes\n$")

    def test_off_and_the_sandbox_compile_nothing(self):
        self.assertEqual(self.log("spin(50000)", "--jit", "off"), "")
        self.assertEqual(self.log("spin(50000)", "--sandbox"), "")

    def test_no_memory_is_both_writable_and_executable(self):
        maps = self.script("spin(50000) print(maps())").stdout
        self.assertRegex(maps, r"r-xp 00000000 00:00 0 *\n")
        self.assertNotIn(" rwx", maps)

    def test_it_interprets_quietly_where_the_system_refuses_executable_memory(self):
        program = self.write("Test.gs", PRELUDE + "print(spin(50000))")
        result = subprocess.run(["python3", "-c", DENY_EXECUTABLE_MEMORY, GVM, "--jit-log", "units", program],
                                capture_output=True, text=True)
        if result.returncode == 77:
            self.skipTest("this kernel cannot refuse")
        self.assertEqual((result.returncode, result.stdout, result.stderr), (0, f"{sum(range(50000)) % 7}\n", ""))

    def test_the_log_says_why_a_unit_is_compiled_again(self):
        log = self.log("double = (x) -> { return x + x }\nfor (n = 0; n < 2000; n++) double(1)\n"
                       "for (n = 0; n < 500; n++) double(0.5)")
        self.assertRegex(log, r"compiled double .*\n.*deoptimised in double \(.*:6\): ADD met something else\n"
                              r".*discarded double .*\n.*compiled double .*\n$")

    def test_the_log_shows_ir_and_code(self):
        self.assertIn(": loop\n", self.log("spin(50000)", level="ir"))
        self.assertRegex(self.log("spin(50000)", level="code"), r"\tret")

    def test_perf_is_told_where_each_unit_lies(self):
        program = self.write("Test.gs", PRELUDE + "spin(50000)")
        with subprocess.Popen([GVM, "--perf-map", program]) as process:
            self.assertEqual(process.wait(), 0)
        path = Path(f"/tmp/perf-{process.pid}.map")
        self.addCleanup(os.remove, path)
        self.assertRegex(path.read_text(), r"^[0-9a-f]+ [0-9a-f]+ spin \(.*Test.gs:5, loop\)\n$")

    def test_the_profiler_samples_machine_code(self):
        folded = self.write("folded.txt", "")
        self.assertIn("compiled spin", self.log("spin(30000000)", "--profile", folded))
        self.assertRegex(folded.read_text(), r";spin\b.* \d+\n")

    @unittest.skipIf(collects_at_every_allocation(), "a site that always exhausts its free list learns no room")
    def test_temporaries_and_callbacks_are_not_allocated_or_called(self):
        ir = self.log("""
            Point = (x, y) -> { this.x = x; this.y = y; plus = (p) -> { return new Point(x + p.x, y + p.y) }
                                return this }
            twice = (f) -> { f(1); f(2) }
            twice((k) -> { })
            work = (n) -> {
                var total = 0
                twice((k) -> { total += (new Point(n, k)).plus(new Point(1, 2)).x })
                return total
            }
            for (n = 0; n < 2000; n++) work(n)""", level="ir")
        work = re.split(r"^jit: ", ir[ir.rindex("jit: compiled work "):], flags=re.MULTILINE)[1]
        self.assertIn("return", work)
        self.assertNotRegex(work, "no_cell|call")

    def test_a_caller_gets_the_result_of_a_callee_that_deoptimises(self):
        result = self.script("""
            rare = (n) -> { """ + "n += 0; " * 60 + """return n == 9000 ? n * 0.5 : 1 }
            total = 0
            for (n = 0; n < 10000; n++) total += rare(n)
            print(total)""", "--jit-log", "units")
        self.assertEqual(float(result.stdout), 9999 + 4500)
        self.assertRegex(result.stderr, r"compiled rare .*\n.*compiled .*: loop.*\n.*deoptimised in rare ")

    def test_a_global_that_changes_under_machine_code_is_seen(self):
        self.assertEqual(self.script("""
            LIMIT = 7
            change = (n) -> { if (n == 20000) Test["LIMIT"] = 8 }
            sum = () -> { var s = 0; for (i = 0; i < 30000; i++) { change(i); s += LIMIT } return s }
            print(sum())""", "--jit", "on").stdout, f"{20000 * 7 + 10000 * 8}\n")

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
        self.assertEqual(self.script("spin(50000)\nflag = new { up = false }\nif (fork()) flag.up = true\n"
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

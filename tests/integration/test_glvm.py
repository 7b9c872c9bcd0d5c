"""glVM through the command: generated programs against a model, large programs, and the report."""
import os
import random
import re

from glvm_model import Generator, Machine, TooLong
from support import ROOT, GvmTest, collects_at_every_allocation

# For a longer search: GLVM_PROGRAMS=5000.
PROGRAMS = int(os.environ.get("GLVM_PROGRAMS", 80))


class GlvmTest(GvmTest):
    def write_program(self, lines):
        self.write("p.gbc", "".join(line + "\n" for line in lines))

    def outcome(self, *arguments):
        """As Machine.run() gives it."""
        result = self.gvm("run", *arguments, status=None)
        self.assertIn(result.returncode, (0, 1), result.stderr)
        if result.returncode == 0:
            return result.stdout, None
        return result.stdout, int(re.search(r"\.gbc:(\d+)\)", result.stderr)[1])

    def core_code(self, lines):
        self.write_program(lines)
        return self.gvm("dis", "--isa", "core", "p.gbc").stdout


class GeneratedProgramTest(GlvmTest):
    def compare(self, seed, lines, expected):
        self.write_program(lines)
        self.assertEqual(self.outcome("p.gbc"), expected)
        # A traced run keeps everything on the side stack.
        self.assertEqual(self.outcome("--trace", "p.gbc"), expected)
        if seed % 3 == 0:
            self.gvm("compile", "p.gbc", "-o", "p.gvb")
            self.assertEqual(self.outcome("p.gvb"), expected)
        else:
            flags, name = ([], "listed.gbc") if seed % 3 == 1 else (["-O", "--isa", "core"], "listed.gasm")
            self.write(name, self.gvm("dis", *flags, "p.gbc").stdout)
            result = self.gvm("run", name, status=int(expected[1] is not None))
            self.assertEqual(result.stdout, expected[0])

    def test_programs_behave_as_in_the_model(self):
        ended = 0
        for seed in range(PROGRAMS):
            lines = Generator(random.Random(seed)).program()
            try:
                expected = Machine(lines).run()
            except TooLong:
                continue
            ended += expected[1] is None
            with self.subTest(seed=seed):
                self.compare(seed, lines, expected)
        self.assertGreater(ended, PROGRAMS // 3)


class TranslationTest(GlvmTest):
    def test_recursive_function_needs_no_side_stack_and_no_checks(self):
        code = self.core_code((ROOT / "bench/workloads/fib/glvm.gbc").read_text().splitlines())
        self.assertIn("call_function", code)
        self.assertNotRegex(code, r"(?m)^\s+(side_|is_kind)")

    def test_several_results_need_no_side_stack(self):
        code = self.core_code(["PUSH 7", "CALL three", "RET", "#three: DUP", "PUSH 1", "ADD", "PUSH 9", "RET"])
        self.assertNotRegex(code, r"(?m)^\s+side_")
        self.assertEqual(self.outcome("p.gbc"), ("7\n8\n9\n", None))

    def test_floats_stay_on_the_fast_paths(self):
        self.write_program(["PUSH 0.0", "SET x", "#top:", "GET x", "PUSH 2", "MUL", "PUSH 2.0", "DIV", "PUSH 1", "ADD",
                            "PUSH 7000.0", "MOD", "DUP", "SET x", "PUSH 0.5", "JE top",
                            "GET x", "PUSH 500", "LT", "JT top", "GET x"])
        result = self.gvm("--profile", "out.folded", "p.gbc")
        self.assertEqual(result.stdout, "500.000000\n")
        self.assertNotIn("slow path", result.stderr)

    def test_shared_code_grows_linearly(self):
        def size(count):
            lines = ["PUSH 0", *(f"CALL f{i}" for i in range(count)), "RET"]
            for i in range(count):
                lines += [f"#f{i}: SET v{i}", f"GET v{i}", "PUSH 1", "ADD"]
            code = self.core_code([*lines, "RET"])
            self.assertEqual(self.outcome("p.gbc"), (f"{count * (count + 1) // 2}\n", None))
            return code.count("\n")

        self.assertLess(size(200), 2.5 * size(100))

    def test_more_variables_than_a_frame_has_locals(self):
        count = 30_100
        lines = [line for i in range(count) for line in (f"PUSH {i}", f"SET v{i}")]
        self.write_program([*lines, "GET v0", f"GET v{count - 1}", "ADD", "NATIVE print", "GET other"])
        self.assertEqual(self.outcome("p.gbc"), (f"{count - 1}\n", 2 * count + 5))

    def test_deep_stack_in_straight_code(self):
        pushes = [f"PUSH {i}" for i in range(5000)]
        self.write_program([*pushes, "ARRAY 4999", "DUP", "LEN", "SWAP", "PUSH 17", "GETINDEX"])
        self.assertEqual(self.outcome("p.gbc"), ("0\n4999\n18\n", None))

    def test_stack_holds_a_million_values(self):
        self.write_program(["PUSH 0", "#again: DUP", "PUSH 1", "ADD", "DUP", "PUSH 1000000", "JNE again",
                            "ARRAY 1000001", "LEN"])
        self.assertEqual(self.outcome("p.gbc"), ("1000001\n", None))

    def test_endless_pushing_is_an_error(self):
        self.write_program(["#again: PUSH 1", "J again"])
        self.assertIn("overflow", self.gvm("run", "p.gbc", status=1).stderr)

    def test_deeply_nested_array_prints(self):
        depth = 300 if collects_at_every_allocation() else 200_000
        self.write_program(["PUSH 0", "SET n", "PUSH 1", "#again: ARRAY 1", "GET n", "PUSH 1", "ADD", "DUP", "SET n",
                            f"PUSH {depth}", "JNE again"])
        self.assertTrue(self.outcome("p.gbc") == ("[" * depth + "1" + "]" * depth + "\n", None))

    def test_huge_text_form_runs_out_of_fuel(self):
        self.write_program(['PUSH "0123456789"', *["DUP", "ARRAY 2"] * 60])
        self.assertIn("fuel", self.gvm("run", "--fuel", "10000", "p.gbc", status=3).stderr)


class TextTest(GlvmTest):
    def test_report(self):
        self.write_program(["PUSH I(4)", "PUSH F(0.5)", "MUL", 'PUSH S("hi")'])
        self.assertEqual(self.gvm("run", "--dump-state", "p.gbc").stdout,
                         '=== VM ===\nCODE\n| 1 | 0 | 1 | 1 | 8 | 1 | 2 | \nDATA\n| 4 | 0.500000 | "hi" | \n'
                         'STACK\n| 2.000000 | "hi" | \n==========\n\n')

    def test_report_of_nothing(self):
        self.write_program([])
        self.assertEqual(self.gvm("run", "--dump-state", "p.gbc").stdout,
                         "=== VM ===\nCODE\n| \nDATA\n| \nSTACK\n| \n==========\n\n")

    def test_report_quotes_strings_and_survives_a_listing(self):
        string = r'@0: S("\x07\x08\x0c\n\r\t\x0b\x00\x7F\xFFé\")\\")'
        self.write_program(["PUSH true", "PUSH @0", "ARRAY 2", string, "@1: F(NaN)"])
        quoted = r'"\a\b\f\n\r\t\v\x00\x7f\xffé\")\\"'
        expected = (f"=== VM ===\nCODE\n| 1 | 2 | 1 | 0 | 27 | 3 | \nDATA\n| {quoted} | NaN | true | 2 | \n"
                    f"STACK\n| [true, {quoted}] | \n==========\n\n")
        self.assertEqual(self.gvm("run", "--dump-state", "p.gbc").stdout, expected)
        self.write("listed.gbc", self.gvm("dis", "p.gbc").stdout)
        self.assertEqual(self.gvm("run", "--dump-state", "listed.gbc").stdout, expected)

    def test_listing(self):
        self.write_program(["#top: PUSH 0.1", "SET x", "J end", "#end:"])
        self.assertEqual(self.gvm("dis", "p.gbc").stdout,
                         '@0: F(0.1)\n@1: S("x")\n@2: S("end")\n\n#top:\n    PUSH @0         ; 0.1\n'
                         "    SET @1          ; x\n    J @2            ; end\n#end:\n")

    def test_listing_runs_under_the_name_of_any_assembly(self):
        self.write_program(["PUSH 1"])
        self.write("listed.gasm", self.gvm("dis", "p.gbc").stdout)
        self.assertEqual(self.outcome("listed.gasm"), ("1\n", None))

    def test_refusals(self):
        for line, message in [
            ("@1: I(1)", "expected @0"), ("@0: I(9223372036854775808)", "does not fit"), ("@0: I(1.5)", "decimal int"),
            ("@0: F(1e39)", "too large"), ("@0: F(0x10)", "decimal float"), ("@0: F(inf)", "decimal float"),
            ("@0: B(1)", "true or false"), ('@0: S("a"', "no closing"), ("@0: 5", "I(...)"), ("@0 I(5)", "':'"),
            ("@0: I(1) RET", "end of the line"), ("PUSH 1 2", "end of the line"), ("ADD 1", "no operand for ADD"),
            ("PUSH name", "expected an operand"), ("PUSH @99999999999", "too large"), ("SET 5", "needs a name"),
            ("CALL I(5)", "needs a name"), ("ARRAY -1", "needs a count"), ("ARRAY 1.0", "needs a count"),
            ("NATIVE prnt", "did you mean 'print'"), ("push 1", "did you mean 'PUSH'"), ("#: RET", "label's name"),
            ("#loop: J lop", "did you mean 'loop'"), ("#a b: RET", "':'"), ("SET " + "n" * 1025, "at most 1024"),
        ]:
            with self.subTest(line[:40]):
                self.write_program([line])
                self.assertRegex(self.gvm("check", "p.gbc", status=2).stderr,
                                 r"(?s)^p\.gbc:1:\d+: error: .*" + re.escape(message))

    def test_a_listing_runs_under_any_name(self):
        for lines, output in [([], ""), (["#start:", "STRUCT", "POP"], ""), (["PUSH 7"], "7\n")]:
            with self.subTest(lines):
                self.write_program(lines)
                listing = self.gvm("dis", "p.gbc").stdout
                self.assertEqual(self.gvm("run", "-", stdin=listing).stdout, output)
                self.assertEqual(self.gvm("dis", self.write("p.gasm", listing)).stdout, listing)

    def test_run_time_errors(self):
        for lines, message in [
            ("PUSH 1/PUSH 0/MOD", "division by zero"), ("PUSH true/PUSH 1/ADD", "cannot add bool and int"),
            ('PUSH 1.5/PUSH "a"/SUB', "cannot subtract float and string"), ('PUSH 1/PUSH "a"/LT', "cannot compare"),
            ("PUSH 1/NOT", "expected a bool, not int"), ("PUSH true/PUSH 1.0/OR", "expected a bool, not float"),
            ("PUSH 0/JF main", "expected a bool"), ("PUSH 1/ARRAY 2", "the stack is empty"), ("GET x", "'x'"),
            ("ARRAY 9223372036854775807", "the stack is empty"), ("STRUCT/GETFIELD x", "no field 'x'"),
            ("ARRAY 0/GETFIELD length", "expected a struct, not array"), ('PUSH "a"/GETFIELD x', "expected a struct"),
            ("ARRAY 0/PUSH 1/SETFIELD x", "expected a struct"), ("STRUCT/LEN", "not struct"),
            ('PUSH "a"/PUSH -1/GETINDEX', "out of range"), ("ARRAY 0/PUSH 0.0/GETINDEX", "expected an int, not float"),
            ("ARRAY 0/PUSH 0/PUSH 0/SETINDEX", "out of range"), ('PUSH "a"/PUSH 0/DUP/SETINDEX', "expected an array"),
            ('PUSH "a"/DUP/APPEND', "expected an array"), ('PUSH "12x"/NATIVE int', "cannot convert"),
            ('PUSH "-9223372036854775809"/NATIVE int', "cannot convert"), ("PUSH 1e19/NATIVE int", "cannot convert"),
            ("PUSH F(NaN)/NATIVE int", "cannot convert"), ('PUSH "1e39"/NATIVE float', "cannot convert"),
            ("PUSH true/NATIVE float", "not bool"), ('PUSH "abc"/PUSH 2/PUSH 1/NATIVE substr', "out of range"),
            ('PUSH "abc"/PUSH 0/PUSH 4/NATIVE substr', "out of range"), ("PUSH 1/DUP/DUP/NATIVE substr", "a string"),
        ]:
            with self.subTest(lines):
                self.write_program(lines.split("/"))
                result = self.gvm("run", "p.gbc", status=1)
                self.assertEqual(result.stdout, "")
                self.assertIn(message, result.stderr)
                self.assertIn(f"p.gbc:{lines.count('/') + 1}", result.stderr)

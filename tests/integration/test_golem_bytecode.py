"""Golem's listings and .gvm files: what they hold, what is refused and what faults."""
import re
import struct
import unittest

from support import CASES, GvmTest

MAGIC = b"\x55\xce\xac\x00"
PUSH, SYSCALL, JMP, ARR, LDLIB = 1, 30, 35, 37, 39


def number(value):
    return b"\1" + struct.pack("<Q", value & 0xFFFFFFFF if value < 0 else value)


def binary(*instructions):
    code = b"".join(bytes([opcode, len(operands)]) + b"".join(operands) for opcode, *operands in instructions)
    return MAGIC + struct.pack("<I", len(instructions)) + code


def listing(code):
    return ".isa golem\n" + code.replace("; ", "\n") + "\n"


class Listings(GvmTest):
    def instructions(self, source, *flags):
        self.write("p.gs", "using core\n" + source)
        lines = re.findall(r"^\d+: (.*)", self.gvm("dis", *flags, "p.gs").stdout, re.M)
        return "; ".join(line for line in lines if line.split(",")[0] not in ("reserve", "pop", "hlt"))

    def test_the_original_example(self):
        source = "let mut x = 5\nx := x + 5\nprintln(x)\n"
        self.assertEqual(self.instructions(source),
                         "push, 5; gstore, 0; gload, 0; push, 5; iadd; gstore, 0; gload, 0; syscall, 1")
        self.assertEqual(self.instructions(source, "-O"), "push, 10; syscall, 1")

    def test_constants_pass_through_branches(self):
        source = "let mut x = 2\nlet mut y = 0\nif x > 1 { y := 3; } else { y := 4; }\nprintln(x * y)\n"
        self.assertEqual(self.instructions(source, "-O"), "push, 6; syscall, 1")

    def test_a_fault_is_not_optimised_away(self):
        self.assertEqual(self.instructions("let mut x = 0\nlet y = 1 / x\n", "-O"), "push, 1; push, 0; idiv")

    def test_what_runs(self):
        for code, output in [
            ("push 1; gstore 0; push 2; gstore 1; gload 0; gload 1; iadd; syscall 1", "3"),
            ("push 1; push 2; store 0; syscall 1", "2"),
            ("reserve 1; push 1; store 0; reserve -1; push 7; load 0; syscall 1", "7"),
            ("push 4; gstore 3; reserve 4; syscall 1", "4"),
            ("push 5; jmpf 4; push 1; syscall 1; push 2; syscall 1", "2"),
            ('push 5; not; push 1; push "x"; beq; band; push 3; b2i; arr 2; syscall 1', "[true, 0]"),
            ("push 0.0; push 0; ieq; syscall 1", "false"),
            ("invoke f 0; syscall 1; hlt; f: reserve 1; push 9; store 0; ret", "9"),
            ("invoke f 0; f: push 8; syscall 1; hlt", "8"),
            ("none; isnone; push 3; unwrap; arr 2; syscall 1", "[true, 3]"),
        ]:
            with self.subTest(code=code):
                self.write("p.gasm", listing(code))
                self.assertEqual(self.gvm("run", "p.gasm").stdout, output + "\n")

    def test_numbers_start_at_zero_or_one(self):
        for first in 0, 1:
            lines = ["jmp, %d" % (first + 2), "hlt", "push, 5", "syscall, 1", "jmp, %d" % (first + 5)]
            self.write("p.gasm", "".join(f"{first + i:02}: {line}\n" for i, line in enumerate(lines)))
            self.assertEqual(self.gvm("run", "p.gasm").stdout, "5\n")

    def test_faults(self):
        for code, message in [
            ("pop", "underflow"),
            ("push 1; invoke f 1; f: pop", "underflow"),
            ("load -1", "outside the stack"),
            ("gload 100000000", "outside the stack"),
            ("ret", "caller"),
            ("ldarg0", "caller"),
            ("invoke f 0; f: upval 2 0", "caller"),
            ("invoke f 0; f: load -2", "linkage"),
            ("invoke f 0; f: push 1; store -1", "linkage"),
            ("reserve 2000000000", "overflow"),
            ("push 1; push 2.0; fadd", "expected a float"),
            ("push 1; syscall 7", "expected a float"),
            ("class 1; getfield 70000", "no such field"),
            ("push 1; getfield 0", "expected an object"),
            ("none; unwrap", "None"),
        ]:
            with self.subTest(code=code):
                self.write("p.gasm", listing(code))
                self.assertIn(message, self.gvm("run", "p.gasm", status=1).stderr)

    def test_refusals(self):
        for code, message in [
            ("psuh 1", "did you mean 'push'"), ("push", "takes 1 operand"), ("push 5x", "expected a number"),
            ("push 4294967296", "32-bit"), ("load 1.5", "takes an int"), ("arr -1", "negative"),
            ("jmp 2", "no line"), ("a: hlt; a: hlt", "already"), ("again: jmp agian", "did you mean 'again'"),
            ("syscall 28", "unknown syscall"), ("class 5000", "too many fields"),
        ]:
            with self.subTest(code=code):
                self.write("p.gasm", listing(code))
                errors = self.gvm("check", "p.gasm", status=2).stderr
                self.assertRegex(errors, r"^p\.gasm:[23]:\d+: error")
                self.assertIn(message, errors)


class Binaries(GvmTest):
    def test_the_bytes_written(self):
        self.write("p.gasm", listing('push -1; jmp 3; push 0.0; push ""; syscall 1'))
        self.gvm("compile", "p.gasm", "-o", "p.gvm")
        self.assertEqual((self.folder / "p.gvm").read_bytes(),
                         binary((PUSH, number(-1)), (JMP, number(4)), (PUSH, number(0)), (21,), (38, number(0)),
                                (SYSCALL, number(1))))

    def test_what_a_binary_cannot_hold(self):
        for code in "none", "push 5e-324":
            self.write("p.gasm", listing(code))
            self.assertIn("cannot hold", self.gvm("compile", "p.gasm", "-o", "p.gvm", status=2).stderr)

    def test_a_compiled_file_behaves_like_its_source(self):
        cases = [*(CASES / "golem" / "corrected").glob("*.gs"), *(CASES / "golem" / "extra").glob("*.gs")]
        for case in cases:
            with self.subTest(case=case.name):
                stdin = case.with_suffix(".in")
                self.gvm("compile", case, "-o", "p.gvm")
                output = self.gvm("run", "p.gvm", stdin=stdin.read_bytes() if stdin.exists() else b"").stdout
                self.assertEqual(output, case.with_suffix(".out").read_text())

    def test_unwrapping_none_still_faults(self):
        self.gvm("compile", CASES / "golem" / "errors" / "unwrap_none.gs", "-o", "p.gvm")
        self.gvm("run", "p.gvm", status=1)

    def test_malformed_files(self):
        whole = binary((PUSH, b"\3\2\0\0\0hi"), (SYSCALL, number(1)))
        for contents in [*(whole[:size] for size in range(len(MAGIC), len(whole), 2)),
                         binary((67,)), binary((PUSH,)), binary((PUSH, b"\4" + bytes(8))),
                         binary((PUSH, b"\2" + bytes(8))), binary((PUSH, number(0x7FFC << 48))),
                         binary((JMP, number(2))), binary((ARR, number(-1))), binary((LDLIB, number(1))),
                         binary((SYSCALL, number(28))), MAGIC + b"\xff" * 4]:
            with self.subTest(contents=contents):
                self.write("p.gvm", contents)
                self.assertRegex(self.gvm("run", "p.gvm", status=2).stderr, r"^p\.gvm: byte \d+: error")
        self.write("p.gvm", whole + b"ignored")
        self.assertEqual(self.gvm("run", "p.gvm").stdout, "hi\n")

    def test_files_from_the_original_need_no_side_stack(self):
        files = sorted((CASES / "golem-binary").glob("compiled_*.gvm"))
        irregular = [file.name for file in files if "side_push" in self.gvm("dis", "--isa", "core", file).stdout]
        # One function in that file is reached with `upval` from two different callers.
        self.assertEqual(irregular, ["compiled_erased_types.gvm"])


if __name__ == "__main__":
    unittest.main()

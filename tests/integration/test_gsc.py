"""The GVM machine through the command: refusals, the .gsc format, traces, threads and scale."""
import re
import struct
import unittest

from support import BUILD, CASES, EXAMPLES, ROOT, GvmTest, build_option, collects_at_every_allocation

HALT = bytes([12])


def ints(*numbers):
    return struct.pack(f"<{len(numbers)}i", *numbers)


def string(text):
    units = ("\ufeff" + text).encode("utf-16-be", "surrogatepass") if text else b""
    return ints(len(units)) + units


def function(code=HALT, number=0, name=-1, parameters=(), locals=(), rows=()):
    return ints(number, number, name, len(parameters), *parameters, len(locals), *locals, len(rows)) + \
        b"".join(ints(*row) for row in rows) + ints(len(code)) + code


def gsc(*functions, version=2, strings=(string("program"),), constants=(), natives=()):
    return b"GSVM" + ints(version, len(strings)) + b"".join(strings) + \
        ints(0, len(constants), *constants, len(natives), *natives, len(functions)) + b"".join(functions)


def constant(value, kind):
    return bytes([34]) + ints(value) + string(kind)


def assembly(code, isa="gvm"):
    """A program whose function 0 begins with `code`, in which `|` separates lines too."""
    return f".isa {isa}\n.function main\n" + code.replace("|", "\n") + "\n.native print 3\n"


def show(code):
    return f'LDC_D "gs.system.Runtime" String|LDC_D "print" String|{code}|LDC_D print Function|NATIVE|POP|'


class Refusals(GvmTest):
    def refuse(self, name, contents, *needles):
        with self.subTest(needles[0]):
            result = self.gvm("run", self.write(name, contents).name, status=2)
            for needle in needles:
                self.assertIn(needle, result.stderr)

    def test_malformed_binaries(self):
        for contents, message in [
            (gsc(function(), version=3), "byte 4: error: the file has version 3"),
            (gsc(function()) + b"\0\0", "goes on after its last function"),
            (gsc(function(), strings=[ints(3) + b"abc"]), "odd length"),
            (gsc(function(), strings=[ints(-2)]), "negative"),
            (gsc(function(), natives=[-1]), "negative"),
            (gsc(function(), constants=[1]), "there is no name 1"),
            (gsc(function(name=-2)), "there is no name -2"),
            (gsc(function(locals=[-1])), "there is no name -1"),
            (gsc(function(constant(0, "String") + HALT)), "there is no string constant 0"),
            (gsc(function(HALT + bytes([32]) + ints(1, -1))), "there is no string constant -1"),
            (gsc(function(number=1)), "function number 1"),
            (gsc(function(), function()), "function 0 is defined twice"),
            (gsc(), "no function to start with"),
            (gsc(function(parameters=[0])), "cannot have parameters"),
            (gsc(function(bytes([4]) + ints(1) + HALT)), "unknown opcode 4"),
            (gsc(function(constant(0, "Float") + HALT)), 'unknown type "Float"'),
            (gsc(function(constant(0, "Array") + HALT)), "an Array cannot be a constant"),
            (gsc(function(bytes([25]) + ints(5))), "no instruction starts at offset 5"),
            (gsc(function(rows=[(1, 1, 0)])), "no instruction starts at offset 1"),
            (gsc(function(rows=[(0, 2, 0)])), "no instruction starts at offset 2"),
            (gsc(function(rows=[(0, 1, -1)])), "no instruction starts at offset -1"),
            (gsc(function(bytes([2, 0])), function(number=1)), "cut short"),
            (gsc(function(), function(bytes([33]), number=1)), "runs off the end"),
            (gsc(function(HALT + bytes([33]), rows=[(0, 1, 1)])), "runs off the end"),
            (gsc(function(b"")), "has no code"),
        ]:
            self.refuse("bad.gsc", contents, message, "bad.gsc: byte ")

    def test_every_truncation(self):
        whole = gsc(function(constant(0, "String") + HALT, rows=[(0, 23, 23)]), constants=[0], natives=[3])
        self.gvm("run", self.write("whole.gsc", whole))
        parts = [self.write(f"part{length}.gsc", whole[:length]).name for length in range(4, len(whole))]
        self.assertEqual(self.gvm("check", *parts, status=2).stderr.count("truncated"), len(parts))

    def test_malformed_assembly(self):
        for code, *needles in [
            ("MUL|HALT", "3:1: error: unknown instruction 'MUL'", "MULT"),
            ("LDC_N 1|HALT", "LDC_N exists only in '.isa gvm-classic'"),
            ("GET name|HALT", "GET takes no operand"),
            (".locals total|LDS totl|HALT", "4:5: error: unknown slot 'totl'", "'total'"),
            (".locals a, a|HALT", "'a' is already taken"),
            (".locals this|HALT", "'this' is already taken"),
            ("HALT|.function print|HALT", "'print' is already taken"),
            ("a: HALT|a: HALT", "'a' is already taken"),
            ("a: HALT|.function other|JMP a", "unknown label 'a'"),
            ("JMP 0", "expected a label"),
            ("JMP end|end:", "no instruction follows the label 'end'"),
            (".locals a|LDG a|HALT", "expected an integer"),
            ("LDC_D 2147483648 Number|HALT", "does not fit in 32 bits"),
            ('LDC_D "1" Number|HALT', "expected an integer"),
            ("LDC_D 0 String|HALT", "there is no string constant 0"),
            ("LDC_D mian Function|HALT", "unknown function or native 'mian'"),
            ('LDC_D "a" Strng|HALT', 'unknown type "Strng"', "'String'"),
            ("LDC_D 0 Object|HALT", "an Object cannot be a constant"),
            ("INVOKE -1|HALT", "negative"),
            (".local a|HALT", "unknown directive '.local'", "'.locals'"),
            (".catch a b|HALT", "three labels"),
            ("POP", "runs off the end"),
            ("FOO|BAR|HALT", "'FOO'", "'BAR'"),
            ("HALT|.function f " + " ".join(f"p{i}" for i in range(256)) + "|HALT", "at most 255 parameters"),
        ]:
            self.refuse("bad.gasm", assembly(code), *needles, "bad.gasm:")
        self.refuse("bad.gasm", assembly("FORK|HALT", "gvm-classic"), "FORK exists only in '.isa gvm'")
        self.refuse("bad.gasm", ".isa gvm\n", "no function to start with")

    def test_code_outside_a_function_is_reported_once(self):
        result = self.gvm("run", self.write("bad.gasm", ".isa gvm\nstart: DUP\nHALT\n"), status=2)
        self.assertEqual(result.stderr.count("expected '.function'"), 1)

    def test_the_classic_edition_has_no_binary(self):
        program = self.write("old.gasm", assembly("HALT", "gvm-classic"))
        self.assertIn("classic", self.gvm("compile", program, "-o", "old.gsc", status=2).stderr)


class Formats(GvmTest):
    def test_the_bytes_of_a_written_file(self):
        program = self.write("a.gasm", assembly('.locals x|.catch a b a|a: ldc_d "\U0001F600" String|'
                                                'LDC_D "" "String"|JMP a|b:'))
        self.gvm("compile", program, "-o", "a.gsc")
        code = constant(0, "String") + constant(1, "String") + bytes([25]) + ints(0)
        self.assertEqual((self.folder / "a.gsc").read_bytes(),
                         gsc(function(code, name=3, locals=[4], rows=[(0, len(code), 0)]), constants=[1, 2],
                             strings=[string(text) for text in ["program", "\U0001F600", "", "main", "x"]],
                             natives=[3]))

    def test_a_listing_repairs_names(self):
        names = ["program", "two words", "this", "function1", "\ud800\0"]
        code = constant(0, "String") + bytes([31])
        program = self.write("names.gsc", gsc(function(code, name=3, locals=[1, 2, 0, 0]), function(number=1),
                                              strings=[string(name) for name in names], constants=[4]))
        listing = self.gvm("dis", program).stdout
        self.assertIn(".locals slot1, slot2, program, slot4\n", listing)
        self.assertIn('LDC_D "\ufffd\\u0000" String\n', listing)
        self.assertEqual(self.gvm("dis", self.write("names.gasm", listing)).stdout, listing)

    def test_a_binary_has_debug_positions_in_traces_and_exceptions(self):
        source = CASES / "gvm-assembly" / "rules" / "debug_state_follows_the_path.gasm"
        self.gvm("compile", source, "-o", "path.gsc")
        self.assertEqual(self.gvm("run", "path.gsc").stdout, source.with_suffix(".out").read_text())

        program = assembly('DEBUG 3 "Main"|LDS this|LDC_D fail Function|INVOKE 0|HALT|'
                           '.function fail|DEBUG 40 "Library"|LDC_D "gave up" String|THROW')
        self.gvm("compile", self.write("fail.gasm", program), "-o", "fail.gsc")
        self.assertRegex(self.gvm("run", "fail.gsc", status=1).stderr,
                         r"(?s)gave up.*fail \(Library:40\).*main \(Main:3\)")

    def test_the_manual_lists_every_instruction(self):
        manual = (ROOT / "docs" / "gvm-bytecode.md").read_text()
        table = (ROOT / "src" / "languages" / "gvm" / "instructions.def").read_text()
        rows = re.findall(r'^GSC\(\w+, +"(\w+)", +(\d+),', table, re.MULTILINE)
        self.assertGreater(len(rows), 30)
        for mnemonic, byte in rows:
            self.assertRegex(manual, rf"\| `{mnemonic}\b[^|]*\| {byte} \|")


@unittest.skipIf(build_option("LIBUV_LIBRARY").endswith("NOTFOUND"), "sleeping needs libuv")
class Threads(GvmTest):
    def test_ten_thousand_threads_at_once_in_100_megabytes(self):
        count = 100 if collects_at_every_allocation() else 10_000

        def increment(name):
            return f'LDC_D "{name}" String|GETDYNAMIC|LDC_D 1 Number|ADD|LDC_D "{name}" String|GETDYNAMIC|PUT|'

        # No child ends before the last has been forked.
        program = assembly(
            'LDC_D 0 Number|LDC_D "forked" String|GETDYNAMIC|PUT|LDC_D "ended" String|GETDYNAMIC|PUT|POP|'
            f"again: FORK|CJMP child|{increment('forked')}LDC_D {count} Number|LT|CJMP again|HALT|"
            'child: LDC_D "gs.system.Time" String|LDC_D "sleep" String|LDC_D 50 Number|'
            'LDC_D print Function|NATIVE|POP|'
            f'LDC_D "forked" String|GETDYNAMIC|LDC_D {count} Number|LT|CJMP child|'
            f"{increment('ended')}DUP|LDC_D {count} Number|LT|CJMP done|{show('LDS -2')}done: HALT")
        self.assertEqual(self.gvm("run", "--max-memory", "64M", self.write("many.gasm", program)).stdout, f"{count}\n")


@unittest.skipIf(collects_at_every_allocation(), "too slow when every allocation collects")
class Scale(GvmTest):
    def expect(self, code, output):
        self.assertEqual(self.gvm("run", self.write("big.gasm", assembly(code))).stdout, output)

    def test_more_leftovers_than_a_frame_has_room_for(self):
        self.expect("LDC_D 1 Number|" * 70_000 + show("LDS -2") + "HALT", "1\n")

    def test_a_deep_stack_that_is_all_used(self):
        self.expect("LDC_D 1 Number|" * 5_000 + "ADD|" * 4_999 + show("LDS -2") + "HALT", "5000\n")

    def test_many_nested_handlers(self):
        count = 5_000
        rows = "".join(f".catch s{i} h{i} h{i}|s{i}: LDC_D {i} Number|" for i in range(count))
        handlers = "".join(f'THROW|h{i}: LDC_D "exception" String|GET|' for i in reversed(range(count)))
        self.expect(rows + handlers + show("LDS -2") + "HALT", f"{count - 1}\n")


class VectorExample(GvmTest):
    def test_the_flight(self):
        result = self.command(BUILD / "vector_type", EXAMPLES / "vector_type" / "flight.gasm")
        self.assertEqual(result.stdout.splitlines(), ["(2, 2)", "(4, 3)", "(6, 3)", "(8, 2)", "(10, 0)", "13",
                                                      "Vector does not support division"])

    def test_the_command_lacks_the_type(self):
        result = self.gvm("run", EXAMPLES / "vector_type" / "flight.gasm", status=2)
        self.assertIn('unknown type "Vector"', result.stderr)

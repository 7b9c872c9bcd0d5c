"""The example compiler in examples/twig."""
from support import BUILD, EXAMPLES, GvmTest

TWIG = BUILD / "twig"

SAMPLES = {
    "fizzbuzz": ("", "1 2 Fizz 4 Buzz Fizz 7 8 Fizz Buzz 11 Fizz 13 14 FizzBuzz ".replace(" ", "\n")),
    "hanoi": ("", "disc 1: left to right\ndisc 2: left to middle\ndisc 1: right to middle\ndisc 3: left to right\n"
                  "disc 1: middle to left\ndisc 2: middle to right\ndisc 1: left to right\n7 moves\n"),
    "primes": ("", "primes: 2 3 5 7 11 13 17 19 23 29\n"),
    "roots": ("2\n144\n0.25\n", "1.414214\n12.000000\n0.500000\n"),
}


class TwigTest(GvmTest):
    def twig(self, source, **options):
        self.write("p.twig", source)
        return self.command(TWIG, "run", "p.twig", **options)

    def test_samples_run_in_every_form(self):
        self.assertEqual({path.stem for path in (EXAMPLES / "twig").glob("*.twig")}, set(SAMPLES))
        for name, (stdin, expected) in SAMPLES.items():
            with self.subTest(name):
                path = EXAMPLES / "twig" / f"{name}.twig"
                self.assertEqual(self.command(TWIG, "run", path, stdin=stdin).stdout, expected)
                self.write("p.gbc", self.command(TWIG, "list", path).stdout)
                self.assertEqual(self.gvm("p.gbc", stdin=stdin).stdout, expected)
                self.command(TWIG, "save", path, "p.gvb")
                self.assertEqual(self.gvm("p.gvb", stdin=stdin).stdout, expected)
                self.assertNotRegex(self.gvm("dis", "p.gvb").stdout, r"(?m)^\s+side_")

    def test_expressions(self):
        for source, value in [
            ("1 + 2 * 3", "7"), ("10 - 3 - 2", "5"), ("(1 + 2) * -3", "-9"), ("7 / 2 + 7 % 2", "4"),
            ("7 / 2.0", "3.500000"), ("not 1 > 2 and 1 != 2", "true"), ("true or 1 / 0 == 0", "true"),
            ("false and 1 / 0 == 0", "false"), ("true or false and false", "true"), ('"a#" + "b" >= "a"', "true"),
            ('int("41") + 1', "42"),
        ]:
            with self.subTest(source):
                self.assertEqual(self.twig(f"print({source});").stdout, value + "\n")

    def test_functions_may_come_later_and_return_false_by_default(self):
        source = "print(main(1, 2)); fn main(a, b) { write(a - b); }"
        self.assertEqual(self.twig(source).stdout, "-1false\n")

    def test_error_shows_the_place(self):
        self.assertEqual(self.twig("let total = 1;\nprint(totl);\n", status=2).stderr,
                         "p.twig:2:7: error: unknown variable 'totl'\n    2 | print(totl);\n      |       ^~~~\n")

    def test_errors(self):
        for source, message in [
            ("let x = 1", "expected ';'"), ("let if = 1;", "expected a name"), ("print(1 +);", "an expression"),
            ('print("a);', "no closing quote"), ("print(1.2.3);", "malformed"), ("f();", "unknown function 'f'"),
            ("print(99999999999999999999);", "out of range"), ("let x = 1; let x = 2;", "already declared"),
            ("if true { let x = 1; } x = 2;", "unknown variable"), ("let x = 1; fn f() { return x; }", "unknown var"),
            ("fn f(a) {} f();", "0 argument(s) here, but 1 on line 1"), ("fn f() {} fn f() {}", "defined twice"),
            ("fn str() {}", "built in"), ("str();", "takes 1 argument(s), not 0"), ("return 1;", "outside any"),
            ("fn f() { fn g() {} }", "top level"), ("}", "expected a statement"), ("while true {", "expected '}'"),
            ("print(" + "(" * 10000, "nested too deeply"), ("if true {" * 10000, "nested too deeply"),
            (f"let {'n' * 64} = 1;", "too long"), ("".join(f"let v{i} = 0;" for i in range(300)), "too many variables"),
            ("".join(f"fn f{i}() {{}}" for i in range(300)), "too many functions"),
        ]:
            with self.subTest(source[:40]):
                result = self.twig(source, status=2)
                self.assertIn(message, result.stderr)
                self.assertEqual(result.stderr.count("error:"), 1)

    def test_run_time_error_has_source_lines(self):
        result = self.twig("fn half(n) {\n    return n / 0;\n}\nprint(half(1));\n", status=1)
        self.assertIn("at half (p.twig:2)\n  at main (p.twig:4)\n", result.stderr)

    def test_usage_and_missing_file(self):
        self.assertIn("usage", self.command(TWIG, status=2).stderr)
        self.assertIn("absent.twig", self.command(TWIG, "run", "absent.twig", status=2).stderr)

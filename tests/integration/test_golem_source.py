"""What the Golem compiler refuses, what it copes with, and the examples."""
import re
import shutil
import unittest

from support import BUILD, EXAMPLES, GvmTest, collects_at_every_allocation

# Each is line 2 of a program that uses core, with part of the error that it must get.
REFUSED = [
    ("let a = 4294967296", "does not fit"),
    ("let a = 1 == 1", "no '=='"),
    ("let a = []", "element type"),
    ("let a = [1, 2.0]", "must be int, not float"),
    ("let a = 1;;", "expected an expression"),
    ("if true { println(1) }", "expected ';'"),
    ("let mut g = [[1]]; g[0][0] := 2", "one level"),
    ("let a = 1 & 1 = 0", "int and bool"),
    ("let a = -1 + 2.5", "int and float"),
    ("let a = 1.5 % 2.0", "does not take float"),
    ('let a = "a" + "b"', "does not take char"),
    ("let a = Some(1) = Some(1)", "does not take option<int>"),
    ("let a = a", "unknown name 'a'"),
    ("let total = 1; println(totl)", "did you mean 'total'"),
    ("println(sqrt(2.0))", "'using math'"),
    ("let print = 1", "already declared"),
    ("let a = println(1)", "gives no value"),
    ("func f() { }; let a = f", "not a value"),
    ("func f(a: generic) -> int { return a; }", "must be int, not generic"),
    ("func f(a: generic) { a.to_str(); }", "has no method"),
    ("func f(a: void) { }", "only a function's result"),
    ("func f(a: int) { a := 1; }", "immutable"),
    ("func f() { return; println(1); }", "last statement"),
    ("func f() { return 1; }", "is void"),
    ("func f() -> int { return; }", "must return int"),
    ("return", "inside a function"),
    ("Some(1, 2)", "takes 1 argument"),
    ("true.to_f()", "has no method"),
    ("[1, 2][2]", "past the end"),
    ("let mut a = [1]; a[true] := 1", "an index must be int"),
    ("let mut a = 1; a[0] := 1", "only an array"),
    ("type T() { println(1); }", "only fields"),
    ("type T() { let a = 1; let b = a; }", "initialiser cannot use the field"),
    ("type T() { func m() -> int { return 1; }; let b = m(); }", "initialiser cannot use the method"),
    ("type T(t: T) { let a = t; }", "its own class"),
    ("type T(a: int) { let a = 1; }", "already declared"),
    ("type T() { let a = 1; func m() { a(); }; }", "cannot be called"),
    ("type T() { func m() { n(); }; func n() { }; }", "unknown name 'n'"),
    ("type T() { let a = 1; }; T().a", "from outside"),
    ("type T() { @Setter; let a = 1; }", "let mut"),
    ("type T() { @Getter; @Getter; let a = 1; }", "twice"),
    ("let getA = 1; type T() { @Getter; let a = 1; }", "already declared"),
    ("@Getter; let a = 1", "only to a class's field"),
    ("@Private; let a = 1", "unknown annotation"),
    ("func f() -> T { type T() { func m() { }; }; return T(); }; f().m()", "not visible"),
    ("func f() -> T { type T() { }; return T(); }; func g() -> T { type T() { }; return f(); }", "another class's"),
    ('func f() { }; println("$f")', "not a value"),
    ('using "absent.gs"', "no readable file"),
    ("let a = " + "(" * 300 + "1" + ")" * 300, "nested more than"),
    ("let a = " + "!" * 300 + "true", "nested more than"),
    ("if true { " * 300 + "}; " * 300, "nested more than"),
    ("let a0 = 1; " + "".join(f"let a{i + 1} = [a{i}]; " for i in range(300)), "nested more than"),
]


class Refusals(GvmTest):
    def test_each_names_its_place(self):
        for line, message in REFUSED:
            with self.subTest(line=line[:80]):
                self.write("p.gs", f"using core\n{line}\n")
                errors = self.gvm("check", "p.gs", status=2).stderr
                self.assertRegex(errors, r"^p\.gs:2:\d+: error: ")
                self.assertIn(message, errors)

    def error_lines(self, source):
        self.write("p.gs", source)
        return re.findall(r"^p\.gs:(\d+):\d+: error", self.gvm("check", "p.gs", status=2).stderr, re.M)

    def test_several_syntax_errors_in_one_run(self):
        source = "let = 1\nfunc f() {\n    let a = (1\n    f(?)\n}\nif { f(); }\nlet fine = 1\nwhile true {\n"
        self.assertEqual(self.error_lines(source), ["1", "3", "4", "6", "8"])

    def test_a_type_error_causes_no_others(self):
        self.assertEqual(self.error_lines("let a = nothing\nlet b = a.x(a[1]) + 1\nif b { }\nif 1 { }\n"), ["1", "4"])


class Size(GvmTest):
    COUNT = 500 if collects_at_every_allocation() else 70000

    def output(self, source):
        self.write("p.gs", "using core\n" + source)
        return self.gvm("run", "p.gs").stdout

    def test_long_chains_are_not_nesting(self):
        n = self.COUNT // 10
        source = (f"let mut x = 1\nprintln(x{' + x' * n})\nprintln([x]{'.add(x)' * n}.length())\n"
                  f"if x = 1{' && x = 1' * n} {{ println(x > 1{' || x > 1' * n}); }}\n"
                  f"if x = 0 {{ }}{' else if x = 0 { }' * n} else {{ println(x); }}\n")
        self.assertEqual(self.output(source), f"{n + 1}\n{n + 1}\nfalse\n1\n")

    def test_a_huge_literal(self):
        self.assertEqual(self.output(f"println([{'7, ' * self.COUNT}].length())"), f"{self.COUNT}\n")

    def test_more_variables_than_a_frame_holds(self):
        n = self.COUNT * 2 // 3
        lets = "".join(f"let v{i + 1} = v{i}\n" for i in range(n))
        self.assertEqual(self.output(f"func f(v0: int) -> int {{\n{lets}return v{n}\n}}\nprintln(f(5))"), "5\n")
        self.assertNotIn("side_push", self.gvm("dis", "--isa", "core", "p.gs").stdout)

    def test_more_variables_in_use_than_a_frame_holds(self):
        names = [f"v{i}" for i in range(self.COUNT * 2 // 3)]
        lets = "".join(f"let {name} = one\n" for name in names)
        source = f"func f(one: int) -> int {{\n{lets}return {' + '.join(names)}\n}}\nprintln(f(1))"
        self.assertEqual(self.output(source), f"{len(names)}\n")


class Files(GvmTest):
    def test_the_main_file_is_not_used_again_under_another_path(self):
        path = self.write("main.gs", 'using core\nusing "lib/back.gs"\nprintln("main")\n')
        self.write("lib/back.gs", 'using "main.gs"\nusing "../main.gs"\nprintln("back")\n')
        for name in path, "main.gs":
            self.assertEqual(self.gvm("run", name).stdout, "back\nmain\n")

    def test_a_sandbox_has_no_files(self):
        self.write("p.gs", 'using io\nwriteFile("made.txt", "text", "wb")\n')
        self.gvm("run", "--sandbox", "p.gs", status=1)
        self.assertFalse((self.folder / "made.txt").exists())

    def test_the_syntax_tree(self):
        self.write("p.gs", 'let mut a = undeclared("x\\"y") + 1\n')
        self.assertEqual(self.gvm("--ast", "p.gs").stdout, "")
        graph = (self.folder / "ast.dot").read_text()
        self.assertTrue(graph.startswith("digraph astgraph"))
        self.assertEqual((graph.count("label="), graph.count("->")), (6, 5))
        if shutil.which("dot"):
            self.assertIn("call undeclared", self.command("dot", "-Tplain", "ast.dot").stdout)


class Examples(GvmTest):
    def output(self, name):
        return self.gvm("run", EXAMPLES / "golem" / name).stdout

    def test_maze(self):
        output = self.output("maze.gs")
        self.assertEqual(output.splitlines()[-1], f"{output.count('.') + 1} steps")
        self.assertEqual(output.count("."), 31)

    def test_search_tree(self):
        lines = self.output("search_tree.gs").splitlines()
        self.assertEqual(lines[1], "version 1: [20, 40]")
        self.assertEqual(lines[-1], "version 5: [10, 20, 30, 40, 60, 70]")

    def test_countdown(self):
        self.assertEqual(self.output("countdown.gasm"), "3...\n2...\n1...\nlift-off\n")


class NativeLibrary(GvmTest):
    EXAMPLE = EXAMPLES / "native_library"

    def setUp(self):
        super().setUp()
        shutil.copy(BUILD / "examples" / "native_library" / "libnumbers.so", self.folder)

    def test_ldlib(self):
        self.assertEqual(self.gvm("run", self.EXAMPLE / "syscalls.gasm").stdout, "12\n8\n")

    def test_ldlib_in_a_binary(self):
        for name in "p.gvm", "p.gvb":
            self.gvm("compile", self.EXAMPLE / "syscalls.gasm", "-o", name)
            self.assertEqual(self.gvm("run", name).stdout, "12\n8\n")

    def test_the_flag(self):
        self.assertEqual(self.gvm("run", "--library", "./libnumbers.so", self.EXAMPLE / "natives.gs").stdout, "12\n8\n")

    def test_a_sandbox_loads_none(self):
        self.assertEqual(self.gvm("run", "--sandbox", self.EXAMPLE / "syscalls.gasm", status=1).stdout, "")

    def test_faults(self):
        load = '.isa golem\nldlib "./libnumbers.so"\n'
        for code, message in [('ldlib "./absent.so"', "cannot load"), (load[11:] + "syscall 30", "syscall 30"),
                              ("push 1\nsyscall 28", "underflow"), ("push -1\npush 1\nsyscall 28", "negative")]:
            with self.subTest(code=code):
                self.write("p.gasm", load + code)
                self.assertIn(message, self.gvm("run", "p.gasm", status=1).stderr)


if __name__ == "__main__":
    unittest.main()

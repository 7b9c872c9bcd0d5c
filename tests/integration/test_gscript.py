"""GScript beyond what a case can show: large programs, generated ones, the prompt and the examples."""
import shutil
import sys
import unittest

from support import EXAMPLES, ROOT, GvmTest, collects_at_every_allocation, is_sanitized

sys.path.append(str(ROOT / "tests" / "generators"))
from gscript_programs import generate  # noqa: E402


class GScriptTest(GvmTest):
    def script(self, body, *flags, arguments=(), **options):
        path = self.write("main.gs", f"module Main\nimport System\n{body}\n")
        return self.gvm("run", *flags, path, *arguments, **options)


class LargePrograms(GScriptTest):
    LONG = 20000

    def test_chains_are_not_nesting(self):
        count = self.LONG
        for body, expected in [
                ("print(0" + " + 1" * count + ")", count),
                ("print(true" + " && true" * count + " || false" * count + ")", "true"),
                ("x = 7; " + "".join(f"if (x == {-n}) print(0) else " for n in range(count)) + "print(x)", 7),
                ("x = 7; f = () -> { return " + "x == 0 ? 0 : " * count + "x }; print(f())", 7),
                ("o = new { n = 0; up = () -> { n++; return this } }; print(o" + ".up()" * count + ".n)", count),
                ("print(new [" + "1, " * 70000 + "2].length)", 70001)]:
            with self.subTest(body[:30]):
                self.assertEqual(self.script(body).stdout, f"{expected}\n")

    def test_a_function_may_have_more_locals_than_a_frame_has_slots(self):
        lines = "".join(f"var v{n + 1} = v{n} + 1\n" for n in range(70000))
        body = f"f = () -> {{ var v0 = 0\n{lines}if (false) var unset = 1\nreturn v70000 + \" \" + unset }}\nprint(f())"
        self.assertEqual(self.script(body).stdout, "70000 undefined\n")

    def test_deep_nesting_is_refused(self):
        for opener in ["(", "{", "-", "!", "new [", "new {", "if (true) ", "x = ", "() -> { ", "f(", "try ", "a ? "]:
            with self.subTest(opener):
                self.assertIn("nested too deeply", self.script((opener + " ") * self.LONG, status=2).stderr)

    def test_too_many_captures_are_refused_at_the_function(self):
        def capturing(count):
            declarations = " ".join(f"var v{n} = 1" for n in range(count))
            return f"{declarations}\nf = () -> {{ return {' + '.join(f'v{n}' for n in range(count))} }}\nprint(f())"
        self.assertEqual(self.script(capturing(4096)).stdout, "4096\n")
        self.assertIn("main.gs:4:5: error: this uses 4097 variables", self.script(capturing(4097), status=2).stderr)

    def test_a_long_chain_of_imports_loads(self):
        count = 300
        for number in range(count):
            self.write(f"M{number}.gs", f"module M{number}\nimport M{number + 1}\ndepth = M{number + 1}.depth + 1")
        self.write(f"M{count}.gs", f"module M{count}\ndepth = 0")
        self.assertEqual(self.script("import M0\nprint(depth)").stdout, f"{count}\n")

    @unittest.skipIf(collects_at_every_allocation(), "the heap is too large")
    def test_json_may_be_deep(self):
        self.write("deep.json", "[" * 100000 + "]" * 100000)
        body = 'import Json import File text = open("deep.json").read() print(stringify(parse(text)) == text)'
        self.assertEqual(self.script(body).stdout, "true\n")


class Limits(GScriptTest):
    def test_long_library_calls_use_fuel(self):
        setup = 'import Text import Json s = "1" for (i = 0; i < 16; i++) s += s\n'
        setup += 'blank = " " for (i = 0; i < 16; i++) blank += blank\n'
        for call in ['indexOf(s, "12")', 'split(s, "2")', "upper(s)", "s.lowercase", "trim(blank)", "parse(s)",
                     "stringify(s)", 'join(new [s], "")', "substring(s, 500 * i, 500 * i + 15000)"]:
            with self.subTest(call):
                self.script(f"{setup}for (i = 0; i < 100; i++) {call}", "--fuel", "20000", status=3)

    def test_the_sandbox_keeps_out_files_and_the_environment(self):
        self.write("there.txt", "text")
        calls = ['open("there.txt").read()', 'open("new.txt").write("")', 'open("there.txt").exists()',
                 'open("there.txt").delete()', 'get("HOME")', 'set("A", "b")']
        body = "import File import Environment\n" + "".join(f'try {call} catch (e) write("x")\n' for call in calls)
        self.assertEqual(self.script(body, "--sandbox").stdout, "x" * len(calls))
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["main.gs", "there.txt"])


class Surroundings(GScriptTest):
    def test_arguments_environment_and_files_arrive_as_valid_text(self):
        self.write("latin.txt", b"caf\xe9")
        body = 'import File import Environment print(arguments() + get("GREETING") + open("latin.txt").read())'
        result = self.script(body, arguments=["a", "é"], env={"GREETING": "hi"})
        self.assertEqual(result.stdout, '["a", "é"]hicaf\ufffd\n')

    def test_a_module_that_imports_the_main_file_does_not_run_it_again(self):
        self.write("Main.gs", 'module Main\nimport System\nimport Helper\nname = "main"\nprint(ask())')
        self.write("Helper.gs", "module Helper\nimport Main\nask = () -> { return name }")
        self.assertEqual(self.gvm("Main.gs").stdout, "main\n")

    @unittest.skipUnless(shutil.which("dot"), "needs Graphviz")
    def test_graphviz_draws_the_syntax_tree(self):
        self.write("tree.gs", 'module Tree\nimport Missing\nf = (a, b) -> { return a.size + "<&\\"" }')
        self.gvm("--ast", "tree.gs")
        picture = self.command("dot", "-Tsvg", "ast.dot").stdout
        for label in ["module Tree", "(a, b)", ".size", "&quot;&lt;&amp;\\&quot;&quot;"]:
            self.assertIn(label, picture)


class Prompt(GvmTest):
    def session(self, *lines):
        return self.gvm("repl", stdin="".join(line + "\n" for line in lines), status=None)

    def test_values_of_expressions_are_printed(self):
        result = self.session("1 + 2", "x = 5", "x++", "undef", 'print("once")', "x; x * 2", "new [x]")
        self.assertEqual(result.stdout.splitlines(), ["3", "once", "12", "[6]"])

    def test_variables_and_functions_persist(self):
        result = self.session("var hidden = 1", "size = 1", "get = () -> {", "  return size + hidden + later()", "}",
                              "later = () -> { return 100 }", "size = 10", "hidden++", "get()", "this.hidden")
        self.assertEqual(result.stdout.splitlines(), ["112"])

    def test_a_module_runs_once(self):
        self.write("Counter.gs", 'module Counter\nimport System\nprint("runs")\ncount = 0')
        result = self.session("1", "import Counter", "count += 2", "import Counter import Math", "max(count, 1)")
        self.assertEqual(result.stdout.splitlines(), ["1", "runs", "2"])

    def test_errors_leave_the_session_usable(self):
        result = self.session("x = 1", "x = )", "x = 2; 1 / 0", "x")
        self.assertEqual(result.stdout.splitlines(), ["2"])
        self.assertIn("expected an expression", result.stderr)


class GeneratedPrograms(GvmTest):
    def test_every_way_of_running_agrees(self):
        for seed in range(2 if is_sanitized() else 6):
            with self.subTest(seed=seed):
                self.write("program.gs", generate(seed, turns=4))
                expected = self.gvm("program.gs").stdout
                self.write("plain.gasm", self.gvm("dis", "program.gs").stdout)
                self.write("optimised.gasm", self.gvm("dis", "-O", "program.gs").stdout)
                self.gvm("compile", "program.gs", "-o", "program.gvb")
                for way in [["plain.gasm"], ["optimised.gasm"], ["program.gvb"], ["--trace", "program.gs"]]:
                    self.assertEqual(self.gvm("run", *way).stdout, expected, way)


class Examples(GvmTest):
    def example(self, name, *arguments, **options):
        return self.gvm(EXAMPLES / "gscript" / name, *arguments, **options).stdout.splitlines()

    def test_tour(self):
        self.assertEqual(self.example("tour.gs"), [
            "3 and 3.5, 4611686018427387904", "Zürich has 6 letters in 7 bytes", "1 < 4 < 9 < 16 < 25",
            "called 2 times", '{"x":3,"y":4} is 5.0 from the origin', "the shop has only 25 (line 42)", "21",
            "another thread says 42"])

    def test_word_frequency(self):
        text = "The fields, the café;\nTHE fields and a café"
        self.assertEqual(self.example("word_frequency.gs", "4", stdin=text), ["3 the", "2 café", "2 fields", "1 a"])
        self.assertEqual(self.example("word_frequency.gs"), [])

    def test_work_queue(self):
        self.assertEqual(self.example("work_queue.gs"), ["up to 1000, 871 takes longest: 178 steps"])

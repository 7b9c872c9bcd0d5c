"""The command line: commands, flags, exit statuses and standard streams."""
import os
import re
import shutil
import unittest

from support import GVM, ROOT, TIMEOUT
from tools import ToolTest

OUTPUTS = {"shop.gs": "18\ndone\n", "points.gs": "25\n", "square.gbc": "49\n", "sum.gasm": "5\n"}


class RunTest(ToolTest):
    def test_every_spelling_of_run(self):
        for words in ([], ["run"], ["-r"], ["--run"], ["run", "--"], ["-O"], ["--jit", "off"], ["run", "--jit=on"]):
            with self.subTest(words):
                self.assertEqual(self.gvm(*words, "points.gs").stdout, "25\n")

    def test_words_after_the_file_are_the_programs(self):
        result = self.gvm("--fuel", "999", self.script("print(arguments())"), "--help", "-", "two words")
        self.assertEqual(result.stdout, '["--help", "-", "two words"]\n')

    def test_standard_input_is_recognised_by_content(self):
        self.gvm("compile", "shop.gs", "-o", "shop.gvb")
        for name, output in {**OUTPUTS, "shop.gvb": OUTPUTS["shop.gs"]}.items():
            with self.subTest(name):
                flags = ["--lang", "glvm"] if name.endswith(".gbc") else []
                self.assertEqual(self.gvm(*flags, "-", stdin=(self.folder / name).read_bytes()).stdout, output)

    def test_lang_overrides(self):
        self.write("odd.gs", "using core\nlet module = 1\n")
        self.gvm("--lang", "golem", "odd.gs")
        self.assertIn("odd.gs:1:1: error", self.gvm("--lang", "gscript", "odd.gs", status=2).stderr)

    def test_dump_state(self):
        self.assertIn("STACK\n| 49 | \n", self.gvm("--dump-state", "square.gbc").stdout)

    def test_text_reads_the_same_however_it_was_saved(self):
        for name, output in OUTPUTS.items():
            text = (self.folder / name).read_text()
            forms = [text.replace("\n", "\r\n").encode("utf-8-sig"), text.replace("\n", " \t\r").encode("utf-16"),
                     ("#!/usr/bin/env gvm\n" + text.replace("    ", "\t").rstrip()).encode()]
            for form in forms:
                with self.subTest(name, start=form[:20]):
                    self.assertEqual(self.gvm(self.write("saved/" + name, form)).stdout, output)

    def test_text_that_cannot_be_read_names_the_cause(self):
        for name in OUTPUTS:
            text = (self.folder / name).read_text()
            for form, cause in [(text.replace("    ", "\xa0").encode(), "no-break space"),
                                (text.replace("    ", "é").encode("cp1252"), "Windows-1252"),
                                (text.encode("utf-16-le"), "UTF-16")]:
                with self.subTest(name, cause=cause):
                    self.assertIn(cause, self.gvm(self.write("saved/" + name, form), status=2).stderr)

    def test_exit_chooses_the_status(self):
        self.assertEqual(self.gvm(self.script('print("bye") exit(42)'), status=42).stdout, "bye\n")

    def test_output_comes_before_an_error(self):
        self.script('print("first")\nfail = () -> { throw "second" }\nfail()')
        lines = self.command("sh", "-c", '"$0" main.gs 2>&1', GVM, status=1).stdout.splitlines()
        self.assertEqual(lines[:3], ["first", "main.gs:3: error: second", "  at fail (main.gs:3)"])
        self.assertIn("main.gs:4", lines[3])

    def test_output_shows_before_a_wait(self):
        for wait in ("sleep(1000000)", "readLine()"):
            with self.subTest(wait):
                self.assertEqual(self.start(self.script(f'print("ready") {wait}')).read_line(), "ready")

    def test_a_reader_that_leaves_ends_the_run_quietly(self):
        script = self.start(self.script('while (true) try print("y") catch (ignored) {}'))
        script.read_line()
        script.process.stdout.close()
        self.assertEqual((script.process.wait(TIMEOUT), script.errors()), (1, ""))

    def test_lost_output_is_an_error(self):
        for words in ("shop.gs >/dev/full", "shop.gs >&-", "dis shop.gs >/dev/full", "--help >&-"):
            with self.subTest(words):
                result = self.command("sh", "-c", f'"$0" {words}', GVM, status=1)
                self.assertRegex(result.stderr, r"\Agvm: error: cannot write to standard output: .*\n\Z")

    def test_closed_input_is_empty(self):
        self.script("print(readLine())")
        self.assertEqual(self.command("sh", "-c", '"$0" main.gs <&- 2>&-', GVM).stdout, "undefined\n")


class LimitTest(ToolTest):
    def test_each_limit_names_its_flag_and_cannot_be_caught(self):
        for flag, value, work in [("--fuel", "1000", "while (true) {}"), ("--timeout", "0.1", "while (true) {}"),
                                  ("--timeout", ".1", "sleep(1000000)"),
                                  ("--max-memory", "2M", 's = "x" while (true) s = s + s')]:
            with self.subTest(work):
                result = self.gvm(flag, value, self.script(f'try {{ {work} }} catch (e) print("caught")'), status=3)
                self.assertIn(f"({flag} {value})", result.stderr)
                self.assertEqual(result.stdout, "")

    def test_sizes(self):
        for size in ("64M", "64m", "1.5G", "65536KiB", "64MB", "67108864", "99999999999999999999T"):
            self.gvm("--max-memory", size, "points.gs")
        self.assertIn("--max-memory", self.gvm("--max-memory", "1K", "points.gs", status=3).stderr)

    def test_timeout_holds_when_nobody_reads(self):
        script = self.start("--timeout", "0.1", self.script('s = "x" while (true) print(s += s)'))
        self.assertEqual(script.process.wait(TIMEOUT), 3)
        self.assertIn("--timeout", script.errors())

    def test_sandbox_denies_files(self):
        self.write("main.gs", 'module Main import System import File\nprint("hi") open("shop.gs").read()')
        self.gvm("main.gs")
        self.assertEqual(self.gvm("--sandbox", "main.gs", status=1).stdout, "hi\n")

    def test_sandbox_imports_only_from_the_programs_folder(self):
        self.write("app/lib/inner.gs", "println(1)\n")
        self.write("apple/outer.gs", "println(2)\n")
        (self.folder / "app/link.gs").symlink_to("../apple/outer.gs")
        for path, status in [("lib/inner.gs", 0), ("../apple/outer.gs", 2), ("apple/outer.gs", 2), ("link.gs", 2)]:
            with self.subTest(path):
                self.write("app/main.gs", f'using core\nusing "{path}"\n')
                self.gvm("app/main.gs")
                self.gvm("--sandbox", "app/main.gs", status=status)


class ConvertTest(ToolTest):
    def test_check_reports_every_file_and_runs_none(self):
        self.assertEqual(self.gvm("check", *OUTPUTS).stdout, "")
        result = self.gvm("check", self.write("a.gs", "x\n").name, "shop.gs", "missing.gs", status=2)
        self.assertRegex(result.stderr, r"(?s)a\.gs:1:1: error: .*cannot read 'missing\.gs'")

    def test_the_extension_picks_the_format(self):
        for name, binary in [*((name, "out.gvb") for name in OUTPUTS), ("points.gs", "a.gvm"), ("sum.gasm", "a.gsc")]:
            with self.subTest(name, binary=binary):
                self.gvm("compile", name, "-o", binary)
                self.assertEqual(self.gvm(binary).stdout, OUTPUTS[name])

    def test_a_failure_leaves_the_old_output_and_nothing_else(self):
        old = self.write("out/old.gvm", "old")
        self.gvm("compile", "shop.gs", "-o", old, status=2)
        result = self.command("sh", "-c", 'ulimit -f 0; "$0" compile points.gs -o out/old.gvm', GVM, status=2)
        self.assertIn("cannot write 'out/old.gvm'", result.stderr)
        self.assertEqual((os.listdir(old.parent), old.read_text()), (["old.gvm"], "old"))

    def test_replacing_keeps_links_and_permissions(self):
        target = self.write("target.gvb", "old")
        target.chmod(0o640)
        (self.folder / "link.gvb").symlink_to(target)
        self.gvm("compile", "-o", "link.gvb", "points.gs")
        self.assertEqual((self.gvm(target).stdout, target.stat().st_mode & 0o777), ("25\n", 0o640))

    def test_listings_run_again(self):
        for flags, start in [([], "(?s).*"), (["--isa", "core"], r"\.isa core"), (["-O", "--isa=core"], r"\.isa core")]:
            listing = self.gvm("dis", "sum.gasm", *flags).stdout
            self.assertRegex(listing, start)
            self.assertEqual(self.gvm("-", stdin=listing).stdout, "5\n")

    def test_the_originals_spellings(self):
        self.assertEqual(self.gvm("-c", "points.gs").stdout, "Wrote bytecode to file 'points.gvm'\n")
        self.assertEqual(self.gvm("-r", "points.gvm").stdout, "25\n")
        self.assertEqual(self.gvm("--ast", "points.gs").stdout, "")
        self.assertIn("digraph astgraph", (self.folder / "ast.dot").read_text())
        self.gvm("--compile", "shop.gs", "-o", "shop.gvb")
        self.assertEqual(self.gvm("--run", "shop.gvb").stdout, OUTPUTS["shop.gs"])
        self.assertEqual(self.gvm("--asm", "shop.gs").stdout, self.gvm("dis", "shop.gs").stdout)

    @unittest.skipUnless(shutil.which("dot"), "needs Graphviz")
    def test_graphviz_renders_the_graphs(self):
        self.gvm("--ast", "points.gs")
        graphs = [self.gvm("dis", "--dot", name).stdout for name in OUTPUTS] + [(self.folder / "ast.dot").read_text()]
        for graph in graphs:
            result = self.command("dot", "-Tsvg", stdin=graph)
            self.assertIn('class="node"', result.stdout)
            self.assertEqual(result.stderr, "")


class UsageTest(ToolTest):
    def flags(self):
        commands = ("run", "compile", "dis")
        return set(re.findall(r"(?m)^ +(?:-\w, )?(--[a-z-]+)", "".join(self.gvm(c, "-h").stdout for c in commands)))

    def test_mistakes_are_explained(self):
        for words, message in [
            ("", "Usage:"), ("run", "expected 'gvm run FILE"), ("missing.gs", "cannot read 'missing.gs'"),
            (".", "directory"), ("chekc shop.gs", "did you mean 'check'?"), ("help chekc", "did you mean 'check'?"),
            ("--feul 1 shop.gs", "did you mean '--fuel'?"), ("--lang golme shop.gs", "did you mean 'golem'?"),
            ("--fuel", "needs a value"), ("--fuel -1 shop.gs", "a whole number"), ("--trace=1 shop.gs", "no value"),
            ("--max-memory 64X shop.gs", "a size"), ("--timeout nan shop.gs", "seconds"),
            ("--sandbox run shop.gs", "'run' must come before"), ("dis --fuel 1 shop.gs", "does not take --fuel"),
            ("dis shop.gs points.gs", "unexpected argument 'points.gs'"), ("compile shop.gs", "-o"),
            ("compile shop.gs -o shop.bin", ".gvb, .gvm or .gsc"), ("compile shop.gs -o no/a.gvb", "cannot write"),
            ("dis shop.gs -o ./shop.gs", "replace the input"), ("--profile shop.gs shop.gs", "replace the input"),
            ("--library ./missing.so shop.gs", "missing.so"), ("--sandbox --library a.so shop.gs", "--sandbox"),
            ("--jit sometimes shop.gs", "off|on|always"), ("completion csh", "bash|zsh|fish"), ("debug -", "a file"),
            ("repl --lang glvm", "gscript or golem"),
        ]:
            with self.subTest(words):
                result = self.gvm(*words.split(), status=2)
                self.assertIn(message, result.stderr)
                self.assertEqual(result.stdout, "")

    def test_help_and_version(self):
        self.assertRegex(self.gvm("--version").stdout, r"\Agvm \d+\.\d+\.\d+\n\Z")
        self.assertEqual(self.gvm("--help").stdout, self.gvm("help").stdout)
        self.assertEqual(self.gvm("dis", "--help").stdout, self.gvm("help", "dis").stdout)
        self.assertNotIn("--fuel", self.gvm("dis", "--help").stdout)

    def test_the_manuals_have_every_flag(self):
        self.assertLess({"--fuel", "--dot", "--output"}, self.flags())
        for page in ("cli/gvm.1", "docs/command.md"):
            text = (ROOT / page).read_text().replace("\\-", "-")
            self.assertEqual([flag for flag in self.flags() if flag not in text], [], page)

    def test_colour_is_for_terminals_that_want_it(self):
        self.write("bad.gs", "let x = y\n")
        plain = self.gvm("bad.gs", status=2).stderr
        coloured = self.terminal("bad.gs").finish()[1].replace("\r", "")
        self.assertIn("\033[1;31merror: ", coloured)
        self.assertEqual(re.sub("\033\\[[0-9;]*m", "", coloured), plain)
        for env in ({"NO_COLOR": "1"}, {"TERM": "dumb"}):
            self.assertEqual(self.terminal("bad.gs", **env).finish()[1].replace("\r", ""), plain)

    def test_bash_completes(self):
        self.write("gvm.bash", self.gvm("completion", "bash").stdout)
        ask = 'source gvm.bash; COMP_WORDS=(gvm "$@"); COMP_CWORD=$#; _gvm; echo "${COMPREPLY[*]}"'
        for words, expected in [("d", "dis debug dap"), ("dis --d", "--dot --dump-state"), ("--fu", "--fuel"),
                                ("run --lang go", "golem"), ("completion z", "zsh"), ("run sh", "")]:
            self.assertEqual(self.command("bash", "-c", ask, "-", *words.split()).stdout, expected + "\n")

    @unittest.skipUnless(shutil.which("fish"), "needs fish")
    def test_fish_completes(self):
        self.write("gvm.fish", self.gvm("completion", "fish").stdout)
        result = self.command("fish", "--no-config", "-c", "source gvm.fish; complete -C 'gvm dis --do'",
                              env={"HOME": str(self.folder)})
        self.assertRegex(result.stdout, r"\A--dot\t.*\n\Z")

    @unittest.skipUnless(shutil.which("zsh"), "needs zsh")
    def test_zsh_is_offered_the_commands_flags(self):
        self.write("_gvm", self.gvm("completion", "zsh").stdout)
        ask = "_arguments() { print -l -- $@ }; words=(gvm dis -); CURRENT=3; source _gvm"
        offered = self.command("zsh", "-fc", ask).stdout
        self.assertRegex(offered, r"(?m)^--isa\[.*\]:value:\(core\)$")
        self.assertNotIn("--fuel", offered)

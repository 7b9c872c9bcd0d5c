"""Runs what the manual shows.

This covers the README and each page under docs/ that has the line `<!-- tested -->`. A page's
fenced blocks are taken in order, in one scratch folder that has `build` and copies of the
checkout's `examples` and `include`. The build folder is also on the PATH.

    ```console          Each `$ ` line is run by sh. The lines after it are its standard output and
                        error, in which a line of `...` stands for any number of lines. What follows
                        a prompt (see PROMPTS) is typed into it. It must succeed, unless it reports an
                        error or the next command is `echo $?`.
    ```sh               Set-up commands. They are not run, but each `make` target must exist.
    ```LANG file=NAME   A program, saved as NAME. A later command must name it.
    ```LANG from=PATH   An excerpt of that file of the checkout, whatever its indentation. A line of
                        `...` or `// ...` stands for lines that are left out.
    ```text             Anything else. No other kind of block is allowed.
"""
import os
import re
import shutil
import subprocess
from dataclasses import dataclass, field

from support import BUILD, ROOT, TIMEOUT, GvmTest

MARKER = "<!-- tested -->"
PROMPTS = re.compile(r"\(gvm\) |gscript> |golem> |> ")
GAPS = ("...", "// ...")


@dataclass
class Command:
    text: str
    typed: list = field(default_factory=list)
    shown: list = field(default_factory=list)


def tested_pages():
    pages = [page for page in sorted(ROOT.glob("docs/*.md")) if MARKER in page.read_text()]
    return list(ROOT.glob("README.md")) + pages


def blocks(text):
    """Each fenced block's line number, the words after its fence, and its lines."""
    for match in re.finditer(r"^( *)```(.*)\n((?:.*\n)*?)\1```$", text, re.MULTILINE):
        lines = [line.removeprefix(match[1]) for line in match[3].splitlines()]
        yield text.count("\n", 0, match.start()) + 1, match[2].split(), lines


def commands(lines):
    found = []
    for line in lines:
        if line.startswith("$ "):
            found.append(Command(line[2:]))
        elif found[-1].text.endswith("\\"):
            found[-1].text += "\n" + line
        elif prompt := PROMPTS.match(line):
            found[-1].typed.append(line[prompt.end():])
        else:
            found[-1].shown.append(line)
    return found


def pattern_of(lines):
    """Matches those lines, each with its line feed."""
    return "".join(r"(?:.*\n)*?" if line.strip() in GAPS else re.escape(line) + r"\n" for line in lines)


def joined(lines):
    return "".join(line + "\n" for line in lines)


def make_targets(line):
    """The targets of each `make` in a line of shell."""
    for command in re.split(r"&&|;|\|", line.partition("#")[0]):
        words = command.removeprefix("sudo ").split()
        if words[:1] == ["make"]:
            yield from (word for word in words[1:] if re.fullmatch(r"[a-z][\w-]*", word))


class ManualTest(GvmTest):
    def run_session(self, lines):
        session = commands(lines)
        status = 0
        for command, following in zip(session, session[1:] + [Command("")]):
            result = subprocess.run(["sh", "-c", f"(exit {status}); {command.text}"], cwd=self.folder,
                                    env={**os.environ, "PATH": f"{BUILD}{os.pathsep}{os.environ['PATH']}"},
                                    input=joined(command.typed), stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                    text=True, timeout=TIMEOUT)
            status = result.returncode
            output = joined(line.rstrip() for line in result.stdout.splitlines())
            shown = [line.rstrip() for line in command.shown]
            if not re.fullmatch(pattern_of(shown), output):
                self.assertEqual(output, joined(shown), command.text)
            if following.text != "echo $?" and "error" not in output:
                self.assertEqual(status, 0, command.text)

    def check_set_up(self, lines):
        for line in lines:
            for target in make_targets(line):
                self.assertRegex((ROOT / "Makefile").read_text(), rf"(?m)^([\w-]+ )*{target}( [\w-]+)*:", line)

    def check_excerpt(self, path, lines):
        source = joined(line.strip() for line in (ROOT / path).read_text().splitlines())
        found = re.search("(?m)^" + pattern_of([line.strip() for line in lines]), source)
        self.assertTrue(found, f"{path} does not have this text:\n{joined(lines)}")

    def check_block(self, words, lines, rest_of_page):
        options = dict(word.split("=", 1) for word in words[1:])
        if "file" in options:
            self.write(options["file"], joined(lines))
            self.assertRegex(rest_of_page, rf"(?m)^ *\$ .*{re.escape(options['file'])}", "no command runs it")
        elif "from" in options:
            self.check_excerpt(options["from"], lines)
        elif words == ["console"]:
            self.run_session(lines)
        elif words == ["sh"]:
            self.check_set_up(lines)
        else:
            self.assertEqual(words, ["text"], "nothing checks this kind of block")

    def test_pages(self):
        self.assertIn(ROOT / "docs" / "tutorial.md", tested_pages())
        scratch = self.folder
        for page in tested_pages():
            self.folder = scratch / page.stem
            for name in ("examples", "include"):
                shutil.copytree(ROOT / name, self.folder / name)
            (self.folder / "build").symlink_to(BUILD)
            text = page.read_text()
            for line, words, lines in blocks(text):
                with self.subTest(f"{page.name}:{line}"):
                    self.check_block(words, lines, "\n".join(text.splitlines()[line:]))

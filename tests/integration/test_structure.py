"""The shape of the source tree: its layers, its public headers and its generated page."""
import graphlib
import re
import sys
import unittest
from pathlib import Path

from support import ROOT, GvmTest, is_sanitized

# What each folder of src/ may include, besides itself and the public headers.
CORE = {"base", "module", "runtime", "engine"}
LAYERS = {
    "base": set(),
    "module": {"base"},
    "runtime": {"base", "module"},
    "engine": CORE,
    "lib": CORE,
    "jit": CORE,
    "languages": CORE | {"lib"},
    "api": CORE | {"lib", "languages"},
    "io": set(),
}

# The jobs of src/engine/, from the lowest. "" is the folder itself, with the code and the program.
ENGINE_JOBS = {
    "": set(),
    "lower": {""},
    "threads": {""},
    "interpret": {"", "threads"},
}


def c_files(*folders):
    return [file for folder in folders for file in sorted((ROOT / folder).rglob("*"))
            if file.suffix in (".c", ".h", ".def", ".inc") and "node_modules" not in file.parts]


def internal_includes(file):
    """The headers under src/ that the file includes, as tuples of their paths' parts."""
    for name in re.findall(r'^#\s*include ["<](.+)[">]', file.read_text(), re.MULTILINE):
        for header in ((file.parent / name).resolve(), ROOT / "src" / name):
            if header.is_file() and header.is_relative_to(ROOT / "src"):
                yield header.relative_to(ROOT / "src").parts
                break


class LayerTest(unittest.TestCase):
    def assert_no_include(self, folders, is_forbidden):
        files = c_files(*folders)
        self.assertTrue(files)
        self.assertEqual([f"{file.relative_to(ROOT)} includes {'/'.join(header)}"
                          for file in files for header in internal_includes(file)
                          if is_forbidden(file.relative_to(ROOT).parts[1:], header)], [])

    def test_each_layer_includes_only_those_below_it(self):
        self.assert_no_include(["src"], lambda file, header: header[0] not in LAYERS[file[0]] | {file[0]})

    def test_each_job_of_the_engine_includes_only_those_below_it(self):
        def job(path):
            return path[1] if len(path) > 2 and path[1] != "instructions" else ""

        self.assert_no_include(["src/engine"], lambda file, header: header[0] == "engine"
                               and job(header) not in ENGINE_JOBS[job(file)] | {job(file)})

    def test_no_files_include_each_other_in_a_circle(self):
        """A source file and its header count as one."""
        uses = {}
        for file in c_files("src/engine"):
            subject = file.relative_to(ROOT / "src").with_suffix("")
            uses.setdefault(subject, set()).update(
                {Path(*header).with_suffix("") for header in internal_includes(file)} - {subject})
        graphlib.TopologicalSorter(uses).prepare()

    def test_no_front_end_includes_another(self):
        self.assert_no_include(["src/languages"], lambda file, header:
                               header[0] == "languages" and len(header) > 2 and header[1] != file[1])

    def test_run_time_support_includes_no_compiler(self):
        self.assert_no_include(["src/languages"], lambda file, header: "runtime" in file and header[0] == "languages"
                               and len(header) > 2 and "runtime" not in header)

    def test_the_examples_include_only_public_headers(self):
        self.assert_no_include(["examples", "include"], lambda file, header: True)

    def test_the_command_reaches_the_vm_only_through_public_headers(self):
        self.assert_no_include(["cli"], lambda file, header: header[0] != "base")

    def test_the_core_names_no_language(self):
        self.assertEqual([f"{file.relative_to(ROOT)}: {line}" for file in c_files(*(f"src/{layer}" for layer in CORE))
                          for line in file.read_text().splitlines()
                          if re.search(r"golem|gscript|glvm|\bgsc\b|\bgs\.", line, re.IGNORECASE)], [])


class GeneratedPageTest(GvmTest):
    def test_the_instruction_reference_is_current(self):
        page = self.command(sys.executable, ROOT / "tools" / "instruction_page.py").stdout
        self.assertEqual(page, (ROOT / "docs" / "instructions.md").read_text(), "run `make docs`")
        table = (ROOT / "include" / "gvm" / "opcodes.def").read_text()
        self.assertEqual(len(re.findall(r"^\| \d+ ", page, re.MULTILINE)), table.count("\nOP("))


@unittest.skipIf(is_sanitized(), "the same in every build")
class HeaderTest(GvmTest):
    def test_each_public_header_stands_alone_in_c_and_cpp(self):
        headers = sorted((ROOT / "include" / "gvm").glob("*.h"))
        for compiler, standard, suffix in (("cc", "c11", "c"), ("c++", "c++11", "cpp")):
            files = [self.write(f"{header.stem}.{suffix}", f"#include <gvm/{header.name}>\n") for header in headers]
            self.command(compiler, f"-std={standard}", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only",
                         "-I", ROOT / "include", *files)

"""gvm as other projects get it: installed, packaged, fetched, and built with other options."""
import re
import shutil
import sys
import unittest

from support import BUILD, CASES, EXAMPLES, ROOT, GvmTest, is_sanitized

HELLO = EXAMPLES / "embed" / "hello.c"
BUILDING = 900  # Seconds.

IO_HOST = """
#include <gvm/gvm.h>
#include <gvm/io.h>
int main(void) {
    gvm_vm *vm = gvm_new(NULL);
    gvm_status status = gvm_io_open(vm);
    gvm_free(vm);
    return status == GVM_OK ? 0 : 1;
}
"""


@unittest.skipIf(is_sanitized(), "a sanitized library is not for other projects")
class PackagingTest(GvmTest):
    def install(self):
        """Moves it afterwards, because nothing installed may name its prefix."""
        self.command("cmake", "--install", BUILD, "--prefix", self.folder / "staging")
        self.prefix = (self.folder / "staging").rename(self.folder / "prefix")
        self.libraries = next(self.prefix.rglob("libgvm.a")).parent

    def build(self, source, *options):
        """Unoptimised, which is quickest."""
        self.command("cmake", "-S", source, "-B", "build", "-G", "Ninja", "-DCMAKE_C_FLAGS=-O0", "-DGVM_WERROR=ON",
                     *options)
        self.command("cmake", "--build", "build", timeout=BUILDING)

    def build_host(self, lines, *options):
        shutil.copy(HELLO, self.folder)
        self.write("CMakeLists.txt", "\n".join(["cmake_minimum_required(VERSION 3.18)", "project(host C)", *lines, ""]))
        self.build(".", *options)

    def assert_greets(self, program, **options):
        expected = self.command(BUILD / "examples" / "embed" / "hello").stdout
        self.assertTrue(expected)
        self.assertEqual(self.command(self.folder / program, **options).stdout, expected)

    def test_install_has_the_command_and_its_documents(self):
        self.install()
        self.assertIn("gvm", self.command(self.prefix / "bin" / "gvm", "--version").stdout)
        for file in ("man/man1/gvm.1", "bash-completion/completions/gvm", "zsh/vendor-completions/_gvm",
                     "fish/vendor_completions.d/gvm.fish", "doc/gvm/copyright"):
            self.assertTrue((self.prefix / "share" / file).read_text(), file)

    def test_the_libraries_export_the_public_functions_and_no_more(self):
        for library, flag in (("a", "--extern-only"), ("so", "--dynamic")):
            listed = self.command("nm", flag, "--defined-only", BUILD / f"libgvm.{library}",
                                  BUILD / f"libgvm-io.{library}").stdout
            declared = {name for header in (ROOT / "include" / "gvm").glob("*.h")
                        for name in re.findall(r"^GVM_API [^;(]*\b(\w+)\(", header.read_text(), re.MULTILINE)}
            self.assertEqual(set(re.findall(r"^\w+ \w (\S+)$", listed, re.MULTILINE)), declared)
            self.assertEqual([name for name in declared if not name.startswith("gvm_")], [])

    def test_the_library_needs_only_the_c_library(self):
        needed = re.findall(r"NEEDED\s+(\w+)", self.command("objdump", "-p", BUILD / "libgvm.so").stdout)
        self.assertLessEqual(set(needed), {"libc", "libm", "libdl", "ld"})

    def test_pkg_config(self):
        self.install()
        env = {"PKG_CONFIG_PATH": str(self.libraries / "pkgconfig"), "LD_LIBRARY_PATH": str(self.libraries)}

        def compile_with(package, *command):
            flags = self.command("pkg-config", "--cflags", "--libs", package, env=env).stdout.split()
            self.command(*command, *flags, "-o", "host")

        compile_with("gvm", "cc", HELLO)
        self.assert_greets("host", env=env)
        compile_with("gvm-io", "c++", self.write("host.cpp", IO_HOST))
        self.command("./host", env=env)

    def test_find_package(self):
        self.install()
        self.write("io.c", IO_HOST)
        hosts = {"gvm": "hello.c", "gvm-shared": "hello.c", "io": "io.c", "io-shared": "io.c"}
        lines = [f"add_executable(with-{name} {file})\ntarget_link_libraries(with-{name} gvm::{name})"
                 for name, file in hosts.items()]
        self.build_host(["find_package(gvm 1.0 REQUIRED)", *lines], f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.assert_greets("build/with-gvm")
        self.assert_greets("build/with-gvm-shared")
        self.command("build/with-io")
        self.command("build/with-io-shared")

    def test_fetch_content_with_no_other_library(self):
        origin = self.folder / "origin"
        for part in ("cmake", "include", "src"):
            shutil.copytree(ROOT / part, origin / part)
        shutil.copy(ROOT / "CMakeLists.txt", origin)
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
        for words in (["init", "-b", "main"], ["add", "."], [*identity, "commit", "-m", "Start"]):
            self.command("git", *words, cwd=origin)
        hide_libraries = [f"-DCMAKE_FIND_ROOT_PATH={self.folder}/nothing", "-DCMAKE_FIND_ROOT_PATH_MODE_LIBRARY=ONLY"]
        self.build_host(["include(FetchContent)",
                         f"FetchContent_Declare(gvm GIT_REPOSITORY {origin.as_uri()} GIT_TAG main)",
                         "FetchContent_MakeAvailable(gvm)",
                         "add_executable(hello hello.c)",
                         "target_link_libraries(hello gvm::gvm)"], *hide_libraries)
        self.assert_greets("build/hello")

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "only Debian builds a .deb")
    def test_the_command_from_the_deb_imports_http(self):
        self.command("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        package, = self.folder.glob("gvm_*.deb")
        self.assertIn("libuv1", self.command("dpkg-deb", "--field", package, "Depends").stdout)
        self.command("dpkg-deb", "--extract", package, "root")
        self.write("web.gs", 'module Web\nimport System\nimport Http\nSystem.print(new Headers().serialize != undef)\n')
        self.assertEqual(self.command("root/usr/bin/gvm", "web.gs").stdout, "true\n")

    def test_without_compilers_and_with_a_switch_every_language_runs_from_gvb(self):
        self.build(ROOT, "-DGVM_COMPILERS=OFF", "-DGVM_SWITCH_DISPATCH=ON")
        refused = self.command("build/gvm", "run", EXAMPLES / "core" / "primes.gasm", status=2)
        self.assertIn(".gvb", refused.stderr)

        # Each binary takes its program's name, which a case may print.
        cases = shutil.copytree(CASES, self.folder / "cases")
        for program in [file for file in cases.rglob("*.g*") if file.with_suffix(".out").exists()]:
            original = CASES / program.relative_to(cases)
            program.unlink()
            if self.gvm("compile", original.name, "-o", cases / "new.gvb", cwd=original.parent,
                        status=None).returncode == 0:
                (cases / "new.gvb").rename(program)
        self.assertGreater(len(list(cases.rglob("*.g*"))), 200)
        self.command(sys.executable, ROOT / "tests" / "run_cases.py", "build/gvm", "cases", timeout=BUILDING)

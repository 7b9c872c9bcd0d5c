"""What the integration tests share.

GVM names the command and GVM_BUILD the build folder, so one file runs alone as
`cd tests/integration && python3 -m unittest test_NAME`.
"""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GVM_BUILD", ROOT / "build")).resolve()
GVM = Path(os.environ.get("GVM", BUILD / "gvm")).resolve()
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"

# Only a guard against hanging: a sanitized build on a busy machine is slow.
TIMEOUT = 120


def build_option(name):
    """The value of a CMake variable in the build under test, or ""."""
    for line in (BUILD / "CMakeCache.txt").read_text().splitlines():
        if line.startswith(name + ":"):
            return line.partition("=")[2]
    return ""


def is_sanitized():
    return bool(build_option("GVM_SANITIZE"))


def collects_at_every_allocation():
    return build_option("GVM_GC_STRESS").upper() in ("ON", "1", "TRUE")


def run(*command, stdin="", cwd=None, env=None, timeout=TIMEOUT):
    """Runs a command to its end, with `env` added to the environment. Its output comes back as text."""
    result = subprocess.run([str(word) for word in command], cwd=cwd, env={**os.environ, **(env or {})},
                            input=stdin.encode() if isinstance(stdin, str) else stdin,
                            capture_output=True, timeout=timeout)
    result.stdout = result.stdout.decode(errors="replace")
    result.stderr = result.stderr.decode(errors="replace")
    return result


class GvmTest(unittest.TestCase):
    """A test with a scratch folder of its own, in which its commands run."""

    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, contents):
        """Writes text or bytes to a file in the scratch folder, and returns its path."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    def command(self, *command, status=0, **options):
        """Runs a command and checks its exit status, unless `status` is None."""
        result = run(*command, **{"cwd": self.folder, **options})
        if status is not None:
            self.assertEqual(result.returncode, status, f"{result.args}\n{result.stdout[-2000:]}{result.stderr}")
        return result

    def gvm(self, *arguments, **options):
        return self.command(GVM, *arguments, **options)

"""What the tests of the command's tools share: sample programs, and a terminal to type into."""
import fcntl
import os
import pty
import select
import shutil
import subprocess
import termios
import time

from processes import ScriptTest
from support import GVM, ROOT, TIMEOUT

PROGRAMS = ROOT / "tests" / "programs"


class Terminal:
    """The command on a pseudo-terminal of its own."""

    def __init__(self, arguments, folder, env):
        self.master, slave = pty.openpty()
        self.unread = b""
        self.process = subprocess.Popen(
            [GVM, *arguments], cwd=folder, stdin=slave, stdout=slave, stderr=slave, start_new_session=True,
            env={**os.environ, "HOME": str(folder), "TERM": "xterm", "NO_COLOR": "", **env},
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(slave)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)

    def read_more(self):
        if not select.select([self.master], [], [], TIMEOUT)[0]:
            raise AssertionError(f"nothing came after {self.unread!r}")
        try:
            chunk = os.read(self.master, 4096)
        except OSError:
            return False
        self.unread += chunk
        return bool(chunk)

    def expect(self, text):
        """Reads up to the end of `text`, and returns what came before it."""
        while text.encode() not in self.unread:
            if not self.read_more():
                raise AssertionError(f"expected {text!r}, not {self.unread!r}")
        before, _, self.unread = self.unread.partition(text.encode())
        return before.decode(errors="replace")

    def press(self, keys):
        os.write(self.master, keys.encode())

    def press_until(self, keys, text):
        """For a key that sends a signal, which is lost if the process is just about to wait."""
        while text.encode() not in self.unread:
            self.press(keys)
            while select.select([self.master], [], [], 0.5)[0] and text.encode() not in self.unread:
                if not self.read_more():
                    raise AssertionError(f"expected {text!r}, not {self.unread!r}")

    def type(self, prompt, keys):
        """Waits until the line editor is reading behind that prompt, and types."""
        before = self.expect(prompt)
        deadline = time.monotonic() + TIMEOUT
        while termios.tcgetattr(self.master)[3] & termios.ICANON and time.monotonic() < deadline:
            time.sleep(0.001)
        self.press(keys)
        return before

    def finish(self):
        """The exit status, and the rest of the output."""
        while self.read_more():
            pass
        return self.process.wait(TIMEOUT), self.unread.decode(errors="replace")


class ToolTest(ScriptTest):
    """A test whose scratch folder has the sample programs."""

    def setUp(self):
        super().setUp()
        shutil.copytree(PROGRAMS, self.folder, dirs_exist_ok=True)

    def script(self, statements, name="main.gs"):
        """Writes a GScript program whose statements start on line 2, and returns its name."""
        self.write(name, f"module Main import System import Time\n{statements}\n")
        return name

    def terminal(self, *arguments, **env):
        terminal = Terminal(arguments, self.folder, env)
        self.addCleanup(terminal.close)
        return terminal

    def start(self, *arguments):
        return super().start(*arguments, cwd=self.folder)

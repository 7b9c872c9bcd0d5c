"""Scripts that keep running while a test talks to them."""
import os
import select
import subprocess
import tempfile
import unittest

from support import GVM, TIMEOUT, GvmTest, build_option

LOOPBACK = "127.0.0.1"

needs_io = unittest.skipIf(build_option("LIBUV_LIBRARY").endswith("NOTFOUND"), "built without libuv")


class Script:
    """A running `gvm run`. Its standard input is a pipe, unless `stdin` says otherwise."""

    def __init__(self, *arguments, stdin=subprocess.PIPE, **options):
        self.error_file = tempfile.TemporaryFile()
        environment = {name: value for name, value in os.environ.items() if name != "GVM_BIND"}
        self.process = subprocess.Popen([GVM, "run", *map(str, arguments)], stdin=stdin, stdout=subprocess.PIPE,
                                        stderr=self.error_file, bufsize=0, env=environment, **options)

    def read_line(self):
        line = b""
        while not line.endswith(b"\n"):
            ready, _, _ = select.select([self.process.stdout], [], [], TIMEOUT)
            byte = self.process.stdout.read(1) if ready else b""
            if not byte:
                raise AssertionError(f"no whole line after {line!r}; standard error: {self.errors()}")
            line += byte
        return line[:-1].decode()

    def errors(self):
        return os.pread(self.error_file.fileno(), 1 << 16, 0).decode(errors="replace")

    def stop(self):
        with self.process, self.error_file:
            self.process.kill()


class ScriptTest(GvmTest):
    def start(self, *arguments, **options):
        script = Script(*arguments, **options)
        self.addCleanup(script.stop)
        return script

    def program(self, body):
        imports = "".join(f"import {name} " for name in ("System", "Text", "Time", "Net", "Http"))
        return self.write("main.gs", f"module Main {imports}\n{body}")

    def lines_of(self, body, *flags, env=None, **options):
        """Runs the statements to their end, and returns what they print."""
        result = self.gvm("run", *flags, self.program(body), env={"GVM_BIND": "", **(env or {})}, **options)
        return result.stdout.splitlines()

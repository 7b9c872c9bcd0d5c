"""Where handlers are functions, each must end in a jump: one that called the next would fill the C stack."""
import re
import shutil
import subprocess
import unittest

from support import GVM


class TailCalls(unittest.TestCase):
    @unittest.skipUnless(shutil.which("objdump"), "needs objdump")
    def test_no_handler_returns(self) -> None:
        listing = subprocess.run(["objdump", "-d", "--no-show-raw-insn", GVM],
                                 capture_output=True, text=True, check=True).stdout
        handlers = re.findall(r"^\w+ <((?:only|fused)_[A-Z][\w.]*)>:\n(.*?)\n\n", listing, re.M | re.S)
        if not handlers:
            self.skipTest("this build dispatches within one function")
        self.assertEqual([name for name, code in handlers if re.search(r"\bretq?\b", code)], [])

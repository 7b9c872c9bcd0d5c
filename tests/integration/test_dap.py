"""gvm dap: the scenarios of tests/dap with a client from npm, and the framing of messages."""
import json
import re
import shutil
import unittest

from support import BUILD, GVM, ROOT
from tools import PROGRAMS, ToolTest

SCENARIOS = ROOT / "tests" / "dap"


def framed(body):
    text = body if isinstance(body, str) else json.dumps({"type": "request", **body})
    return f"Content-Length: {len(text.encode())}\r\n\r\n{text}"


class ClientTest(ToolTest):
    def install_client(self):
        """Into the build folder, and only when the lock file has changed."""
        home = BUILD / "dap-client"
        lock = (SCENARIOS / "package-lock.json").read_bytes()
        installed = home / "installed.json"
        if not installed.exists() or installed.read_bytes() != lock:
            shutil.copytree(SCENARIOS, home, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.js"))
            self.command("npm", "ci", "--no-audit", "--no-fund", "--ignore-scripts", "--include=dev", cwd=home)
            installed.write_bytes(lock)
        return home / "node_modules"

    @unittest.skipUnless(shutil.which("npm"), "needs Node.js and npm")
    def test_scenarios(self):
        env = {"NODE_PATH": str(self.install_client()), "GVM": str(GVM), "GVM_PROGRAMS": str(PROGRAMS)}
        result = self.command("node", SCENARIOS / "adapter.test.js", env=env, status=None)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)


class FramingTest(ToolTest):
    def messages(self, stdin, status=0):
        result = self.gvm("dap", stdin=stdin, status=status)
        parts = re.split(r"Content-Length: (\d+)\r\n\r\n", result.stdout)
        self.assertEqual(parts[0], "")
        self.assertEqual([int(length) for length in parts[1::2]], [len(body.encode()) for body in parts[2::2]])
        messages = [json.loads(body) for body in parts[2::2]]
        self.assertEqual([message["seq"] for message in messages], list(range(1, len(messages) + 1)))
        return messages

    def test_messages_that_are_no_requests_are_passed_over(self):
        junk = framed("{nope") + framed("[]") + framed({"seq": 1}) + "Content-Type: text/json\r\n"
        replies = self.messages(junk + framed({"seq": 8, "command": "threads", "arguments": 5}))
        self.assertEqual(replies, [{"seq": 1, "type": "response", "request_seq": 8, "command": "threads",
                                    "success": True, "body": {"threads": []}}])

    def test_a_message_without_a_length_ends_the_conversation(self):
        for header in ("Hello", "Content-Length: -1", "Content-Length: 99999999999"):
            self.assertEqual(self.messages(header + "\r\n\r\n{}", status=1), [])

    def launch(self, program):
        return (framed({"seq": 1, "command": "launch", "arguments": {"program": program}})
                + framed({"seq": 2, "command": "configurationDone"}))

    def test_the_program_ends_when_the_client_leaves(self):
        self.assertEqual(self.messages(self.launch(self.script("while (true) {}")))[-1]["event"], "terminated")

    def test_output_that_is_not_utf8_is_repaired(self):
        self.write("bytes.gbc", 'PUSH "a\\xff\\x00\\xe2"\nNATIVE write\n')
        events = [message["body"] for message in self.messages(self.launch("bytes.gbc"))
                  if message.get("event") == "output"]
        self.assertEqual("".join(event["output"] for event in events), "a\ufffd\0\ufffd")

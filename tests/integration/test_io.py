"""Sockets, sleep and standard input, as scripts see them. Every socket is on loopback."""
import os
import pty
import signal
import socket
import subprocess

from processes import LOOPBACK, ScriptTest, needs_io
from support import GVM, TIMEOUT

# Leaves `near` and `far` connected to each other.
PAIR = f"""
    listener = ServerSocket(0)
    near = new Socket("{LOOPBACK}", listener.getLocalPort())
    far = listener.accept()
    output = near.getOutputStream()
    reader = new BufferedReader(far.getInputStream())
    attempt = (action) -> {{ try action() catch (error) print(error.message) }}
    repeated = (text, doublings) -> {{
        for (i = 0; i < doublings; i++) text += text
        return text
    }}
"""


@needs_io
class Sockets(ScriptTest):
    def test_lines(self):
        self.assertEqual(self.lines_of(PAIR + r"""
            print(new [listener, near, near.getInputStream(), output, reader])
            output.write("one\r\n\ntwö\n".bytes) output.write("last\r") output.flush() output.close()
            for (i = 0; i < 6; i++) print(new [reader.readLine()])
            far.getOutputStream().write("still open this way\n")
            print(BufferedReader(near.getInputStream()).readLine())"""),
                         ["[<ServerSocket>, <TcpStream>, <InputStream>, <OutputStream>, <BufferedReader>]",
                          '["one"]', '[""]', '["twö"]', r'["last\r"]', "[undefined]", "[undefined]",
                          "still open this way"])

    def test_bounded_reads(self):
        self.assertEqual(self.lines_of(PAIR + r"""
            output.write("abc\ndéfrest") output.close()
            print(new [reader.readLineWithin(3), reader.readLineWithin(4), reader.readExactly(4),
                       reader.readExactly(5), reader.readRestWithin(3), reader.readRestWithin(4)])"""),
                         ['[false, "abc", "déf", undefined, false, "rest"]'])

    def test_long_writes_of_two_threads_do_not_mix(self):
        self.assertEqual(self.lines_of(PAIR + r"""
            lines = new [repeated("aaaaaaaa", 20), repeated("bbbbbbbb", 20)]
            if (fork()) { output.write(lines[0] + "\n") return }
            if (fork()) { output.write(lines[1] + "\n") return }
            first = reader.readLine()
            second = reader.readLine()
            print(first == lines[0] && second == lines[1] || first == lines[1] && second == lines[0])"""), ["true"])

    def test_closing_wakes_the_threads_that_wait(self):
        self.assertEqual(self.lines_of(PAIR + """
            if (fork()) { attempt(listener.accept) return }
            if (fork()) { attempt(reader.readLine) return }
            sleep(20)
            listener.close() far.close() far.close()"""), ["the socket is closed"] * 2)

    def test_writing_to_a_peer_that_left_is_an_error(self):
        lines = self.lines_of(PAIR + 'far.close() attempt(() -> { while (true) output.write("anyone?") })')
        self.assertRegex(lines[0], "cannot write to the socket: (broken pipe|connection reset by peer)")

    def test_timeouts(self):
        self.assertEqual(self.lines_of(PAIR + r"""
            far.setTimeout(10) attempt(reader.readLine)
            far.setTimeout(0) far.setDeadline(10) attempt(reader.readLine)
            far.setDeadline(0) output.write("late\n") print(reader.readLine())
            near.setTimeout(10) attempt(() -> { while (true) output.write(repeated("x", 20)) })"""),
                         ["cannot read from the socket: connection timed out"] * 2
                         + ["late", "cannot write to the socket: connection timed out"])

    def test_host_name(self):
        body = 'listener = ServerSocket(0) print(Socket("localhost", listener.getLocalPort()))'
        self.assertEqual(self.lines_of(body), ["<TcpStream>"])

    def test_refusals(self):
        with socket.socket() as unlistening, socket.create_server((LOOPBACK, 0)) as occupied:
            unlistening.bind((LOOPBACK, 0))
            closed, taken = unlistening.getsockname()[1], occupied.getsockname()[1]
            expected = {
                f'Socket("{LOOPBACK}", {closed})': f"cannot connect to {LOOPBACK} port {closed}: connection refused",
                f"ServerSocket({taken})": f"cannot listen on {LOOPBACK} port {taken}: address already in use",
                "ServerSocket(65536)": "a port is from 0 to 65535, not 65536",
                'ServerSocket("0")': "expected an int, not string",
                f'Socket("", {closed})': "a host name has from 1 to 253 bytes",
                "reader.readExactly(-1)": "a count of bytes cannot be negative",
                "BufferedReader(output)": "InputStream",
                "output.write(5)": "not int",
            }
            lines = self.lines_of(PAIR + "\n".join(f"attempt(() -> {{ {call} }})" for call in expected))
        self.assertEqual(len(lines), len(expected))
        for line, message in zip(lines, expected.values()):
            self.assertIn(message, line)

    def test_bind_address(self):
        body = "try print(ServerSocket(0)) catch (error) print(error.message)"
        self.assertEqual(self.lines_of(body, env={"GVM_BIND": LOOPBACK}), ["<ServerSocket>"])
        self.assertEqual(self.lines_of(body, env={"GVM_BIND": "not an address"}),
                         ["GVM_BIND must be an IPv4 or IPv6 address"])

    def test_sandbox_has_no_network(self):
        with socket.create_server((LOOPBACK, 0)) as listener:
            lines = self.lines_of(f"""
                try ServerSocket(0) catch (error) print(error.message)
                try Socket("{LOOPBACK}", {listener.getsockname()[1]}) catch (error) print(error.message)
                sleep(1)""", "--sandbox")
        self.assertEqual(["network" in line for line in lines], [True, True])

    def test_garbage_sockets_give_back_their_descriptors(self):
        program = self.program(f"""
            listener = ServerSocket(0)
            for (i = 0; i < 100; i++) {{
                Socket("{LOOPBACK}", listener.getLocalPort()) listener.accept() ServerSocket(0)
            }}
            print("done")""")
        result = self.command("sh", "-c", 'ulimit -n 24; exec "$@"', "sh", GVM, program, env={"GVM_BIND": ""})
        self.assertEqual(result.stdout, "done\n")

    def test_timeout_flag_ends_a_wait(self):
        for wait in ("ServerSocket(0).accept()", "sleep(9223372036854775807)"):
            self.assertEqual(self.lines_of(f'{wait} print("woke")', "--timeout", "0.2", status=3), [])


@needs_io
class Sleep(ScriptTest):
    def test_never_short(self):
        self.assertEqual(self.lines_of("""
            short = 0
            for (i = 0; i < 40; i++) { before = now() sleep(2) if (now() - before < 2) short++ }
            sleep(0) sleep(-5) print(short)"""), ["0"])

    def test_too_few_descriptors_for_the_loop_is_an_error(self):
        program = self.program("try sleep(1) catch (error) print(error.message)")
        result = self.command("sh", "-c", 'ulimit -n 5; exec "$@"', "sh", GVM, program)
        self.assertEqual(result.stdout, "cannot start the event loop: too many open files\n")

    def test_output_is_visible_while_asleep(self):
        script = self.start(self.program('print("going to sleep") sleep(1000000)'))
        self.assertEqual(script.read_line(), "going to sleep")
        script.process.send_signal(signal.SIGINT)
        self.assertNotEqual(script.process.wait(TIMEOUT), 0)


@needs_io
class StandardInput(ScriptTest):
    ECHO = """
        if (fork()) { sleep(10) print("others go on") return }
        while ((line = readLine()) != undef) print("<" + line + ">")
        print("end")"""

    def converse(self, reading_end, writing_end, finish):
        self.addCleanup(os.close, reading_end)
        script = self.start(self.program(self.ECHO), stdin=reading_end)
        self.assertEqual(script.read_line(), "others go on")
        self.assertTrue(os.get_blocking(reading_end))
        for line in ("first", "sécond"):
            os.write(writing_end, line.encode() + b"\n")
            self.assertEqual(script.read_line(), f"<{line}>")
        finish(writing_end)
        self.assertEqual(script.read_line(), "end")
        self.assertEqual(script.process.wait(TIMEOUT), 0, script.errors())
        self.assertTrue(os.get_blocking(reading_end))

    def test_pipe(self):
        self.converse(*os.pipe(), os.close)

    def test_terminal(self):
        controller, terminal = pty.openpty()
        self.addCleanup(os.close, controller)
        self.converse(terminal, controller, lambda descriptor: os.write(descriptor, b"\x04"))

    def read_from(self, source):
        script = self.start(self.program(self.ECHO), stdin=source)
        lines = script.process.communicate(timeout=TIMEOUT)[0].decode().splitlines()
        self.assertEqual(script.process.returncode, 0, script.errors())
        return [line for line in lines if line != "others go on"]

    def test_file(self):
        with self.write("input", "a\r\nb").open() as file:
            self.assertEqual(self.read_from(file), ["<a>", "<b>", "end"])

    def test_null_device(self):
        self.assertEqual(self.read_from(subprocess.DEVNULL), ["end"])

    def test_timeout_flag_ends_the_wait(self):
        script = self.start("--timeout", "0.2", self.program("readLine()"))
        self.assertEqual(script.process.wait(TIMEOUT), 3)

"""The Http server, driven by curl and by raw sockets on loopback."""
import json
import resource
import socket
import struct

from processes import LOOPBACK, ScriptTest, needs_io
from support import EXAMPLES, TIMEOUT, collects_at_every_allocation


class ServerTest(ScriptTest):
    def serve(self, *arguments, **options):
        self.server = self.start(*arguments, **options)
        self.port = int(self.server.read_line().split()[-1])

    def curl(self, path, *options, stdin=""):
        """Returns the status code, the header lines and the body."""
        reply = self.command("curl", "--disable", "--silent", "--show-error", "--include", "--noproxy", "*",
                             *options, f"http://{LOOPBACK}:{self.port}{path}", stdin=stdin).stdout
        head, _, body = reply.partition("\r\n\r\n")
        status_line, *headers = head.split("\r\n")
        return int(status_line.split()[1]), headers, body

    def connect(self):
        connection = socket.create_connection((LOOPBACK, self.port), TIMEOUT)
        self.addCleanup(connection.close)
        return connection

    def exchange(self, request):
        """Sends the bytes, then nothing more, and returns the whole reply."""
        with self.connect() as connection:
            connection.sendall(request)
            connection.shutdown(socket.SHUT_WR)
            return read_all(connection)

    def assert_status(self, reply, code):
        self.assertEqual(reply[:13], b"HTTP/1.0 %d " % code)


def read_all(connection):
    with connection.makefile("rb") as stream:
        return stream.read()


def reset(connection):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.close()


@needs_io
class ExampleService(ServerTest):
    """Each test ends by checking that the server serves on."""

    def setUp(self):
        super().setUp()
        self.serve(EXAMPLES / "gscript" / "web_service.gs", 0)

    def tearDown(self):
        self.assertEqual(self.curl("/notes")[0], 200)

    def test_get(self):
        headers = ["Connection: close", "Content-Type: application/json", "Content-Length: 3"]
        self.assertEqual(self.curl("/notes"), (200, headers, "[]\n"))
        self.assertEqual(self.curl("/nowhere")[0], 404)

    def test_notes_are_added_read_and_deleted(self):
        status, headers, _ = self.curl("/notes", "--data", '{"text": "buy milk"}')
        self.assertEqual(status, 201)
        self.assertIn("Location: /notes/1", headers)
        self.assertEqual(json.loads(self.curl("/notes")[2]), [{"id": 1, "text": "buy milk"}])
        self.assertEqual(self.curl("/notes/1", "--request", "PUT")[0], 405)
        self.assertEqual(self.curl("/notes/1", "--request", "DELETE")[0], 200)
        self.assertEqual(self.curl("/notes/1")[0], 404)
        self.assertEqual(self.curl("/notes", "--data", "{")[0], 400)

    def test_multi_line_utf8_post(self):
        text = "première ligne\r\n\r\n二行目 🎈\nlast"
        status, headers, body = self.curl("/echo", "--data-binary", "@-", stdin=text)
        self.assertEqual((status, json.loads(body)), (200, {"method": "POST", "body": text}))
        self.assertIn(f"Content-Length: {len(body.encode())}", headers)

    def test_invalid_utf8_is_replaced(self):
        body = self.curl("/echo", "--data-binary", "@-", stdin=b"a\xffb")[2]
        self.assertEqual(json.loads(body)["body"], "a\ufffdb")

    def test_handler_that_throws(self):
        status, _, body = self.curl("/fail")
        self.assertEqual(status, 500)
        self.assertNotIn("always fails", body)
        self.assertRegex(self.server.errors(), r"\(WebService:\d+\): this route always fails\n")

    def test_malformed_requests(self):
        self.assertEqual(self.curl("/notes", "--request", "TWO WORDS")[0], 400)
        post = b"POST /echo HTTP/1.0\r\n"
        for request in (b"nonsense\r\n\r\n", b"\r\n\r\n", b"GET / FTP/1.0\r\n\r\n", b"\xff\x00\xfe\n\n",
                        post, post + b"no colon\r\n\r\n", post + b": no name\r\n\r\n", post + b"A : b\r\n\r\n",
                        post + b"A: b\rC: d\r\n\r\n", post + b"Content-Length: -1\r\n\r\n",
                        post + b"Content-Length: ten\r\n\r\n", post + b"Content-Length: 9\r\n\r\nshort",
                        post + b"Content-Length: 1\r\nContent-Length: 2\r\n\r\nab"):
            with self.subTest(request):
                self.assert_status(self.exchange(request), 400)
        self.assertEqual(self.server.errors(), "")

    def test_oversized_requests(self):
        self.assertEqual(self.curl("/" + "a" * 9000)[0], 414)
        self.assertEqual(self.curl("/notes", "--header", "X-Long: " + "a" * 9000)[0], 431)
        self.assertEqual(self.curl("/echo", "--data-binary", "@-", stdin=b"a" * (9 << 20))[0], 413)
        start = b"POST /echo HTTP/1.0\r\n"
        self.assert_status(self.exchange(start + b"A: b\r\n" * 100 + b"\r\n"), 200)
        self.assert_status(self.exchange(start + b"A: b\r\n" * 101 + b"\r\n"), 431)
        self.assert_status(self.exchange(start + b"Content-Length: " + b"9" * 30 + b"\r\n\r\n"), 413)
        self.assert_status(self.exchange(start + b"Content-Length: 9000000\r\n\r\n" + b"a" * 500_000), 413)

    def test_chunked_body_is_refused(self):
        self.assertEqual(self.curl("/echo", "--data", "x", "--header", "Transfer-Encoding: chunked")[0], 411)

    def test_silent_clients_hold_up_nobody(self):
        self.connect()
        self.connect().close()
        slow = self.connect()
        slow.sendall(b"GET /no")
        self.assertEqual(self.curl("/notes")[0], 200)
        slow.sendall(b"tes HTTP/1.0\n\n")
        self.assert_status(read_all(slow), 200)

    def test_client_that_leaves_mid_reply(self):
        body = b"\x01" * 2_000_000  # Six times as long in JSON: more than the system's buffers hold.
        for leave in (reset, socket.socket.close):
            connection = self.connect()
            connection.sendall(b"POST /echo HTTP/1.0\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
            self.assertEqual(connection.recv(1), b"H")
            leave(connection)
        self.assertEqual(self.curl("/notes")[0], 200)
        self.assertEqual(self.server.errors(), "")

    def test_head_gets_no_body(self):
        self.assertTrue(self.exchange(b"HEAD /notes HTTP/1.0\r\n\r\n").endswith(b"Content-Length: 3\r\n\r\n"))


@needs_io
class Handlers(ServerTest):
    def serve_with(self, handler, settings="", **options):
        self.serve(self.program(f"""
            server = new Server(0)
            {settings}
            ok = (body) -> {{ return new {{ status = "200 OK"; this.body = body }} }}
            server.onRequest((request) -> {{ {handler} }})
            print(server.socket.getLocalPort())
            try server.start() catch (error) print("start() threw")
            print("start() returned")
            """), **options)

    def test_request_fields_and_default_headers(self):
        self.serve_with("""return ok(Text.join(new [request.fields, request.line, request.method, request.path,
                                                    request.headers.get("x-NAME"), request.body], "|"))""")
        body = b'["line", "method", "path", "headers", "body"]|GET /a?b HTTP/1.1|GET|/a?b|c: d |'
        self.assertEqual(self.exchange(b"GET /a?b HTTP/1.1\nX-Name:   c: d \n\n"),
                         b"HTTP/1.0 200 OK\r\nConnection: close\r\nContent-Type: text/html\r\n"
                         b"Content-Length: %d\r\n\r\n%s" % (len(body), body))

    def test_line_breaks_cannot_add_a_header(self):
        self.serve_with("""
            var response = ok("")
            response.headers = new Headers()
            if (request.path == "/value") response.headers.set("X-Echo", request.body)
            if (request.path == "/name") response.headers.set(request.body, "1")
            if (request.path == "/entry") response.headers.entries += new { name = "X"; value = request.body }
            if (request.path == "/status") response.status = request.body
            return response""")
        self.assertIn("X-Echo: plain", self.curl("/value", "--data", "plain")[1])
        for path in ("/value", "/name", "/entry", "/status"):
            for line_break in ("\r\n", "\n", "\r"):
                with self.subTest(path=path, line_break=line_break):
                    body = f"200 x{line_break}Injected: yes"
                    reply = self.exchange(f"POST {path} HTTP/1.0\nContent-Length: {len(body)}\n\n{body}".encode())
                    self.assert_status(reply, 500)
                    self.assertNotIn(b"Injected", reply)

    def test_bad_responses_become_500(self):
        self.serve_with("""
            if (request.path == "/number") return 5
            if (request.path == "/no-status") return new { body = "" }
            if (request.path == "/array-body") return ok(new [])
            if (request.path == "/object") throw new { code = 7 }""")
        for path in ("/nothing", "/number", "/no-status", "/array-body", "/object"):
            self.assertEqual(self.curl(path)[0], 500, path)
        self.assertIn("{code: 7}", self.server.errors())

    def test_idle_client_is_dropped(self):
        self.serve_with('return ok("")', "server.idleTimeout = 50")
        self.assert_status(read_all(self.connect()), 408)

    def test_unfinished_request_is_dropped(self):
        self.serve_with('return ok("")', "server.idleTimeout = 0; server.requestTimeout = 50")
        connection = self.connect()
        connection.sendall(b"GET / HT")
        self.assert_status(read_all(connection), 408)

    def test_slow_handlers_hold_up_nobody(self):
        self.serve_with("""
            if (request.path == "/release") released = true
            if (request.path == "/spin") while (!released) {}
            while (!released) sleep(5)
            return ok(request.path)""", "released = false")
        waiting = {path: self.connect() for path in (b"/spin", b"/sleep")}
        for path, connection in waiting.items():
            connection.sendall(b"GET %s HTTP/1.0\r\n\r\n" % path)
        self.assertEqual(self.curl("/release")[2], "/release")
        for path, connection in waiting.items():
            self.assertTrue(read_all(connection).endswith(path))

    def test_only_the_caller_returns_from_start(self):
        self.serve_with('if (request.path == "/stop") server.socket.close() return ok("bye")')
        self.assertEqual([self.curl(path)[2] for path in ("/", "/", "/stop")], ["bye"] * 3)
        self.assertEqual(self.server.process.communicate(timeout=TIMEOUT)[0], b"start() returned\n")
        self.assertEqual(self.server.process.returncode, 0, self.server.errors())

    def test_more_clients_than_descriptors(self):
        self.serve_with('return ok("served")', preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24)))
        connections = [self.connect() for _ in range(20 if collects_at_every_allocation() else 60)]
        for connection in connections:
            connection.sendall(b"GET / HTTP/1.0\r\n")
        for connection in connections:
            connection.sendall(b"\r\n")
            self.assertTrue(read_all(connection).endswith(b"served"))

"""The Http client, against Python's http.server on loopback."""
import http.server
import threading

from processes import LOOPBACK, ScriptTest, needs_io
from support import EXAMPLES

RAW_REPLIES = {
    "/bare-line-feeds": b"HTTP/1.0 404 Not Found\nX-Note:   padded\n\nup to\nthe close\n",
    "/not-http": b"220 hello\r\n\r\n",
    "/nothing": b"",
    "/long-header": b"HTTP/1.0 200 OK\r\nX: " + b"a" * 9000 + b"\r\n\r\n",
}


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.requestline, self.headers.items(), body))
        if self.path in RAW_REPLIES:
            self.wfile.write(RAW_REPLIES[self.path])
        elif self.path == "/silence":
            self.rfile.read()
        else:
            self.send_response_only(200)
            self.send_header("Content-Type", "text/plain")
            self.end_headers()
            self.wfile.write(body or "héllo\n".encode())

    do_POST = do_PUT = do_GET


@needs_io
class Client(ScriptTest):
    def setUp(self):
        super().setUp()
        self.server = http.server.ThreadingHTTPServer((LOOPBACK, 0), Handler)
        self.server.requests = []
        self.port = self.server.server_port
        self.default_headers = [("Host", f"{LOOPBACK}:{self.port}"), ("Connection", "close")]
        threading.Thread(target=self.server.serve_forever, args=(0.01,)).start()
        self.addCleanup(self.server.server_close)
        self.addCleanup(self.server.shutdown)

    def with_client(self, body):
        return self.lines_of(f'client = new Client("{LOOPBACK}", {self.port})\n{body}')

    def errors_of(self, *calls):
        return self.with_client("\n".join(f"try {{ {call} }} catch (error) print(error.message)" for call in calls))

    def test_get(self):
        lines = self.with_client("""
            response = client.get("/page?q=1", undef)
            print(response.fields) print(response.statusLine)
            print(response.headers.get("content-type")) write(response.body)""")
        self.assertEqual(lines, ['["statusLine", "headers", "body"]', "HTTP/1.0 200 OK", "text/plain", "héllo"])
        self.assertEqual(self.server.requests, [("GET /page?q=1 HTTP/1.0", self.default_headers, b"")])

    def test_post_counts_its_body_in_bytes(self):
        self.assertEqual(self.with_client(r'print(client.post("/", "é\n二", undef).body)'), ["é", "二"])
        self.assertEqual(self.server.requests,
                         [("POST / HTTP/1.0", self.default_headers + [("Content-Length", "6")], "é\n二".encode())])

    def test_large_body_both_ways(self):
        self.assertEqual(self.with_client("""
            body = "0123456789"
            for (i = 0; i < 20; i++) body += body
            print(client.post("/", body, undef).body == body)"""), ["true"])

    def test_headers_override_defaults(self):
        self.with_client("""
            client.header("host", "example").header("A", "default").header("B", "default")
            client.request("PUT", "/", "", new Headers().set("b", "own").set("Content-Length", 9))""")
        headers = [("Host", "example"), ("Connection", "close"), ("A", "default"), ("B", "own"),
                   ("Content-Length", "0")]
        self.assertEqual(self.server.requests, [("PUT / HTTP/1.0", headers, b"")])

    def test_line_feeds_are_accepted(self):
        self.assertEqual(self.with_client("""
            response = client.get("/bare-line-feeds", undef)
            print(response.statusLine) print(response.headers.get("X-Note")) write(response.body)"""),
                         ["HTTP/1.0 404 Not Found", "padded", "up to", "the close"])

    def test_line_breaks_are_refused_before_sending(self):
        errors = self.errors_of(r'client.request("GET\n", "/", undef, undef)', r'client.get("/\r", undef)',
                                r'client.get("/", new Headers().set("A\r\nB", "1"))',
                                r'client.header("A", "1\nB: 2").get("/", undef)')
        self.assertEqual(errors, [f"a {part} cannot hold a CR or LF"
                                  for part in ("method", "path", "header name", "header value")])
        self.assertEqual(self.server.requests, [])

    def test_wrong_types(self):
        self.assertEqual(self.errors_of("client.get(1, undef)", 'client.post("/", 1, undef)',
                                        'client.get("/", new {})', 'client.header("A", undef)'),
                         ["a path must be a string", "a body must be a string", "headers must be made by new Headers()",
                          "a header value must be a string or an integer"])

    def test_bad_replies(self):
        errors = self.errors_of(*(f'client.get("{path}", undef)' for path in ("/not-http", "/nothing", "/long-header")),
                                'client.maxBodySize = 3; client.get("/", undef)',
                                'client.idleTimeout = 30; client.get("/silence", undef)')
        self.assertEqual(errors, ["the reply is not HTTP", "the connection closed before the headers ended",
                                  "a line is over 8192 bytes", "the body is over 3 bytes",
                                  "cannot read from the socket: connection timed out"])

    def test_example(self):
        example = EXAMPLES / "gscript" / "http_client.gs"
        self.assertEqual(self.gvm(example, LOOPBACK, self.port, "/").stdout,
                         "HTTP/1.0 200 OK\nContent-Type: text/plain\n\nhéllo\n")
        self.assertTrue(self.gvm(example, LOOPBACK, self.port, "/", "posted").stdout.endswith("\n\nposted"))
        self.assertIn("usage", self.gvm(example, status=2).stdout)

// An HTTP/1.0 client and server: one request a connection.
//
// Invariant: a message is put together and checked whole before any of it is sent, so text with a
// line break in it can neither add a header nor leave half a message behind.
module Http
import Net
import Text
import Time

var MAX_LINE_SIZE = 8192
var MAX_HEADERS = 100
var MEBIBYTE = 1048576
var LINGER_TIME = 2000
var LINGER_CHUNK = 16384
var ACCEPT_PAUSE = 50

var printError = native["gs.system.System.printError", 1]

var isString = (value) -> { return "" + value == value }
var isInteger = (value) -> { return value != undef && Text.parseInt("" + value) == value }
var isFunction = (value) -> { return !isString(value) && "" + value == "<function>" }
var contains = (text, part) -> { return Text.indexOf(text, part) >= 0 }

var expectString = (value, what) -> {
    if (!isString(value)) throw what + " must be a string"
    return value
}

// ---- Headers ------------------------------------------------------------------------------------

var findEntry = (entries, name) -> {
    var wanted = expectString(name, "a header name").lowercase
    for (i = 0; i < entries.length; i++) {
        var other = entries[i].name
        if (other.length == wanted.length && other.lowercase == wanted) return entries[i]
    }
}

Headers = () -> {
    var self = this
    entries = new []

    set = (name, value) -> {
        if (!isString(value) && !isInteger(value)) {
            throw "a header value must be a string or an integer"
        }
        var entry = findEntry(entries, name)
        if (entry == undef) entries += new { this.name = name; this.value = value }
        else entry.value = value
        return self
    }

    get = (name) -> {
        var entry = findEntry(entries, name)
        return entry == undef ? undef : entry.value
    }

    serialize = () -> {
        var text = ""
        for (i = 0; i < entries.length; i++) text += entries[i].name + ": " + entries[i].value + "\n"
        return text
    }

    return this
}

var override = (headers, others) -> {
    if (others == undef) return
    if (others.entries == undef) throw "headers must be made by new Headers()"
    for (i = 0; i < others.entries.length; i++) {
        headers.set(others.entries[i].name, others.entries[i].value)
    }
}

// ---- Writing messages ---------------------------------------------------------------------------

var oneLine = (text, what) -> {
    expectString(text, what)
    if (contains(text, "\r") || contains(text, "\n")) throw what + " cannot hold a CR or LF"
    return text
}

// Without its body, which is `undef` if it has none.
var formatHead = (firstLine, headers, body) -> {
    if (body != undef) headers.set("Content-Length", expectString(body, "a body").bytes.length)
    var head = firstLine + "\r\n"
    for (i = 0; i < headers.entries.length; i++) {
        var entry = headers.entries[i]
        head += oneLine(entry.name, "a header name") + ": "
        head += oneLine("" + entry.value, "a header value") + "\r\n"
    }
    return head + "\r\n"
}

// ---- Reading messages ---------------------------------------------------------------------------

// A server answers with the status; a client's caller sees the message.
var refuse = (status, message) -> { throw new { this.status = status; this.message = message } }
var malformed = (message) -> { refuse("400 Bad Request", message) }

var readHeadLine = (reader, statusIfTooLong) -> {
    var line = reader.readLineWithin(MAX_LINE_SIZE)
    if (line == false) refuse(statusIfTooLong, "a line is over " + MAX_LINE_SIZE + " bytes")
    if (line == undef) malformed("the connection closed before the headers ended")
    if (contains(line, "\r")) malformed("a line holds a stray CR")
    return line
}

var addHeader = (headers, line) -> {
    var colon = Text.indexOf(line, ":")
    var name = Text.substring(line, 0, colon)
    if (name == "" || contains(name, " ") || contains(name, "\t")) malformed("a header is malformed")
    var start = colon + 1
    while (line[start] == " " || line[start] == "\t") start++
    var value = Text.substring(line, start, line.length)
    if (name.lowercase == "content-length") {
        var earlier = headers.get(name)
        if (earlier != undef && earlier != value) malformed("two Content-Length headers disagree")
    }
    headers.set(name, value)
}

var readHeaders = (reader) -> {
    var tooLarge = "431 Request Header Fields Too Large"
    var headers = new Headers()
    for (count = 0; count <= MAX_HEADERS; count++) {
        var line = readHeadLine(reader, tooLarge)
        if (line == "") return headers
        addHeader(headers, line)
    }
    refuse(tooLarge, "there are over " + MAX_HEADERS + " headers")
}

// ---- Client -------------------------------------------------------------------------------------

var readResponse = (reader, maxBodySize) -> {
    var statusLine = readHeadLine(reader, undef)
    if (Text.indexOf(statusLine, "HTTP/") != 0) throw "the reply is not HTTP"
    var headers = readHeaders(reader)
    var body = reader.readRestWithin(maxBodySize)
    if (body == false) throw "the body is over " + maxBodySize + " bytes"
    return new { this.statusLine = statusLine; this.headers = headers; this.body = body }
}

Client = (host, port) -> {
    if (!isInteger(port)) throw "a port must be an integer"
    var self = this
    var authority = contains(expectString(host, "a host"), ":") ? "[" + host + "]" : host
    var defaults = new Headers()
    defaults.set("Host", port == 80 ? authority : authority + ":" + port).set("Connection", "close")

    idleTimeout = 60000
    maxBodySize = 256 * MEBIBYTE

    var exchange = (message) -> {
        var connection = Net.Socket(host, port)
        try {
            connection.setTimeout(idleTimeout)
            connection.getOutputStream().write(message)
            var response = readResponse(Net.BufferedReader(connection.getInputStream()), maxBodySize)
            connection.close()
            return response
        } catch (error) {
            connection.close()
            throw error.message
        }
    }

    header = (name, value) -> {
        defaults.set(name, value)
        return self
    }

    request = (method, path, body, headers) -> {
        var merged = new Headers()
        override(merged, defaults)
        override(merged, headers)
        var line = oneLine(method, "a method") + " " + oneLine(path, "a path") + " HTTP/1.0"
        return exchange(formatHead(line, merged, body) + (body == undef ? "" : body))
    }

    get = (path, headers) -> { return request("GET", path, undef, headers) }
    post = (path, body, headers) -> { return request("POST", path, body, headers) }

    return this
}

// ---- Server -------------------------------------------------------------------------------------

var isDigits = (text) -> {
    for (i = 0; i < text.length; i++) {
        if (text[i] < "0" || text[i] > "9") return false
    }
    return text != ""
}

var readBody = (reader, headers, maxBodySize) -> {
    if (headers.get("Transfer-Encoding") != undef) {
        refuse("411 Length Required", "a body needs a Content-Length, and no Transfer-Encoding")
    }
    var declared = headers.get("Content-Length")
    if (declared == undef) return ""
    var digits = Text.trim(declared)
    if (!isDigits(digits)) malformed("the Content-Length is not a number")
    var size = Text.parseInt(digits)
    if (size == undef || size > maxBodySize) {
        refuse("413 Content Too Large", "the body is over " + maxBodySize + " bytes")
    }
    var body = reader.readExactly(size)
    if (body == undef) malformed("the body is shorter than its Content-Length")
    return body
}

var readRequest = (reader, maxBodySize) -> {
    var line = readHeadLine(reader, "414 URI Too Long")
    var words = Text.split(line, " ")
    if (words.length != 3 || words[0] == "" || words[1] == "" || Text.indexOf(words[2], "HTTP/") != 0) {
        malformed("the request line is malformed")
    }
    var headers = readHeaders(reader)
    var body = readBody(reader, headers, maxBodySize)
    return new {
        this.line = line
        method = words[0]
        path = words[1]
        this.headers = headers
        this.body = body
    }
}

var formatResponse = (response, method) -> {
    if (response == undef) throw "the handler returned no response"
    var headers = new Headers()
    headers.set("Connection", "close").set("Content-Type", "text/html")
    override(headers, response.headers)
    var body = response.body == undef ? "" : response.body
    var head = formatHead("HTTP/1.0 " + oneLine(response.status, "a status"), headers, body)
    return method == "HEAD" ? head : head + body
}

var formatFailure = (status, explanation, method) -> {
    var response = new {
        this.status = status
        headers = new Headers().set("Content-Type", "text/plain")
        body = explanation + "\n"
    }
    return formatResponse(response, method)
}

var report = (what, error) -> {
    var reason = error.message == undef ? error.exception : error.message
    printError("Http: " + what + " (" + error.location + ":" + error.line + "): " + reason)
}

var answer = (handler, request) -> {
    var method = request.method
    try {
        return formatResponse(handler(request), method)
    } catch (error) {
        report("the handler failed", error)
        return formatFailure("500 Internal Server Error", "the handler failed", method)
    }
}

// Closing with bytes unread would reset the connection, and the client could lose the reply. So
// the rest of the request is read and dropped, for a while.
var turnAway = (connection, reader, error) -> {
    var status = error.exception == undef ? "408 Request Timeout" : error.exception.status
    var output = connection.getOutputStream()
    connection.setDeadline(LINGER_TIME)
    output.write(formatFailure(status, error.message, undef))
    output.close()
    while (reader.readExactly(LINGER_CHUNK) != undef) {}
}

var serve = (server, handler, connection) -> {
    var reader = Net.BufferedReader(connection.getInputStream())
    connection.setTimeout(server.idleTimeout)
    connection.setDeadline(server.requestTimeout)
    try {
        var request = readRequest(reader, server.maxBodySize)
    } catch (error) {
        return turnAway(connection, reader, error)
    }
    connection.setDeadline(0)
    connection.getOutputStream().write(answer(handler, request))
}

// What fails in `serve` is the client's doing, such as leaving early, and concerns nobody else.
var serveInNewThread = (server, handler, connection) -> {
    if (!fork()) return
    try serve(server, handler, connection) catch (error) {}
    connection.close()
    native("gs.system.Thread", "end")
}

Server = (port) -> {
    var self = this
    var handler = (request) -> { throw "the server has no handler: call onRequest()" }

    socket = Net.ServerSocket(port)
    idleTimeout = 10000
    requestTimeout = 60000
    maxBodySize = 8 * MEBIBYTE

    onRequest = (function) -> {
        if (!isFunction(function)) throw "a handler must be a function"
        handler = function
    }

    // Out of descriptors or threads, it pauses: the connections being served will free some.
    start = () -> {
        var failing = false
        while (!socket.isClosed()) {
            var connection = undef
            try {
                connection = socket.accept()
                serveInNewThread(self, handler, connection)
                failing = false
            } catch (error) {
                if (connection != undef) connection.close()
                if (socket.isClosed()) return
                if (!failing) report("a connection has to wait", error)
                failing = true
                Time.sleep(ACCEPT_PAUSE)
            }
        }
    }

    return this
}

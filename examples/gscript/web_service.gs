// A JSON web service that keeps notes.
//
//     gvm web_service.gs 8080
//     curl -d '{"text": "buy milk"}' http://127.0.0.1:8080/notes
//     curl http://127.0.0.1:8080/notes
//     curl -X DELETE http://127.0.0.1:8080/notes/1
module WebService
import System
import Http
import Json
import Text

notes = new []
lastId = 0

reply = (status, value) -> {
    return new {
        this.status = status
        headers = new Headers().set("Content-Type", "application/json")
        body = Json.stringify(value) + "\n"
    }
}

failure = (status, reason) -> { return reply(status, new { error = reason }) }

addNote = (request) -> {
    try {
        var text = Text.trim(Json.parse(request.body).text)
    } catch (error) {
        return failure("400 Bad Request", "send an object with a string \"text\"")
    }
    var id = lastId += 1
    var note = new { this.id = id; this.text = text }
    notes[id - 1] = note
    var response = reply("201 Created", note)
    response.headers.set("Location", "/notes/" + id)
    return response
}

listNotes = () -> {
    var kept = new []
    for (i = 0; i < notes.length; i++) {
        if (notes[i] != undef) kept += notes[i]
    }
    return reply("200 OK", kept)
}

oneNote = (method, id) -> {
    var note = id != undef && id > 0 ? notes[id - 1] : undef
    if (note == undef) return failure("404 Not Found", "no such note")
    if (method == "DELETE") notes[id - 1] = undef
    else if (method != "GET") return failure("405 Method Not Allowed", "use GET or DELETE")
    return reply("200 OK", note)
}

route = (request) -> {
    var path = request.path
    if (path == "/notes") return request.method == "POST" ? addNote(request) : listNotes()
    if (Text.indexOf(path, "/notes/") == 0) {
        return oneNote(request.method, Text.parseInt(Text.split(path, "/")[2]))
    }
    if (path == "/echo") return reply("200 OK", new { method = request.method; body = request.body })
    // The client gets a 500, the error goes to standard error, and serving goes on.
    if (path == "/fail") throw "this route always fails"
    return failure("404 Not Found", "try /notes")
}

server = new Server(arguments().length > 0 ? Text.parseInt(arguments()[0]) : 8080)
server.onRequest(route)
print("Listening on port " + server.socket.getLocalPort())
server.start()

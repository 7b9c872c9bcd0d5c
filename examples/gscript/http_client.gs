// Fetches a page, or posts to it, and prints the reply.
//
//     gvm http_client.gs 127.0.0.1 8080 /notes
//     gvm http_client.gs 127.0.0.1 8080 /notes '{"text": "buy milk"}'
module HttpClient
import System
import Http
import Text

words = arguments()
if (words.length < 3 || Text.parseInt(words[1]) == undef) {
    print("usage: gvm http_client.gs HOST PORT PATH [BODY]")
    exit(2)
}
path = words[2]
body = words[3]

client = new Client(words[0], Text.parseInt(words[1]))
client.header("User-Agent", "gvm-example")
response = body == undef ? client.get(path, undef) : client.post(path, body, undef)

print(response.statusLine)
print(response.headers.serialize())
write(response.body)

module HttpChecksItsArguments
import System
import Http

try new Client("127.0.0.1", "80") catch (e) print(e.message + ", line " + e.line)
server = new Server(0)
try server.onRequest("<function>") catch (e) print(e.message + ", line " + e.line)
server.socket.close()

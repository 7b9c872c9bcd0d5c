// TCP sockets. Only a host with the I/O library has them.
module Net

ServerSocket = native["gs.net.ServerSocket.ServerSocket", 1]
Socket = native["gs.net.Socket.Socket", 2]
BufferedReader = native["gs.io.BufferedReader.BufferedReader", 1]

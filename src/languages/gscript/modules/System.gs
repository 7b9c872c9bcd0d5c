// The standard streams and the command line.
module System

print = native["gs.system.System.print", 1]
write = native["gs.system.System.write", 1]
readLine = native["gs.system.System.readLine", 0]
arguments = native["gs.system.System.arguments", 0]
exit = native["gs.system.System.exit", 1]

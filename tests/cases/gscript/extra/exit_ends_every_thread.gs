module ExitEndsEveryThread
import System

if (fork()) while (true) { }
write("leaving")
print("")
try exit(7) catch (e) print("never")

module UndefinedCalleeGetsAHint
import System

try pritn(print("arguments come first")) catch (e) print(e.message)
try sqrt(2) catch (e) print(e.message)
run = () -> { return launch() }
try run() catch (e) print(e.message + ", line " + e.line)
print(new ["launch" => () -> { return "found on this" }, "run" => run].run())

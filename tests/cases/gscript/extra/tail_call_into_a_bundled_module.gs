module TailCallIntoABundledModule
import System
import Http

headers = new Headers()
misuse = () -> { return headers.get(1) }
try misuse() catch (e) print(e.location + ":" + e.line)

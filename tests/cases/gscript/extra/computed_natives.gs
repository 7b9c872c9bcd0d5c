module ComputedNatives
import System

runtime = "gs.system." + "Runtime"
native(runtime, "pr" + "int", "computed")
attempt = (action) -> { try { action() } catch (e) { print("error on line " + e.line) } }
attempt(() -> { native(runtime, "missing", print("arguments come first")) })
attempt(() -> { native("gs.system.Runtime", "print") })
attempt(() -> { native(runtime) })
attempt(() -> { native(1, 2) })

// What only compiled code may call is out of reach.
attempt(() -> { native("gscript", "fields", new {}) })
attempt(() -> { native("gs.system.Thread", "end") })

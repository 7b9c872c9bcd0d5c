// Environment variables.
module Environment

get = native["gs.system.Environment.get", 1]
set = native["gs.system.Environment.set", 2]

// JSON, as RFC 8259 has it.
module Json

parse = native["gs.util.Json.parse", 1]
stringify = native["gs.util.Json.stringify", 1]

// Functions of strings. Positions count code points.
module Text

substring = native["gs.util.Text.substring", 3]
indexOf = native["gs.util.Text.indexOf", 2]
split = native["gs.util.Text.split", 2]
join = native["gs.util.Text.join", 2]
trim = native["gs.util.Text.trim", 1]
upper = native["gs.util.Text.upper", 1]
parseInt = native["gs.util.Text.parseInt", 1]
charCode = native["gs.util.Text.charCode", 2]
fromCharCode = native["gs.util.Text.fromCharCode", 1]

// Functions of numbers.
module Math

sqrt = native["gs.util.Math.sqrt", 1]
sin = native["gs.util.Math.sin", 1]
cos = native["gs.util.Math.cos", 1]
toFloat = native["gs.util.Math.toFloat", 1]
floor = native["gs.util.Math.floor", 1]
toInt = native["gs.util.Math.toInt", 1]
abs = native["gs.util.Math.abs", 1]
min = native["gs.util.Math.min", 2]
max = native["gs.util.Math.max", 2]
pow = native["gs.util.Math.pow", 2]

// Whole files, read and written as text.
module File

open = native["gs.io.File.File", 1]

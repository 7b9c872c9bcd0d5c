// The clock. Only a host with the I/O library can sleep.
module Time

now = native["gs.system.Time.now", 0]
sleep = native["gs.system.Time.sleep", 1]

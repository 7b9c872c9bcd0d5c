// Four threads take jobs from one queue, and hand back their results through another.
module WorkQueue
import System
import Time

// Threads switch only at calls, returns and between the turns of a loop. So nothing can come
// between the last test of `take`'s loop and the line after it, and the queue needs no lock.
Queue = () -> {
    var items = new []
    var taken = 0
    put = (item) -> { items += item }
    take = () -> {
        while (taken == items.length) sleep(1)
        return items[taken++]
    }
    return this
}

collatzSteps = (n) -> {
    var steps = 0
    for (; n != 1; steps++) n = n % 2 == 0 ? n / 2 : 3 * n + 1
    return steps
}

longestChain = (from, to) -> {
    var best = new { start = from; steps = 0 }
    for (n = from; n < to; n++) {
        var length = collatzSteps(n)
        if (length > best.steps) best = new { start = n; steps = length }
    }
    return best
}

WORKERS = 4
JOBS = 10
JOB_SIZE = 100

// Module fields are shared between threads; locals, such as `job`, are copied by fork().
jobs = new Queue()
results = new Queue()

for (worker = 0; worker < WORKERS; worker++) {
    if (fork()) {
        for (job = jobs.take(); job != undef; job = jobs.take()) {
            results.put(longestChain(job, job + JOB_SIZE))
        }
        return
    }
}

for (i = 0; i < JOBS; i++) jobs.put(1 + i * JOB_SIZE)
for (i = 0; i < WORKERS; i++) jobs.put(undef)

var winner = results.take()
for (i = 1; i < JOBS; i++) {
    var result = results.take()
    if (result.steps > winner.steps) winner = result
}
print("up to " + JOBS * JOB_SIZE + ", " + winner.start + " takes longest: " + winner.steps + " steps")

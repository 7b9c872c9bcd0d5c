// gvm run.
#include "commands.h"
#include "console.h"
#include "host.h"

#include <limits.h>
#include <signal.h>
#include <unistd.h>

enum {
    WATCHDOG_GRACE_SECONDS = 2
};

static void give_up(int number) {
    (void)number;
    static const char message[] = "gvm: error: out of time (--timeout)\n";
    ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
    (void)written;
    _exit(STATUS_LIMIT);
}

// The VM cannot keep its deadline while the process is stuck in the operating system, say on a
// pipe that nobody reads.
static void start_watchdog(const Limit *timeout) {
    uint64_t seconds = timeout->amount / 1000 + WATCHDOG_GRACE_SECONDS;
    if (timeout->text && seconds < INT_MAX) {
        signal(SIGALRM, give_up);
        alarm((unsigned)seconds);
    }
}

static int load_and_run(Host *host) {
    gvm_input input;
    host_start_limits(host);
    if (!host_read_or_report(host, host->options->operands.items[0], &input)) {
        return STATUS_REFUSED;
    }
    gvm_module *module;
    gvm_status status = gvm_load(host->vm, &input, &module);
    buffer_free(&host->program);
    if (status == GVM_OK) {
        status = gvm_run(host->vm, module, NULL);
    }
    return host_report(host, status);
}

int command_run(const Options *options) {
    start_watchdog(&options->timeout);
    Host host = {.options = options};
    gvm_status opened = host_open(&host);
    int status = opened == GVM_OK ? load_and_run(&host) : host_report(&host, opened);
    console_flush();
    alarm(0);
    host_close(&host);
    return status;
}

// gvm run.
#include "commands.h"
#include "console.h"
#include "files.h"
#include "host.h"
#include "profile.h"
#include "slow_paths.h"
#include "trace.h"

#include <limits.h>
#include <signal.h>
#include <unistd.h>

enum {
    WATCHDOG_GRACE_SECONDS = 2
};

typedef struct Observers {
    Buffer trace_line;
    Profile *profile;
} Observers;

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

static gvm_status observe(gvm_vm *vm, gvm_event event, void *data) {
    Observers *observers = data;
    if (event == GVM_EVENT_STEP) {
        trace_step(vm, &observers->trace_line);
    } else {
        profile_sample(observers->profile, vm);
    }
    return GVM_OK;
}

static int run_module(const Host *host, gvm_module *module, Observers *observers) {
    const char *profile_path = host->options->profile;
    observers->profile = profile_path ? profile_new() : NULL;
    SlowPaths *slow_paths = profile_path ? slow_paths_watch(host->vm) : NULL;
    if (profile_path) {
        // A server never ends by itself, so Ctrl-C must leave its profile behind.
        host_catch_interrupts(host);
    }
    int status = host_report(host, gvm_run(host->vm, module, NULL));
    if (profile_path) {
        if (!profile_finish(observers->profile, module, profile_path) && status == STATUS_OK) {
            status = STATUS_FAILED;
        }
        slow_paths_finish(slow_paths, host->vm);
        profile_free(observers->profile);
    }
    return status;
}

static int load_and_run(Host *host) {
    const Options *options = host->options;
    gvm_input input;
    host_start_limits(host);
    if (!host_read_or_report(host, options->operands.items[0], &input)) {
        return STATUS_REFUSED;
    }
    Observers observers = {.trace_line.allocator = heap};
    unsigned events =
        (options->trace ? GVM_EVENT_STEP : 0U) | (options->profile ? GVM_EVENT_SAMPLE : 0U);
    if (events != 0) {
        gvm_set_hook(host->vm, events, observe, &observers);
    }
    gvm_module *module;
    gvm_status loaded = gvm_load(host->vm, &input, &module);
    buffer_free(&host->program);
    int status =
        loaded == GVM_OK ? run_module(host, module, &observers) : host_report(host, loaded);
    buffer_free(&observers.trace_line);
    return status;
}

int command_run(const Options *options) {
    if (options->profile && !file_spares_input(options->profile, options->operands.items[0])) {
        return STATUS_REFUSED;
    }
    start_watchdog(&options->timeout);
    Host host = {.options = options};
    gvm_status opened = host_open(&host);
    int status = opened == GVM_OK ? load_and_run(&host) : host_report(&host, opened);
    console_flush();
    alarm(0);
    host_close(&host);
    return status;
}

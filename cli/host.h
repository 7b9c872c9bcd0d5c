// A VM set up as the command line asks: its streams, imports, permissions, libraries and limits.
// Every command that touches a program goes through here.
//
// Invariant: a Host does not move between host_open() and host_close().
#ifndef GVM_CLI_HOST_H
#define GVM_CLI_HOST_H

#include "options.h"
#include "tier_log.h"

#include <gvm/gvm.h>

// Start from `(Host){.options = options}`, and replace what should not be the console's.
typedef struct Host {
    const Options *options;
    gvm_writer output;
    gvm_writer error_output;
    gvm_reader input;

    gvm_vm *vm;
    TierLog tier_log;
    Words arguments;
    Buffer program;    // The bytes of the file last read.
    char *import_root; // Under --sandbox, the only folder to import from, ending in '/'.
} Host;

// After a failure of any of these, gvm_last_error() or host_describe_failure() says why.
// The host is to be closed in any case.
gvm_status host_open(Host *host);
void host_close(Host *host);

// Reads a program, which lasts until the next is read; gives 0 or an errno.
int host_read(Host *host, const char *path, gvm_input *input);

// The same, but reports a failure.
bool host_read_or_report(Host *host, const char *path, gvm_input *input);

// Fills the fuel tank and starts the clock, if the flags set either.
void host_start_limits(const Host *host);

// Has Ctrl-C call gvm_interrupt(), until the host is closed.
void host_catch_interrupts(const Host *host);

// Adds what went wrong, as plain lines of text. Adds nothing for a run that ended well.
void host_describe_failure(const Host *host, gvm_status status, Buffer *report);

// The exit status after a load or run that ended so.
int host_exit_status(const Host *host, gvm_status status);

// Both of the above, with the description going to standard error.
int host_report(const Host *host, gvm_status status);

#endif

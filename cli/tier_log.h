// What the native tier does, for people (--jit-log) and for perf (--perf-map).
#ifndef GVM_CLI_TIER_LOG_H
#define GVM_CLI_TIER_LOG_H

#include "options.h"

#include <gvm/debug.h>

#include <stdio.h>

typedef struct TierLog {
    bool shows_units;
    bool shows_code;
    FILE *perf_map; // May be NULL.
} TierLog;

// Does nothing unless the options ask for it. `log` is zeroed, and must outlive the VM.
void tier_log_open(TierLog *log, gvm_vm *vm, const Options *options);
void tier_log_close(TierLog *log);

#endif

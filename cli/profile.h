// --profile: where the processor's time goes, by sampling the running thread's call stack.
//
// The VM offers samples by fuel, which is not time, so each one that is taken weighs as much as
// the processor time since the one before. Waiting therefore costs nothing.
#ifndef GVM_CLI_PROFILE_H
#define GVM_CLI_PROFILE_H

#include "heap.h"

#include <gvm/debug.h>

typedef struct Profile Profile;

// Starts the clock.
Profile *profile_new(void);
void profile_free(Profile *profile);

// Call at each GVM_EVENT_SAMPLE.
void profile_sample(Profile *profile, const gvm_vm *vm);

// Writes the folded stacks to `path` and the top ten to standard error, or reports a failure.
bool profile_finish(Profile *profile, const gvm_module *module, const char *path);

#endif

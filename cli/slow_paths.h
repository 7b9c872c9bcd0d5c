// The second half of --profile: how often each line left the interpreter's fast paths, and why.
#ifndef GVM_CLI_SLOW_PATHS_H
#define GVM_CLI_SLOW_PATHS_H

#include <gvm/debug.h>

typedef struct SlowPaths SlowPaths;

// Starts counting.
SlowPaths *slow_paths_watch(gvm_vm *vm);

// Stops counting, writes the top ten to standard error, and frees the counts.
void slow_paths_finish(SlowPaths *paths, gvm_vm *vm);

#endif

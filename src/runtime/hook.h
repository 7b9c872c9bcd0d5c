// The host's debug hooks, which hear of steps, breakpoints, samples, uncaught errors and slow
// paths.
#ifndef GVM_RUNTIME_HOOK_H
#define GVM_RUNTIME_HOOK_H

#include <gvm/debug.h>

typedef struct SlowPathHook {
    gvm_slow_path_hook function;
    void *data;
} SlowPathHook;

typedef struct Hook {
    gvm_hook function;
    void *data;
    unsigned events;
    SlowPathHook slow_path;
} Hook;

static inline bool hook_is_stepping(const Hook *hook) {
    return hook->events & GVM_EVENT_STEP;
}

// Calls the hook if it wants the event: GVM_OK, or GVM_PAUSED.
gvm_status hook_notify(gvm_vm *vm, gvm_event event);

#endif

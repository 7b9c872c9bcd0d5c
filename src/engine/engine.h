// The whole of a VM: the runtime's part, then the programs and threads that run on it.
#ifndef GVM_ENGINE_ENGINE_H
#define GVM_ENGINE_ENGINE_H

#include "engine/program.h"
#include "engine/scheduler.h"
#include "engine/tier/tier.h"

#include <gvm/debug.h>

typedef struct Hook {
    gvm_hook function;
    void *data;
    unsigned events;
} Hook;

typedef struct Engine {
    gvm_vm vm;
    Program *programs;
    Scheduler scheduler;
    Tier tier;
    Hook hook;
    Arena arena; // For what lives as long as the VM.
} Engine;

static inline Engine *engine_of(const gvm_vm *vm) {
    return (Engine *)vm;
}

// NULL when memory runs out.
gvm_vm *engine_new(const gvm_config *config);

static inline bool engine_is_stepping(const Engine *engine) {
    return engine->hook.events & GVM_EVENT_STEP;
}

// Calls the debug hook if it wants the event: GVM_OK, or GVM_PAUSED.
gvm_status engine_notify(gvm_vm *vm, gvm_event event);

#endif

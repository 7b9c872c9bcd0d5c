// Making and freeing VMs: the one place that puts the runtime, the scheduler, the interpreter and
// the native tier together.
#include "api/builtins.h"
#include "engine/interpret/interpreter.h"
#include "engine/interpret/refold.h"
#include "engine/interpret/tier.h"
#include "engine/program.h"
#include "engine/threads/scheduler.h"

// What one allocation holds.
typedef struct Engine {
    gvm_vm vm;
    Scheduler scheduler;
} Engine;

const char *gvm_version(void) {
    return GVM_VERSION;
}

static void mark_roots(gvm_vm *vm) {
    programs_mark(vm);
    scheduler_mark(vm);
}

gvm_vm *gvm_new(const gvm_config *config) {
    const gvm_config defaults = {0};
    config = config ? config : &defaults;
    Budget budget;
    budget_init(&budget, config->allocator);
    Engine *engine = allocate(&budget.allocator, 1, sizeof *engine);
    if (!engine) {
        return NULL;
    }
    gvm_vm *vm = &engine->vm;
    vm->budget = budget;
    vm->scheduler = &engine->scheduler;
    vm->box_changed = refold_global;
    scheduler_init(vm->scheduler, interpreter_run);
    interpreter_prepare(&vm->scheduler->bottom);
    if (!vm_init(vm, config, mark_roots) || builtins_add_libraries(vm) != GVM_OK) {
        gvm_free(vm);
        return NULL;
    }
    return vm;
}

void gvm_free(gvm_vm *vm) {
    if (!vm) {
        return;
    }
    if (vm->tier) {
        vm->tier->destroy(vm);
    }
    scheduler_destroy(vm);
    vm_destroy(vm);
    programs_destroy(vm);
    Budget budget = vm->budget;
    deallocate(&budget.allocator, vm, 1, sizeof(Engine));
}

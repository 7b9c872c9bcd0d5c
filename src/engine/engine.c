#include "engine/engine.h"

static void mark_roots(gvm_vm *vm) {
    programs_mark(vm);
    scheduler_mark(vm);
}

gvm_vm *engine_new(const gvm_config *config) {
    Budget budget;
    budget_init(&budget, config->allocator);
    Engine *engine = allocate(&budget.allocator, 1, sizeof *engine);
    if (!engine) {
        return NULL;
    }
    gvm_vm *vm = &engine->vm;
    vm->budget = budget;
    arena_init(&engine->arena, vm_allocator(vm));
    scheduler_init(&engine->scheduler);
    if (!vm_init(vm, config, mark_roots)) {
        gvm_free(vm);
        return NULL;
    }
    return vm;
}

void gvm_free(gvm_vm *vm) {
    if (!vm) {
        return;
    }
    tier_destroy(vm);
    scheduler_destroy(vm);
    vm_destroy(vm);
    programs_destroy(vm);
    arena_free(&engine_of(vm)->arena);
    Budget budget = vm->budget;
    deallocate(&budget.allocator, vm, 1, sizeof(Engine));
}

void gvm_set_hook(gvm_vm *vm, unsigned events, gvm_hook hook, void *data) {
    engine_of(vm)->hook = (Hook){hook, data, hook ? events : 0};
}

gvm_status engine_notify(gvm_vm *vm, gvm_event event) {
    const Hook hook = engine_of(vm)->hook;
    if (!(hook.events & event)) {
        return GVM_OK;
    }
    const size_t pins = vm->heap.pins.count;
    const gvm_status status = hook.function(vm, event, hook.data);
    vm->heap.pins.count = pins;
    // A callback has C frames under it, which cannot be suspended.
    return status == GVM_PAUSED && vm->nesting == 1 ? GVM_PAUSED : GVM_OK;
}

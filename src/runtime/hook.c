#include "runtime/hook.h"

#include "runtime/vm.h"

void gvm_set_hook(gvm_vm *vm, unsigned events, gvm_hook hook, void *data) {
    vm->hook = (Hook){hook, data, hook ? events : 0, vm->hook.slow_path};
}

void gvm_set_slow_path_hook(gvm_vm *vm, gvm_slow_path_hook hook, void *data) {
    vm->hook.slow_path = (SlowPathHook){hook, data};
}

gvm_status hook_notify(gvm_vm *vm, gvm_event event) {
    const Hook hook = vm->hook;
    if (!(hook.events & event)) {
        return GVM_OK;
    }
    const size_t pins = vm->heap.pins.count;
    const gvm_status status = hook.function(vm, event, hook.data);
    vm->heap.pins.count = pins;
    // A callback has C frames under it, which cannot be suspended.
    return status == GVM_PAUSED && vm->nesting == 1 ? GVM_PAUSED : GVM_OK;
}

#include "runtime/vm.h"

#include "runtime/object.h"

static void reclaim(Budget *budget) {
    gvm_vm *vm = (gvm_vm *)budget;
    collector_reclaim(vm);
    // Near the cap this happens again and again, and one slice could last for seconds.
    meter_cut_slice_if_due(&vm->meter);
}

bool vm_init(gvm_vm *vm, const gvm_config *config, void (*mark_roots)(gvm_vm *vm)) {
    vm->budget.reclaim = reclaim;
    vm->hash_seed = (uintptr_t)vm ^ (uintptr_t)config << 20;
    arena_init(&vm->arena, vm_allocator(vm));
    meter_init(&vm->meter);
    collector_init(&vm->collector, mark_roots);
    host_init(vm, config);
    error_init(vm);
    return shapes_init(vm);
}

void vm_destroy(gvm_vm *vm) {
    collector_destroy(vm);
    heap_destroy(vm);
    libraries_destroy(vm);
    collector_release_handles(vm);
    shapes_destroy(vm);
    VECTOR_FREE(vm_allocator(vm), &vm->sites);
    host_destroy(vm);
    error_destroy(vm);
    VECTOR_FREE(vm_allocator(vm), &vm->types);
    arena_free(&vm->arena);
}

gvm_status vm_nest(gvm_vm *vm) {
    if (vm->nesting >= VM_MAX_NESTING) {
        return gvm_raise(vm, "stack overflow: natives and callbacks nest more than %d deep",
                         VM_MAX_NESTING);
    }
    vm->nesting++;
    return GVM_OK;
}

void gvm_set_memory_limit(gvm_vm *vm, uint64_t bytes) {
    vm->budget.limit = bytes < SIZE_MAX ? (size_t)bytes : SIZE_MAX;
}

size_t gvm_memory_used(const gvm_vm *vm) {
    return vm->budget.used;
}

void *gvm_resize(gvm_vm *vm, void *block, size_t old_size, size_t new_size) {
    return heap_resize(vm, block, old_size, new_size);
}

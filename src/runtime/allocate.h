// Allocation that is worth doing without a call.
#ifndef GVM_RUNTIME_ALLOCATE_H
#define GVM_RUNTIME_ALLOCATE_H

#include "runtime/vm.h"

// As heap_new(), but unpinned: for a cell that will be reachable before the next allocation.
INLINE void *heap_new_unpinned(gvm_vm *vm, CellKind kind, size_t size) {
    void *cell = size <= HEAP_MAX_SMALL ? vm_take_cell(vm, kind, size) : NULL;
    return LIKELY(cell) ? cell : heap_new_slowly(vm, kind, size);
}

#endif

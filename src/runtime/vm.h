// A VM: what values need, and pointers to what the engine keeps on top of that.
#ifndef GVM_RUNTIME_VM_H
#define GVM_RUNTIME_VM_H

#include "base/arena.h"
#include "runtime/collector.h"
#include "runtime/error.h"
#include "runtime/heap.h"
#include "runtime/hook.h"
#include "runtime/host.h"
#include "runtime/library.h"
#include "runtime/meter.h"

enum {
    ASCII_COUNT = 128,
    VM_NAME_COUNT = 32,
    // How deeply natives, type operations and callbacks may call each other on the C stack.
    VM_MAX_NESTING = 100
};

// Every shape, by number and by what it adds to its parent: see shape.h.
typedef struct Shapes {
    VECTOR(const struct Shape *) all;
    struct Shape **buckets; // As many as `all` has room for.
    size_t bucket_count;
    size_t computed_count; // How many were made for computed keys.
} Shapes;

struct Box;

// The native tier's. Machine code reads these, and finds them from the VM's address.
typedef struct MachineLimits {
    const Value *frame_limit; // The end of the running thread's stack.
    uintptr_t stack_floor;    // How low the C stack may go.
    bool must_leave;          // All that is running must hand over to the interpreter.
} MachineLimits;

struct gvm_vm {
    Budget budget;
    Meter meter;
    MachineLimits machine;
    Collector collector;
    Heap heap;
    Shapes shapes;
    VECTOR(struct AllocSite) sites;
    uint16_t shared_class_site;
    uint64_t class_epoch; // See class.h.
    Failure failure;
    Host host;
    Hook hook;
    Libraries libraries;
    VECTOR(const gvm_type *) types;
    Value characters[ASCII_COUNT]; // The strings of one character, each made on first use.
    Value names[VM_NAME_COUNT];    // Strings that key_for_name() has made lately.
    uint64_t hash_seed;
    uint32_t last_identity;
    uint32_t nesting;
    Arena arena; // For what lives as long as the VM.

    // The engine's. Nothing in the runtime looks inside them.
    gvm_module *programs;
    struct Scheduler *scheduler;
    struct Tier *tier;                                      // May be NULL.
    void (*box_changed)(gvm_vm *vm, const struct Box *box); // For one that is watched.
};

static inline Allocator *vm_allocator(gvm_vm *vm) {
    return &vm->budget.allocator;
}

// `vm` is zeroed but for its budget. `mark_roots` reports what the engine holds. False when memory
// runs out; the VM can then only be destroyed.
bool vm_init(gvm_vm *vm, const gvm_config *config, void (*mark_roots)(gvm_vm *vm));

// Frees all but the block that holds `vm`.
void vm_destroy(gvm_vm *vm);

// Counts one more level on the C stack; an error past VM_MAX_NESTING. Undo it with `nesting--`.
gvm_status vm_nest(gvm_vm *vm);

// Ends the life of the values that the host made or read outside any native.
static inline void vm_drop_host_pins(gvm_vm *vm) {
    if (vm->nesting == 0) {
        vm->heap.pins.count = 0;
    }
}

// Gives a cell's value to a caller that returns a status. `cell` may be NULL, for lack of memory.
static inline gvm_status vm_yield_cell(gvm_vm *vm, Tag tag, const void *cell, Value *result) {
    if (!cell) {
        return error_out_of_memory(vm);
    }
    *result = value_from_pointer(tag, cell);
    return GVM_OK;
}

// Replaces a value inside a cell. Every such store goes through here: see collector.h.
INLINE void vm_store(gvm_vm *vm, Value *slot, Value value) {
    // Reading the old value would wait for memory, which writing the new one does not.
    if (LIKELY(!vm->collector.marking)) {
        *slot = value;
        return;
    }
    const Value old = *slot;
    *slot = value;
    if (value_is_cell(old)) {
        collector_mark(vm, old);
    }
}

// A cell from a free list, unpinned and with only its header set; NULL when that list is empty.
// `size` is at most HEAP_MAX_SMALL.
INLINE void *vm_take_cell(gvm_vm *vm, CellKind kind, size_t size) {
    FreeCell **list = &vm->heap.free[heap_size_class(size)];
    FreeCell *cell = *list;
    if (LIKELY(cell)) {
        *list = cell->next;
        cell->cell = (Cell){.kind = kind, .mark = vm->collector.epoch};
    }
    return cell;
}

#endif

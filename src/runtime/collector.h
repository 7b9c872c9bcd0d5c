// An incremental mark-and-sweep collector that keeps what was reachable when its cycle began.
//
// A cycle marks the roots at once, and then marks and sweeps a little at each allocation; a
// page is swept, if possible, just when its free cells are wanted. Cells made meanwhile count as
// marked. The program can hide an older cell only by overwriting the last reference to it, so
// vm_store() marks what it overwrites; filling a new slot, and any store to a stack or another
// root, needs no care.
//
// Invariant: a cell is marked when its mark equals the epoch. Outside marking, every cell that
// the program can reach is.
#ifndef GVM_RUNTIME_COLLECTOR_H
#define GVM_RUNTIME_COLLECTOR_H

#include "base/vector.h"
#include "runtime/value.h"

#ifdef GVM_GC_STRESS
#define COLLECTOR_STRESS true
#else
#define COLLECTOR_STRESS false
#endif

// A marked cell whose values from `position` on are still to be marked.
typedef struct Pending {
    Cell *cell;
    size_t position;
} Pending;

typedef struct Collector {
    bool marking;
    bool sweeping;
    bool busy;        // It is running, so its own allocations must not start it again.
    bool overflowed;  // Some cell is CELL_UNSCANNED.
    bool lacks_roots; // Machine code holds values that it cannot see, so no cycle may begin,
    bool is_overdue;  // though one should.
    uint8_t epoch;    // 1 or 2; a free cell's mark is 0.
    VECTOR(Pending) pending;
    size_t live_bytes;        // What this cycle, or the last, has marked.
    size_t allocated_bytes;   // Since the last cycle began.
    size_t stress_steps;      // Under stress: the allocations since that cycle began,
    size_t stress_bytes;      // and what was live before it.
    unsigned futile_reclaims; // In a row.
    gvm_handle *handles;
    void (*mark_roots)(gvm_vm *vm);
} Collector;

static inline uint8_t collector_next_epoch(const Collector *collector) {
    return collector->epoch ^ 3;
}

void collector_init(Collector *collector, void (*mark_roots)(gvm_vm *vm));

// Stops all collecting, for good.
void collector_destroy(gvm_vm *vm);
void collector_release_handles(gvm_vm *vm);

// Does the work that allocating `bytes` calls for.
void collector_step(gvm_vm *vm, size_t bytes);

// The same when they reuse free cells, so that there is no hurry to sweep.
void collector_step_reusing(gvm_vm *vm, size_t bytes);

// Leaves every page swept.
void collector_finish_cycle(gvm_vm *vm);

// Frees all garbage now.
void collector_collect(gvm_vm *vm);

// As collector_collect(), at the memory cap. When that keeps gaining next to nothing it gives up,
// so that the program runs out of memory and not merely of time.
void collector_reclaim(gvm_vm *vm);

// Sets aside a mark stack for a heap of this size, as there may be no memory left when it is used.
bool collector_reserve(gvm_vm *vm, size_t heap_bytes);

void collector_mark(gvm_vm *vm, Value value);
void collector_mark_all(gvm_vm *vm, const Value *values, size_t count);

#endif

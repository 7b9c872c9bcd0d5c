// Where memory comes from. Containers take an Allocator, so the same vector, map and buffer serve
// the VM's accounted memory and a compiler's arena.
//
// Invariant: any allocation may fail, and a block is freed with the size that it was given.
#ifndef GVM_BASE_ALLOCATOR_H
#define GVM_BASE_ALLOCATOR_H

#include <gvm/vm.h>

// No block is this large, so adding a header to a smaller size cannot overflow.
#define ALLOCATION_LIMIT (SIZE_MAX / 2)

typedef struct Allocator Allocator;
struct Allocator {
    // Allocates when `block` is NULL and frees when `new_size` is 0. After NULL, `block` is intact.
    void *(*resize)(Allocator *self, void *block, size_t old_size, size_t new_size);
};

// Zeroed room for `count` items, or NULL. Never NULL merely because `count` is 0.
void *allocate(Allocator *allocator, size_t count, size_t size);

// Frees what allocate() gave for the same count and size. `block` may be NULL.
void deallocate(Allocator *allocator, void *block, size_t count, size_t size);

// The host's allocator behind a count and a cap.
typedef struct Budget Budget;
struct Budget {
    Allocator allocator;
    gvm_allocator host;
    size_t used;
    size_t limit;
    void (*reclaim)(Budget *self); // Frees what it can before the cap refuses a block. Optional.
};

// A zeroed `host` stands for malloc().
void budget_init(Budget *budget, gvm_allocator host);

#endif

// Where cells live: pages of equal-sized cells, one list of pages for each multiple of 16 bytes.
// A larger cell has a page to itself. Cells never move.
//
// Any allocation may run the collector. So that C code need not think about that, each new cell is
// pinned, and whoever called into the runtime drops the pins afterwards.
//
// Invariant: a cell is fit to be traced before the next allocation.
#ifndef GVM_RUNTIME_HEAP_H
#define GVM_RUNTIME_HEAP_H

#include "base/vector.h"
#include "runtime/value.h"

enum {
    HEAP_GRAIN = 16,
    HEAP_MAX_SMALL = 256,
    HEAP_LARGE_CLASS = HEAP_MAX_SMALL / HEAP_GRAIN,
    HEAP_CLASS_COUNT
};

typedef struct FreeCell {
    Cell cell;
    struct FreeCell *next;
} FreeCell;

typedef struct Page Page;

typedef struct SizeClass {
    Page *swept;
    Page *unswept;
    Page *available; // The swept pages whose free cells have not been handed out.
    size_t page_count;
} SizeClass;

typedef struct Heap {
    FreeCell *free[HEAP_CLASS_COUNT];
    VECTOR(Value) pins;
    Value arriving; // What is being pinned, while the pins grow.
    SizeClass classes[HEAP_CLASS_COUNT];
    size_t page_bytes;
    size_t spare_bytes; // How much more in empty pages this sweep may keep for reuse.
} Heap;

INLINE size_t heap_size_class(size_t size) {
    return (size - 1) / HEAP_GRAIN;
}

// What a cell of this size really gets.
INLINE size_t heap_rounded(size_t size) {
    return (size + HEAP_GRAIN - 1) & ~(size_t)(HEAP_GRAIN - 1);
}

// A pinned cell with only its header set, or NULL.
void *heap_new(gvm_vm *vm, CellKind kind, size_t size);

// The same unpinned, when no free list has such a cell: see allocate.h.
void *heap_new_slowly(gvm_vm *vm, CellKind kind, size_t size);

// Keeps a value alive until the pins are dropped.
gvm_status heap_pin(gvm_vm *vm, Value value);

// For a block that a cell owns: as the VM's allocator, but growth paces the collector.
void *heap_resize(gvm_vm *vm, void *block, size_t old_size, size_t new_size);

// Makes every page unswept. The sweep will keep up to `spare_bytes` of empty pages.
void heap_begin_sweep(Heap *heap, size_t spare_bytes);

// Frees the unmarked cells in about `bytes` of pages; true when no page is left to sweep.
bool heap_sweep(gvm_vm *vm, size_t bytes);

// Visits every cell in a swept page, except those that are free or hold a sequence's items.
void heap_walk(gvm_vm *vm, void (*visit)(gvm_vm *vm, Cell *cell, size_t size, void *data),
               void *data);

void heap_destroy(gvm_vm *vm);

#endif

// What the collector needs to know about each kind of cell: the values that it holds and the
// memory that it owns.
#ifndef GVM_RUNTIME_CELLS_H
#define GVM_RUNTIME_CELLS_H

#include "runtime/value.h"

enum {
    // A long array or dictionary is marked this many entries at a time, to keep pauses short.
    CELL_SCAN_CHUNK = 256
};

// How many of `length` entries the chunk at `position` has.
static inline size_t cell_chunk_length(size_t length, size_t position) {
    if (position >= length) {
        return 0;
    }
    return length - position < CELL_SCAN_CHUNK ? length - position : CELL_SCAN_CHUNK;
}

// Whether entries remain after the chunk that starts at `position`.
bool cell_is_long(const Cell *cell, size_t position);

// Marks the values of that chunk, and counts the memory that the cell keeps alive. An object must
// be a dictionary.
void cell_scan(gvm_vm *vm, Cell *cell, size_t position);

// The size of the memory that the cell owns outside itself.
size_t cell_external_size(const Cell *cell);

// Frees its blocks, and finalises a foreign value. For a cell that is CELL_EXTERNAL.
void cell_release(gvm_vm *vm, Cell *cell);

#endif

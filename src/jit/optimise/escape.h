// Escape analysis: which of the cells that a unit makes are never seen outside it.
//
// A cell escapes when its address is used for anything but to load or store at a constant offset,
// to be in a snapshot, or to fill a field of another cell that does not escape.
#ifndef GVM_JIT_OPTIMISE_ESCAPE_H
#define GVM_JIT_OPTIMISE_ESCAPE_H

#include "jit/ir/ir.h"

typedef struct LocalCell LocalCell;

typedef struct LocalField {
    struct LocalField *next; // In its cell.
    const LocalCell *cell;
    const Node *access;  // The first, which gives its offset and width.
    LocalCell *holds;    // A cell that is stored in it, or NULL.
    uint32_t last_store; // The index of the last block that stores to it.
    uint32_t store_count;
    uint32_t number; // Among the fields of all the cells that do not escape.
} LocalField;

struct LocalCell {
    const Node *allocation;
    LocalField *fields;
    bool escapes;
};

typedef struct Escapes {
    LocalCell **cells; // By the id of the allocation.
    size_t id_count;
    VECTOR(LocalField *) fields; // Of the cells that do not escape.
    size_t local_count;          // How many of those there are.
} Escapes;

Escapes escapes_find(Graph *graph);

// The cell that the node is the address of, an address inside, or the boxed form of; NULL if there
// is none or it escapes.
LocalCell *escapes_cell(const Escapes *escapes, const Node *node);

// The field that a load or store names, or NULL.
LocalField *local_field(const LocalCell *cell, const Node *access);

#endif

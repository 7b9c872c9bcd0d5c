// What is known to be in memory at each point of a rewrite: a short list of the loads and stores
// whose places nothing has changed since.
#ifndef GVM_JIT_OPTIMISE_MEMORY_H
#define GVM_JIT_OPTIMISE_MEMORY_H

#include "jit/ir/fold.h"

enum {
    // The oldest access is forgotten to make room, which keeps the time linear.
    MEMORY_MAX_ACCESSES = 96
};

typedef struct Accesses {
    Node **items;
    size_t count;
} Accesses;

typedef struct Memory {
    Graph *graph;
    Regions *loop_changes; // For each header.
    Accesses *at_end;      // Of each block.
    Accesses known;        // Now. Its items are `room`.
    Node *room[MEMORY_MAX_ACCESSES];
    Accesses unchanged; // A lasting copy of `known`, if there is one.
} Memory;

void memory_init(Memory *memory, Graph *graph);

// Keeps what holds on every way into the block.
void memory_enter(Memory *memory, const Block *block);

// The earlier load or store of the place that a load, store or barrier names; or NULL.
Node *memory_find(const Memory *memory, const Node *access);

// Takes account of a node that is kept.
void memory_note(Memory *memory, Node *node);

// Whether a later store replaces it before anything could look, as with the shapes that an object
// passes through while it is filled.
bool store_is_overwritten(const Node *store);

// The value that a load gave, or that a store stored.
static inline Node *access_value(Node *access) {
    return access->op == IR_STORE ? access->in[2] : access;
}

#endif

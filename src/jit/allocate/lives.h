// Where each value is live and where it is used. A position counts the nodes of all blocks, in the
// graph's order. A phi's input is used by the jump that brings it, and a snapshot's by each node
// that may trap with it.
#ifndef GVM_JIT_ALLOCATE_LIVES_H
#define GVM_JIT_ALLOCATE_LIVES_H

#include "jit/ir/ir.h"

typedef struct Use {
    struct Use *next;
    uint32_t position;
} Use;

typedef struct Death {
    struct Death *next;
    Node *value;
} Death;

// For a node, and the value that it gives.
typedef struct Life {
    uint32_t position;
    uint32_t start, end;  // It is not live outside these.
    uint32_t number;      // Among the values that outlive their block, from 1; or 0.
    Use *uses;            // Those that want it in a register, in order; cold ones are left out.
    Death *deaths;        // The values that are not live after the node.
    const Node *feeds;    // A phi that it is an input of, or NULL.
    const Block *seen_in; // While the deaths are being found.
} Life;

typedef struct LoopSpan {
    struct LoopSpan *outer;
    const Block *header;
    uint32_t start, end;
    bool always_calls; // Each turn makes a call.
} LoopSpan;

typedef struct BlockLife {
    uint64_t *live; // A bit for each numbered value that is live at its start. Its phis are not.
    LoopSpan *loop; // The innermost that it is in, or NULL.
} BlockLife;

typedef struct Lives {
    Life *nodes;
    BlockLife *blocks;
    VECTOR(Node *) numbered; // The first is NULL.
} Lives;

// Also marks as cold each block that only cold ones lead to.
Lives lives_find(Graph *graph);

static inline bool lives_has(const Lives *lives, const Block *block, const Node *value) {
    const uint32_t number = lives->nodes[value->id].number;
    return lives->blocks[block->index].live[number / 64] >> (number % 64) & 1;
}

#endif

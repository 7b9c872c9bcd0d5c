// The walk that every pass makes. It goes through the blocks in order, empties each, and offers
// its nodes to the pass one by one, so that whatever the pass builds lands in the right place.
//
// On the way it gives nodes their inputs' replacements, drops blocks that can no longer be reached
// and phis that have only one value, and finds each block's dominator.
#ifndef GVM_JIT_IR_REWRITE_H
#define GVM_JIT_IR_REWRITE_H

#include "jit/ir/fold.h"

typedef struct Rewriter {
    // Called once the block has its phis and is current. May be NULL.
    void (*enter)(void *pass, Block *block);

    // Gives the node itself to keep it, another to replace it, or NULL to drop it. It is not called
    // for phis. May be NULL.
    Node *(*visit)(void *pass, Node *node);
} Rewriter;

void graph_rewrite(Graph *graph, const Rewriter *rewriter, void *pass);

// For `visit` to return, when it knows how the test of a guard, branch or select comes out.
Node *rewrite_decided(Node *node, Verdict verdict);

// The node, or whatever has replaced it.
static inline Node *node_resolved(Node *node) {
    while (node->replacement) {
        node = node->replacement;
    }
    return node;
}

#endif

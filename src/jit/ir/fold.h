// Folding: what can be worked out from one node and its inputs, with no knowledge of where it is.
#ifndef GVM_JIT_IR_FOLD_H
#define GVM_JIT_IR_FOLD_H

#include "jit/ir/build.h"

typedef enum Verdict {
    NEVER,
    ALWAYS,
    SOMETIMES
} Verdict;

static inline Verdict verdict_of(bool holds) {
    return holds ? ALWAYS : NEVER;
}

static inline Verdict verdict_negated(Verdict verdict) {
    return verdict == SOMETIMES ? SOMETIMES : verdict_of(verdict == NEVER);
}

// A simpler node with the same value, whose parts are added to the current block; or else the node
// itself, perhaps in a more usual form.
Node *fold(Graph *graph, Node *node);

// Also puts the test in its usual form, with any constant on the right.
Verdict fold_test(Test *test);

// The same for the test of a node.
Verdict fold_test_of(Node *node);

// The bytes of an IR_ALLOCATE's header that a load reads.
int64_t header_part(const Node *allocation, const Node *load);

#endif

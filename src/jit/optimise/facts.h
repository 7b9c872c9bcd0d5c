// The tests that are known to hold at each point: those of the guards and branches above it.
#ifndef GVM_JIT_OPTIMISE_FACTS_H
#define GVM_JIT_OPTIMISE_FACTS_H

#include "jit/ir/fold.h"

typedef struct Fact Fact;

typedef struct Facts {
    Graph *graph;
    Fact **by_node; // Each test is filed under its first operand.
    size_t count;
} Facts;

Facts facts_new(Graph *graph);

// From now on the test holds wherever the current block dominates.
void facts_add(Facts *facts, Test test);

Verdict facts_judge(const Facts *facts, Test test);

// The type that a boxed value is known to have in the current block.
Type facts_type(const Facts *facts, const Node *boxed);

// The test that a block's predecessor branched to it on; false if it did not branch.
bool block_entry_test(const Block *block, Test *test);

// Whether code after the node runs only if its test holds.
static inline bool node_proves_test(const Node *node) {
    return node->op == IR_GUARD && !trap_may_resume((TrapKind)node->trap);
}

#endif

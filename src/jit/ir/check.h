// Tests a graph against the invariants that ir.h states, and that definitions dominate their uses.
#ifndef GVM_JIT_IR_CHECK_H
#define GVM_JIT_IR_CHECK_H

#include "jit/ir/ir.h"

// What is wrong, or NULL. The graph has been through a rewrite, so it has its dominators.
const char *graph_check(const Graph *graph);

#endif

// Dividing by a constant without a division, which takes many times longer than a product.
#ifndef GVM_JIT_OPTIMISE_DIVISION_H
#define GVM_JIT_OPTIMISE_DIVISION_H

#include "jit/optimise/interval.h"

// What replaces an IR_DIV or IR_MOD whose dividend is in that interval, or else the node itself.
Node *divide_by_constant(Graph *graph, Node *node, Interval dividend);

#endif

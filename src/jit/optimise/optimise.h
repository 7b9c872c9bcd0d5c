// The passes over the IR. Each takes time in proportion to the graph.
//
// None of them moves anything. Checks and loads leave loops all the same, because the translator
// peels the first turn of a hot loop: simplify() then finds that the turn before has done them.
#ifndef GVM_JIT_OPTIMISE_OPTIMISE_H
#define GVM_JIT_OPTIMISE_OPTIMISE_H

#include "jit/ir/ir.h"

// Folds, and removes the operations, tests, loads and barriers that repeat an earlier one.
void simplify(Graph *graph);

// Replaces each cell that never escapes by the values of its fields.
void replace_cells(Graph *graph);

// Lets a phi carry a payload, if all that it can be is of one type.
void unbox_phis(Graph *graph);

// Finds the range of each int, and removes the checks that it settles.
void narrow_ranges(Graph *graph);

// Removes what nothing uses, and stores that nothing can see.
void remove_dead_code(Graph *graph);

// Spells out boxes, allocation and barriers, in operations that a back end knows.
void lower(Graph *graph);

// All of those, in their order.
void optimise(Graph *graph);

// For tests: puts before each guard another, which fails when the counter comes down to 0.
void inject_failures(Graph *graph, uint32_t *counter);

#endif

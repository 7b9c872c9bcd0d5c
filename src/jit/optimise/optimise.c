#include "jit/optimise/optimise.h"

// Simplifying shows which cells escape and what the phis carry. Removing cells and boxes leaves
// more to simplify.
void optimise(Graph *graph) {
    simplify(graph);
    replace_cells(graph);
    unbox_phis(graph);
    simplify(graph);
    narrow_ranges(graph);
    remove_dead_code(graph);
    lower(graph);
}

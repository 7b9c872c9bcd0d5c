// The little that lowering needs to know about a function's control flow, in one pass each.
#ifndef GVM_ENGINE_LOWER_FLOW_H
#define GVM_ENGINE_LOWER_FLOW_H

#include "module/module.h"

// Counts in `joins[p]`, as far as 2, the jumps and handlers that lead to position p.
void flow_find_joins(const CoreFunction *function, uint8_t *joins);

// A range of locals; empty when `first` is not below `end`.
typedef struct LocalRange {
    uint32_t first;
    uint32_t end;
} LocalRange;

// Covers the locals that must start as undefined: all but those that are surely stored before
// they are loaded. `scratch` has an entry for each instruction.
LocalRange flow_find_unset_locals(const CoreFunction *function, uint64_t *scratch);

#endif

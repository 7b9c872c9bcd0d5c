// The little that lowering needs to know about a function's control flow, in one pass each.
#ifndef GVM_ENGINE_LOWER_FLOW_H
#define GVM_ENGINE_LOWER_FLOW_H

#include "module/module.h"

// Sets `joins[p]` for each position p that a jump or a handler leads to.
void flow_find_joins(const CoreFunction *function, bool *joins);

// A range of locals; empty when `first` is not below `end`.
typedef struct LocalRange {
    uint32_t first;
    uint32_t end;
} LocalRange;

// Covers the locals that must start as undefined: all but those that are surely stored before
// they are loaded. `scratch` has an entry for each instruction.
LocalRange flow_find_unset_locals(const CoreFunction *function, uint64_t *scratch);

#endif

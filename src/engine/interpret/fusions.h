// Finds the handlers of fusions.def by their steps, which are packed into one word, STEP_BITS each
// and the first lowest.
#ifndef GVM_ENGINE_INTERPRET_FUSIONS_H
#define GVM_ENGINE_INTERPRET_FUSIONS_H

#include "engine/interpret/steps.h"

// The table of handlers has one for each op and variant, and then these.
enum {
    NO_FUSION = OP_GENERIC,
    HANDLER_OF_ENTRIES = OP_AND_VARIANT_COUNT,
    HANDLER_OF_UNBOUND, // It calls bind_instruction(), and then the handler that this gives.
#define FUSION(name, steps) FUSED_##name,
#include "engine/interpret/fusions.def"
#undef FUSION
};

// The number of its handler, or NO_FUSION.
int fusion_of(uint64_t packed_steps);

// False for nearly all steps that neither are a fusion nor begin one.
bool fusion_may_begin(uint64_t packed_steps);

#endif

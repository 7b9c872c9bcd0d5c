#include "engine/interpret/fusions.h"

// NOLINTBEGIN(bugprone-macro-parentheses): `steps` is the rest of an expression.
#define STEP(step, position) | (uint64_t)AS_##step << STEP_BITS * (position)

bool fusion_may_begin(uint64_t packed_steps) {
    enum {
        PLACES = 8191
    };
#define FIRST(count, steps)                                                                        \
    [((0 steps) & UINT64_MAX >> (64 - STEP_BITS * (count))) % PLACES] = true,
#define FUSION(name, steps) FIRST(1, steps) FIRST(2, steps) FIRST(3, steps) FIRST(4, steps)
#if defined(__GNUC__)
#pragma GCC diagnostic ignored "-Woverride-init"
#endif
    static const bool beginnings[PLACES] = {
#include "engine/interpret/fusions.def"
    };
#undef FUSION
#undef FIRST
    return beginnings[packed_steps % PLACES];
}

int fusion_of(uint64_t packed_steps) {
    switch (packed_steps) {
#define FUSION(name, steps)                                                                        \
    case 0 steps:                                                                                  \
        return FUSED_##name;
#include "engine/interpret/fusions.def"
#undef FUSION
#undef STEP
    default:
        return NO_FUSION;
    }
}
// NOLINTEND(bugprone-macro-parentheses)

// Fast paths for single-precision floats.
//
// A test keeps two things in its operand `a`: the number of the floats' type, and below it the set
// of orders in which it jumps.
#ifndef GVM_ENGINE_INTERPRET_SPECIALISE_SINGLES_H
#define GVM_ENGINE_INTERPRET_SPECIALISE_SINGLES_H

#include "engine/interpret/site.h"
#include "runtime/foreign.h"

enum {
    SINGLE_ORDER_BITS = 3
};

// The immediate_head() of the floats that the test compares.
INLINE uint32_t single_test_head(const Instruction *pc) {
    return (uint32_t)(TAG_BITS(TAG_IMMEDIATE) >> TYPE_SHIFT) | pc->a >> SINGLE_ORDER_BITS;
}

static inline bool op_is_on_singles(Op op) {
    return op >= OP_SINGLE_ADD && op <= OP_IF_SINGLES_EQUAL;
}

// As choose_for_fallbacks().
Op choose_for_singles(const gvm_vm *vm, const Site *site);

#endif

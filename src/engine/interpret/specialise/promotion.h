// An int constant that has met only floats is promoted to a float, in its instruction:
//
//     x * 2    FMUL_K x, 2.0
//     x < 0    IF_FLT_K x, 0.0
//
// Those fast paths then cannot tell it from a float constant. The slow path can, for `x` may now be
// an int, so it demotes the constant first. Operand c, which a constant leaves unused, says whether
// it was promoted.
#ifndef GVM_ENGINE_INTERPRET_SPECIALISE_PROMOTION_H
#define GVM_ENGINE_INTERPRET_SPECIALISE_PROMOTION_H

#include "engine/code.h"

static inline bool can_promote_constant(const Instruction *pc) {
    return (pc->flags & WITH_CONSTANT) && value_is_small(pc->constant);
}

// For an instruction with a constant, when it is about to get an op on floats.
static inline void promote_constant(Instruction *pc) {
    pc->c = can_promote_constant(pc);
    pc->constant = pc->c ? value_from_float((double)value_small(pc->constant)) : pc->constant;
}

// For any instruction. An op on floats misses while its constant is an int.
static inline void demote_constant(Instruction *pc) {
    const bool is_on_floats = (pc->op >= OP_FADD && pc->op <= OP_FDIV_K) ||
                              (pc->op >= OP_IF_FLT && pc->op <= OP_IF_FGE_K);
    if (is_on_floats && (pc->flags & WITH_CONSTANT) && pc->c) {
        pc->constant = value_from_small((int64_t)value_float(pc->constant));
        pc->c = false;
    }
}

#endif

#include "engine/interpret/specialise/intrinsics.h"

#include "runtime/intrinsics.h"

static const struct {
    gvm_function function;
    uint8_t arity;
    uint8_t op;
} INTRINSICS[] = {
    {intrinsic_abs, 1, OP_ABS},
    {intrinsic_min, 2, OP_MIN},
    {intrinsic_max, 2, OP_MAX},
    {intrinsic_floor, 1, OP_FLOOR},
    {intrinsic_to_int, 1, OP_TO_INT},
    {intrinsic_to_float, 1, OP_TO_FLOAT},
    {intrinsic_sqrt, 1, OP_SQRT},
    {intrinsic_sin, 1, OP_SIN},
    {intrinsic_cos, 1, OP_COS},
    {intrinsic_pow, 2, OP_POW},
    {intrinsic_char_code, 2, OP_CHAR_CODE},
};

// A miss costs far more than a plain call, so the op is given up at its second.
static bool keeps_missing(const Instruction *pc, Op op) {
    return pc->op == op ? pc->flags & HAS_MISSED : pc->op != OP_GENERIC;
}

Op choose_intrinsic(Instruction *pc, const Native *native) {
    const size_t count = pc->c - pc->has_receiver;
    for (size_t i = 0; i < COUNT_OF(INTRINSICS); i++) {
        if (INTRINSICS[i].function == native->native->function && INTRINSICS[i].arity == count &&
            value_is_undefined(native->self)) {
            return keeps_missing(pc, INTRINSICS[i].op) ? OP_GENERIC : INTRINSICS[i].op;
        }
    }
    return OP_GENERIC;
}

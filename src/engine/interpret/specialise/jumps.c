// Fast paths for tests, each of which is a jump.
#include "engine/interpret/specialise/choose.h"
#include "engine/interpret/specialise/promotion.h"
#include "runtime/operation.h"

// The orders of its first operand to its second in which the instruction jumps.
static unsigned jumping_orders(const Instruction *pc, gvm_opcode opcode) {
    const unsigned all = ORDER_LESS | ORDER_EQUAL | ORDER_GREATER;
    const unsigned orders =
        (comparison_orders(opcode) ^ (pc->flags & JUMPS_IF_FALSE ? all : 0)) & all;
    const bool is_symmetric = !(orders & ORDER_LESS) == !(orders & ORDER_GREATER);
    return (pc->flags & SWAPPED) && !is_symmetric ? orders ^ (ORDER_LESS | ORDER_GREATER) : orders;
}

static Op choose_comparison(Instruction *pc, const Sample *sample) {
    const Value a = sample->operands[0];
    const Value b = sample->operands[1];
    const unsigned orders = jumping_orders(pc, sample->opcode);
    const bool is_equality = sample->opcode == GVM_OP_EQ || sample->opcode == GVM_OP_NE;
    const bool is_typed = sample->opcode > GVM_OP_GE;
    pc->a = (Register)orders;

    // The table of instructions lists the six comparisons in the order of these sets.
    const Op wide =
        is_typed ? OP_ANY_OPERATOR : in_form(pc, is_equality ? OP_IF_EQUALITY : OP_IF_ORDERED);
    if (values_are_small(a, b)) {
        return widen(pc, in_form(pc, OP_IF_LT + 2 * (orders - 1)), wide);
    }
    const bool promotes = can_promote_constant(pc) && (value_is_float(a) || value_is_float(b));
    if (promotes || (value_is_float(a) && value_is_float(b))) {
        const Op op = widen(pc, in_form(pc, OP_IF_FLT + 2 * (orders - 1)), wide);
        if (op != wide && (pc->flags & WITH_CONSTANT)) {
            promote_constant(pc);
        }
        return op;
    }
    const bool by_identity = pc->flags & WITH_CONSTANT ? value_is_unique(pc->constant)
                                                       : value_is_unique(a) || value_is_unique(b);
    if (is_equality && by_identity) {
        return widen(pc, in_form(pc, orders == ORDER_EQUAL ? OP_IF_SAME : OP_IF_NOT_SAME), wide);
    }
    return wide;
}

static Op choose_truth_test(const Instruction *pc, bool negated) {
    return ((pc->flags & JUMPS_IF_TRUE) != 0) != negated ? OP_IF_TRUE : OP_IF_FALSE;
}

Op choose_for_jumps(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    (void)vm;
    switch (sample->opcode) {
    case GVM_OP_NOT:
        return pc->flags & STORES_RESULT ? OP_GENERIC : choose_truth_test(pc, true);
    case GVM_OP_JUMP_IF_TRUE:
    case GVM_OP_JUMP_IF_FALSE:
        return choose_truth_test(pc, false);
    case GVM_OP_IS_KIND:
        pc->a = (pc->flags & JUMPS_IF_TRUE) != 0;
        pc->c = (Register)instruction_origin(pc)->operand;
        return OP_IF_KIND;
    default:
        return comparison_orders(sample->opcode) ? choose_comparison(pc, sample) : OP_GENERIC;
    }
}

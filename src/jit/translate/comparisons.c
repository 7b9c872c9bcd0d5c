// The comparisons that decide jumps.
#include "jit/translate/translator.h"
#include "runtime/operation.h"

// Register a of a comparison holds the set of orders in which it jumps.
static void compare_ints(Translator *t) {
    static const LLVMIntPredicate predicates[] = {LLVMIntSLT, LLVMIntEQ, LLVMIntSLE,
                                                  LLVMIntSGT, LLVMIntNE, LLVMIntSGE};
    Ref a = expect(t, operand_b(t), TYPE_INT).raw;
    jump_if(t,
            ir_compare(t->ir, predicates[t->pc->a - 1], a, expect(t, operand_c(t), TYPE_INT).raw));
}

// The interpreter's shortcut leaves NaN to the slow path. Here it is one more order.
static void compare_floats(Translator *t, Ref a, Ref b) {
    static const LLVMRealPredicate predicates[2][6] = {
        {LLVMRealOLT, LLVMRealOEQ, LLVMRealOLE, LLVMRealOGT, LLVMRealONE, LLVMRealOGE},
        {LLVMRealULT, LLVMRealUEQ, LLVMRealULE, LLVMRealUGT, LLVMRealUNE, LLVMRealUGE}};
    const gvm_opcode opcode = instruction_origin(t->pc)->opcode;
    const bool is_true_of_nan = opcode == GVM_OP_NE || opcode == GVM_OP_FNE;
    const bool jumps_on_nan = is_true_of_nan == ((t->pc->flags & JUMPS_IF_TRUE) != 0);
    jump_if(t, LLVMBuildFCmp(t->ir->builder, predicates[jumps_on_nan][t->pc->a - 1], a, b, ""));
}

// As value_is_unique().
static Ref is_unique(const Translator *t, const Slot *slot) {
    const Ir *ir = t->ir;
    if (slot->type != TYPE_ANY) {
        return LLVMConstInt(ir->i1, slot->type >= TYPE_ARRAY && slot->type <= TYPE_BOX, false);
    }
    Ref from_array = ir_binary_with(ir, LLVMSub, slot->boxed, TAG_BITS(TAG_ARRAY));
    Ref from_undefined = ir_binary_with(ir, LLVMSub, slot->boxed, VALUE_UNDEFINED.bits);
    return ir_binary(
        ir, LLVMOr, ir_compare_with(ir, LLVMIntULT, from_array, TAG_BITS(TAG_OTHER - TAG_ARRAY)),
        ir_compare_with(ir, LLVMIntULE, from_undefined, VALUE_TRUE.bits - VALUE_UNDEFINED.bits));
}

static void jump_on_equality(Translator *t, Ref equal) {
    jump_if(t, t->pc->a == ORDER_EQUAL ? equal : LLVMBuildNot(t->ir->builder, equal, ""));
}

static void compare_identities(Translator *t) {
    const Slot a = operand_b(t);
    const Slot b = operand_c(t);
    if (!(t->pc->flags & WITH_CONSTANT)) {
        guard(t, ir_binary(t->ir, LLVMOr, is_unique(t, &a), is_unique(t, &b)));
    }
    const bool differ = a.type != TYPE_ANY && b.type != a.type &&
                        (b.type != TYPE_ANY || LLVMIsAConstantInt(b.boxed));
    jump_on_equality(t, differ ? LLVMConstInt(t->ir->i1, false, false)
                               : ir_compare(t->ir, LLVMIntEQ, slot_box(t, &a), slot_box(t, &b)));
}

// Tiny strings are padded with zeros, so their words decide.
static void compare_tiny_strings(Translator *t) {
    const Ir *ir = t->ir;
    Loop *const loop = t->loop;
    t->loop = NULL;
    Ref a = expect(t, operand_b(t), TYPE_STRING).raw;
    Ref b = expect(t, operand_c(t), TYPE_STRING).raw;
    t->loop = loop;
    Ref lengths[] = {ir_load(ir, ir->i32, a, offsetof(String, length), REGION_LENGTH),
                     ir_load(ir, ir->i32, b, offsetof(String, length), REGION_LENGTH)};
    guard(t, ir_compare_with(ir, LLVMIntULT, ir_binary(ir, LLVMOr, lengths[0], lengths[1]),
                             2 * sizeof(uint64_t)));
    Ref difference = ir_cast(ir, LLVMZExt, ir_binary(ir, LLVMXor, lengths[0], lengths[1]), ir->i64);
    for (size_t i = 0; i < 2; i++) {
        const size_t offset = offsetof(String, tail) + i * sizeof(uint64_t);
        difference = ir_binary(ir, LLVMOr, difference,
                               ir_binary(ir, LLVMXor, ir_load(ir, ir->i64, a, offset, REGION_FIXED),
                                         ir_load(ir, ir->i64, b, offset, REGION_FIXED)));
    }
    jump_on_equality(t, ir_compare_with(ir, LLVMIntEQ, difference, 0));
}

static bool is_number(Slot slot) {
    return slot.type == TYPE_INT || slot.type == TYPE_FLOAT;
}

// For a comparison that has met several kinds, when the types here settle which.
static bool compare_mixed(Translator *t, bool is_equality) {
    const Slot a = operand_b(t);
    const Slot b = operand_c(t);
    if (is_number(a) || is_number(b)) {
        Ref left = widen(t, a);
        compare_floats(t, left, widen(t, b));
        return true;
    }
    if (is_equality) {
        compare_tiny_strings(t);
    }
    return is_equality;
}

bool translate_test(Translator *t) {
    const Op op = (Op)t->pc->op;
    if (op >= OP_IF_LT && op <= OP_IF_GE_K) {
        compare_ints(t);
    } else if (op >= OP_IF_FLT && op <= OP_IF_FGE_K) {
        Ref a = expect(t, operand_b(t), TYPE_FLOAT).raw;
        compare_floats(t, a, expect(t, operand_c(t), TYPE_FLOAT).raw);
    } else if (op >= OP_IF_SAME && op <= OP_IF_NOT_SAME_K) {
        compare_identities(t);
    } else if (op >= OP_IF_ORDERED && op <= OP_IF_EQUALITY_K) {
        return compare_mixed(t, op >= OP_IF_EQUALITY);
    } else {
        return false;
    }
    return true;
}

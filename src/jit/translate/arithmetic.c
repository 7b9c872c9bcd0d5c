// Arithmetic and logic. An int is an i64 that is known to be small; where the sizes of the operands
// show that a result is too, it needs no check.
#include "jit/translate/translator.h"

// An op with its constant form taken back to the plain one.
static Op plain_op(const Instruction *pc) {
    return (Op)(pc->op - ((pc->flags & WITH_CONSTANT) != 0));
}

static uint32_t larger(uint32_t a, uint32_t b) {
    return a > b ? a : b;
}

// ---- Small ints -----------------------------------------------------------------------------

static void produce_int(Translator *t, Ref number, uint32_t bits) {
    if (bits > SMALL_INT_BITS) {
        guard(t, boxed_is(t, ir_binary_with(t->ir, LLVMAdd, number, SMALL_INT_BIAS), TYPE_INT));
        bits = SMALL_INT_BITS;
    }
    produce(t, slot_int(number, bits));
}

static Ref multiply(Translator *t, Slot a, Slot b) {
    Ir *ir = t->ir;
    if (a.size + b.size <= 64) {
        return ir_binary(ir, LLVMMul, a.raw, b.raw);
    }
    Ref both = ir_intrinsic(ir, "llvm.smul.with.overflow", &ir->i64, 1, (Ref[]){a.raw, b.raw}, 2);
    guard(t, LLVMBuildNot(ir->builder, LLVMBuildExtractValue(ir->builder, both, 1, ""), ""));
    return LLVMBuildExtractValue(ir->builder, both, 0, "");
}

static void on_ints(Translator *t, Op op) {
    const Ir *ir = t->ir;
    const Slot a = expect(t, operand_b(t), TYPE_INT);
    const Slot b = expect(t, operand_c(t), TYPE_INT);
    const uint32_t widest = larger(a.size, b.size);
    if (op == OP_DIV || op == OP_MOD) {
        guard(t, ir_compare_with(ir, LLVMIntNE, b.raw, 0));
    }
    switch (op) {
    case OP_ADD:
    case OP_SUB:
        produce_int(t, ir_binary(ir, op == OP_ADD ? LLVMAdd : LLVMSub, a.raw, b.raw), widest + 1);
        break;
    case OP_MUL:
        produce_int(t, multiply(t, a, b), a.size + b.size);
        break;
    case OP_DIV:
        produce_int(t, ir_binary(ir, LLVMSDiv, a.raw, b.raw), a.size + 1);
        break;
    case OP_MOD:
        produce_int(t, ir_binary(ir, LLVMSRem, a.raw, b.raw), a.size + b.size - widest);
        break;
    case OP_SHL:
    case OP_SHR: {
        Ref count = ir_binary_with(ir, LLVMAnd, b.raw, 63);
        produce_int(t, ir_binary(ir, op == OP_SHL ? LLVMShl : LLVMAShr, a.raw, count),
                    op == OP_SHL ? 64 : a.size);
        break;
    }
    default: {
        const LLVMOpcode opcode = op == OP_BIT_AND ? LLVMAnd : op == OP_BIT_OR ? LLVMOr : LLVMXor;
        produce_int(t, ir_binary(ir, opcode, a.raw, b.raw), widest);
    }
    }
}

static void on_32_bits(Translator *t, Op op) {
    static const LLVMOpcode opcodes[] = {LLVMAdd,  LLVMSub, LLVMMul, LLVMSDiv,
                                         LLVMSRem, LLVMShl, LLVMAShr};
    const Ir *ir = t->ir;
    Ref a = ir_cast(ir, LLVMTrunc, expect(t, operand_b(t), TYPE_INT).raw, ir->i32);
    Ref b = ir_cast(ir, LLVMTrunc, expect(t, operand_c(t), TYPE_INT).raw, ir->i32);
    if (op == OP_IDIV || op == OP_IMOD) {
        guard(t, ir_compare_with(ir, LLVMIntUGT, ir_binary_with(ir, LLVMAdd, b, 1), 1));
    } else if (op == OP_ISHL || op == OP_ISHR) {
        b = ir_binary_with(ir, LLVMAnd, b, 31);
    }
    Ref result = ir_binary(ir, opcodes[(op - OP_IADD) / 2], a, b);
    produce(t, slot_int(ir_cast(ir, LLVMSExt, result, ir->i64), 32));
}

// ---- Floats ---------------------------------------------------------------------------------

// `position` counts addition, subtraction, multiplication and division from 0.
static void on_floats(Translator *t, int position, Ref a, Ref b) {
    static const LLVMOpcode opcodes[] = {LLVMFAdd, LLVMFSub, LLVMFMul, LLVMFDiv};
    produce(t, slot_typed(TYPE_FLOAT, ir_binary(t->ir, opcodes[position], a, b)));
}

Ref widen(Translator *t, Slot slot) {
    const Ir *ir = t->ir;
    if (slot.type == TYPE_INT) {
        return ir_cast(ir, LLVMSIToFP, slot.raw, ir->f64);
    }
    if (slot.type != TYPE_ANY) {
        return expect(t, slot, TYPE_FLOAT).raw;
    }
    Ref is_int = boxed_is(t, slot.boxed, TYPE_INT);
    guard(t, ir_binary(ir, LLVMOr, is_int, boxed_is(t, slot.boxed, TYPE_FLOAT)));
    return ir_select(ir, is_int,
                     ir_cast(ir, LLVMSIToFP, boxed_open(t, slot.boxed, TYPE_INT), ir->f64),
                     boxed_open(t, slot.boxed, TYPE_FLOAT));
}

static void on_mixed(Translator *t, Op op) {
    const int position = (int)(op - OP_MIXED_ADD) / 2;
    const Slot a = operand_b(t);
    const Slot b = operand_c(t);
    if (a.type == TYPE_INT && b.type == TYPE_INT) {
        on_ints(t, OP_ADD + 2 * position);
        return;
    }
    if (a.type != TYPE_FLOAT && b.type != TYPE_FLOAT) {
        Ref evidence = ir_binary(t->ir, LLVMAnd, slot_box(t, &a), slot_box(t, &b));
        const Edge *otherwise = split_path(t, boxed_is(t, evidence, TYPE_INT));
        // Only this path has ints, so no loop should come to expect them.
        Loop *const loop = t->loop;
        t->loop = NULL;
        on_ints(t, OP_ADD + 2 * position);
        t->loop = loop;
        take_other_path(t, otherwise);
    }
    Ref left = widen(t, a);
    on_floats(t, position, left, widen(t, b));
}

// ---- One operand, and bools -----------------------------------------------------------------

static Ref bool_operand(Translator *t, Slot slot) {
    Ref boxed = slot_box(t, &slot);
    guard(t, ir_compare_with(t->ir, LLVMIntEQ, ir_binary_with(t->ir, LLVMOr, boxed, 1),
                             VALUE_TRUE.bits));
    return boxed;
}

static Ref float_operand(Translator *t) {
    return expect(t, operand_b(t), TYPE_FLOAT).raw;
}

static bool translate_other(Translator *t) {
    Ir *ir = t->ir;
    switch (t->pc->op) {
    case OP_NEG: {
        const Slot a = expect(t, operand_b(t), TYPE_INT);
        produce_int(t, LLVMBuildNeg(ir->builder, a.raw, ""), a.size + 1);
        return true;
    }
    case OP_FNEG:
        produce(t, slot_typed(TYPE_FLOAT, LLVMBuildFNeg(ir->builder, float_operand(t), "")));
        return true;
    case OP_FSQRT:
    case OP_MIXED_SQRT: {
        Ref number = t->pc->op == OP_FSQRT ? float_operand(t) : widen(t, operand_b(t));
        produce(t, slot_typed(TYPE_FLOAT, ir_intrinsic(ir, "llvm.sqrt", &ir->f64, 1, &number, 1)));
        return true;
    }
    case OP_INT_TO_FLOAT:
        produce(t, slot_typed(TYPE_FLOAT, widen(t, expect(t, operand_b(t), TYPE_INT))));
        return true;
    case OP_FLOAT_TO_INT: {
        Ref number = ir_intrinsic(ir, "llvm.fptosi.sat", (LLVMTypeRef[]){ir->i32, ir->f64}, 2,
                                  (Ref[]){float_operand(t)}, 1);
        produce(t, slot_int(ir_cast(ir, LLVMSExt, number, ir->i64), 32));
        return true;
    }
    case OP_NOT:
        produce(t, slot_any(ir_binary_with(ir, LLVMXor, bool_operand(t, operand_b(t)), 1)));
        return true;
    case OP_AND:
    case OP_OR: {
        Ref a = bool_operand(t, operand_b(t));
        Ref b = bool_operand(t, operand_c(t));
        produce(t, slot_any(ir_binary(ir, t->pc->op == OP_AND ? LLVMAnd : LLVMOr, a, b)));
        return true;
    }
    case OP_IF_TRUE:
    case OP_IF_FALSE:
        jump_if(t, ir_compare_with(ir, t->pc->op == OP_IF_TRUE ? LLVMIntEQ : LLVMIntNE,
                                   bool_operand(t, operand_b(t)), VALUE_TRUE.bits));
        return true;
    default:
        return false;
    }
}

bool translate_arithmetic(Translator *t) {
    const Op op = (Op)t->pc->op;
    if (op >= OP_ADD && op <= OP_SHR_K) {
        on_ints(t, plain_op(t->pc));
    } else if (op >= OP_IADD && op <= OP_ISHR_K) {
        on_32_bits(t, plain_op(t->pc));
    } else if (op >= OP_FADD && op <= OP_FDIV_K) {
        Ref a = float_operand(t);
        on_floats(t, (int)(op - OP_FADD) / 2, a, expect(t, operand_c(t), TYPE_FLOAT).raw);
    } else if (op >= OP_MIXED_ADD && op <= OP_MIXED_DIV_K) {
        on_mixed(t, plain_op(t->pc));
    } else {
        return translate_other(t);
    }
    return true;
}

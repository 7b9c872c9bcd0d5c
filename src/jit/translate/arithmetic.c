// Arithmetic and logic. Every check is made here; range analysis removes those that it can.
#include "runtime/arithmetic.h"
#include "jit/translate/translator.h"

// The table of instructions has each of these twice, in this order.
static const IrOp INT_OPS[] = {IR_ADD, IR_SUB, IR_MUL, IR_DIV, IR_MOD,
                               IR_AND, IR_OR,  IR_XOR, IR_SHL, IR_SAR};
static const IrOp OPS_ON_32_BITS[] = {IR_ADD, IR_SUB, IR_MUL, IR_DIV, IR_MOD, IR_SHL, IR_SAR};
static const IrOp FLOAT_OPS[] = {IR_FADD, IR_FSUB, IR_FMUL, IR_FDIV};

static size_t position_after(Op op, Op first) {
    return (size_t)(op - first) / 2;
}

// ---- Small ints -----------------------------------------------------------------------------

void produce_int(Translator *t, Node *number) {
    guard(t, ir_test_with(t->graph, number, IF_FITS, 0));
    produce_as(t, TYPE_INT, number);
}

void produce_from_ints(Translator *t, Op op, Node *a, Node *b) {
    const IrOp ir_op = INT_OPS[position_after(op, OP_ADD)];
    if (ir_op == IR_DIV || ir_op == IR_MOD) {
        guard(t, ir_test_with(t->graph, b, IF_UNEQUAL, 0));
    } else if (ir_op == IR_MUL) {
        guard(t, test_that(a, IF_PRODUCT_FITS, b));
    }
    Node *result = ir_binary(t->graph, ir_op, a, b);
    if (ir_op == IR_ADD || ir_op == IR_SUB || ir_op == IR_DIV || ir_op == IR_SHL) {
        produce_int(t, result);
    } else {
        produce_as(t, TYPE_INT, result);
    }
}

void translate_on_ints(Translator *t) {
    Node *a = expect(t, operand_b(t), TYPE_INT);
    produce_from_ints(t, (Op)t->pc->op, a, expect(t, operand_c(t), TYPE_INT));
}

void translate_negate(Translator *t) {
    produce_from_ints(t, OP_SUB, ir_int(t->graph, 0), expect(t, operand_b(t), TYPE_INT));
}

// Neither 0 nor -1, which can trap.
static void guard_divisor(Translator *t, Node *divisor) {
    guard(t, ir_test_with(t->graph, ir_binary_with(t->graph, IR_ADD, divisor, 1), IF_ABOVE, 1));
}

void translate_on_32_bits(Translator *t) {
    Graph *graph = t->graph;
    const IrOp op = OPS_ON_32_BITS[position_after((Op)t->pc->op, OP_IADD)];
    Node *a = expect(t, operand_b(t), TYPE_INT);
    Node *b = expect(t, operand_c(t), TYPE_INT);
    if (op == IR_DIV || op == IR_MOD || op == IR_SAR) {
        a = ir_unary(graph, IR_WRAP, a);
    }
    if (op == IR_DIV || op == IR_MOD) {
        b = ir_unary(graph, IR_WRAP, b);
        guard_divisor(t, b);
    } else if (op == IR_SHL || op == IR_SAR) {
        b = ir_binary_with(graph, IR_AND, b, 31);
    }
    produce_as(t, TYPE_INT, ir_unary(graph, IR_WRAP, ir_binary(graph, op, a, b)));
}

// ---- Ints of any size -----------------------------------------------------------------------

static Node *any_int(Translator *t, Node *value) {
    if (value->op == IR_BOX && value->type == TYPE_WIDE) {
        return value->in[0];
    }
    const Test is_small = ir_is(t->graph, value, TYPE_INT);
    Choice choice = choose_if(t, is_small);
    choose_else(t, &choice, is_small.b);
    Node *cell = require_other(t, value, CELL_LARGE_INT);
    return choose_end(t, &choice, ir_load(t->graph, PLACE_OF(cell, LargeInt, number, REGION_FIXED)),
                      TYPE_WIDE);
}

static IrOp op_of_opcode(gvm_opcode opcode) {
    static const IrOp ops[] = {
        [GVM_OP_ADD] = IR_ADD,   [GVM_OP_SUB] = IR_SUB,     [GVM_OP_MUL] = IR_MUL,
        [GVM_OP_DIV] = IR_DIV,   [GVM_OP_MOD] = IR_MOD,     [GVM_OP_BIT_AND] = IR_AND,
        [GVM_OP_BIT_OR] = IR_OR, [GVM_OP_BIT_XOR] = IR_XOR, [GVM_OP_SHL] = IR_SHL,
        [GVM_OP_SHR] = IR_SAR};
    return ops[opcode];
}

// The result gets no real box yet, as the next instruction may well make it small again.
void translate_on_wide_ints(Translator *t) {
    const IrOp op = op_of_opcode((gvm_opcode)t->pc->d);
    Node *left = operand_b(t);
    Node *right = operand_c(t);
    Node *a = any_int(t, left);
    Node *b = any_int(t, right);
    if (op == IR_DIV || op == IR_MOD) {
        guard_divisor(t, b);
    }
    Node *result = ir_binary(t->graph, op, a, b);
    const bool is_bounded =
        node_type(right) == TYPE_INT &&
        (op == IR_MOD || (op == IR_AND && node_is_constant(b) && b->number >= 0));
    if (is_bounded || t->slow_path) {
        produce_int(t, result);
    } else {
        produce_as(t, TYPE_WIDE, result);
        t->has_wide_boxes = true;
    }
}

static Node *box_any_int(Translator *t, Node *number) {
    Graph *graph = t->graph;
    Choice choice = choose_if(t, ir_test_with(graph, number, IF_FITS, 0));
    choose_else(t, &choice, ir_box(graph, TYPE_INT, number));
    Node *cell =
        ir_allocate(graph, (Cell){.kind = CELL_LARGE_INT}, sizeof(LargeInt), checkpoint(t));
    ir_store(graph, PLACE_OF(cell, LargeInt, number, REGION_FIXED), number);
    return choose_end(t, &choice, ir_box(graph, TYPE_OTHER, cell), TYPE_ANY);
}

void box_wide_ints(Translator *t) {
    Registers live = live_before(t->activation, t->pc->index);
    for (size_t number; is_reachable(t) && registers_take(&live, &number);) {
        const Node *value = t->state.values[number];
        if (value && value->op == IR_BOX && value->type == TYPE_WIDE) {
            t->state.values[number] = box_any_int(t, value->in[0]);
        }
    }
    t->has_wide_boxes = false;
}

// ---- Floats ---------------------------------------------------------------------------------

Node *float_operand_c(Translator *t) {
    return t->pc->flags & WITH_CONSTANT ? widen(t, operand_k(t))
                                        : expect(t, operand_c(t), TYPE_FLOAT);
}

void translate_on_floats(Translator *t) {
    Node *a = expect(t, operand_b(t), TYPE_FLOAT);
    Node *b = float_operand_c(t);
    const IrOp op = FLOAT_OPS[position_after((Op)t->pc->op, OP_FADD)];
    produce_as(t, TYPE_FLOAT, ir_binary(t->graph, op, a, b));
}

void translate_on_one_float(Translator *t) {
    const IrOp op = t->pc->op == OP_FNEG ? IR_FNEG : IR_FSQRT;
    produce_as(t, TYPE_FLOAT, ir_unary(t->graph, op, expect(t, operand_b(t), TYPE_FLOAT)));
}

void translate_int_to_float(Translator *t) {
    Node *number = expect(t, operand_b(t), TYPE_INT);
    produce_as(t, TYPE_FLOAT, ir_unary(t->graph, IR_INT_TO_FLOAT, number));
}

// The handler saturates what does not fit.
void translate_float_to_int(Translator *t) {
    Graph *graph = t->graph;
    Node *number = expect(t, operand_b(t), TYPE_FLOAT);
    guard(t, test_that(ir_unary(graph, IR_FABS, number), IF_FLOAT_LESS, ir_float(graph, 0x1p31)));
    produce_as(t, TYPE_INT, ir_unary(graph, IR_WRAP, ir_unary(graph, IR_FLOAT_TO_INT, number)));
}

// ---- Ints and floats together ---------------------------------------------------------------

Node *widen(Translator *t, Node *value) {
    const Test is_int = ir_is(t->graph, value, TYPE_INT);
    Choice choice = choose_if(t, is_int);
    choose_else(t, &choice, ir_unary(t->graph, IR_INT_TO_FLOAT, is_int.b));
    return choose_end(t, &choice, require(t, value, TYPE_FLOAT), TYPE_FLOAT);
}

// Two tests, each of which may fold, are better than one of both values' bits.
Edge *split_on_ints(Translator *t, Node *a, Node *b) {
    Edge *others = NULL;
    Node *values[] = {node_type(b) == TYPE_ANY ? a : b, node_type(b) == TYPE_ANY ? b : a};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        Edge *other = split_path(t, ir_is(t->graph, values[i], TYPE_INT));
        if (other->block) {
            other->next = others;
            others = other;
        }
    }
    return others;
}

void translate_on_mixed(Translator *t) {
    const size_t position = position_after((Op)t->pc->op, OP_MIXED_ADD);
    Node *a = operand_b(t);
    Node *b = operand_c(t);
    Edge *otherwise = split_on_ints(t, a, b);
    produce_from_ints(t, (Op)(OP_ADD + 2 * position), ir_unbox(t->graph, TYPE_INT, a),
                      ir_unbox(t->graph, TYPE_INT, b));
    take_other_path(t, otherwise);
    Node *left = widen(t, a);
    produce_as(t, TYPE_FLOAT, ir_binary(t->graph, FLOAT_OPS[position], left, widen(t, b)));
}

void translate_mixed_remainder(Translator *t) {
    Node *a = operand_b(t);
    Node *b = operand_c(t);
    Edge *otherwise = split_on_ints(t, a, b);
    produce_from_ints(t, OP_MOD, ir_unbox(t->graph, TYPE_INT, a), ir_unbox(t->graph, TYPE_INT, b));
    take_other_path(t, otherwise);
    Node *operands[2];
    operands[0] = widen(t, a);
    operands[1] = widen(t, b);
    produce_from_library(t, (uintptr_t)float_remainder, operands, COUNT_OF(operands));
}

void translate_mixed_negation(Translator *t) {
    Node *value = operand_b(t);
    const Test is_int = ir_is(t->graph, value, TYPE_INT);
    Edge *otherwise = split_path(t, is_int);
    produce_from_ints(t, OP_SUB, ir_int(t->graph, 0), is_int.b);
    take_other_path(t, otherwise);
    produce_as(t, TYPE_FLOAT, ir_unary(t->graph, IR_FNEG, require(t, value, TYPE_FLOAT)));
}

void translate_mixed_root(Translator *t) {
    produce_as(t, TYPE_FLOAT, ir_unary(t->graph, IR_FSQRT, widen(t, operand_b(t))));
}

// ---- Bools ----------------------------------------------------------------------------------

void translate_on_bools(Translator *t) {
    const Op op = (Op)t->pc->op;
    Node *a = expect(t, operand_b(t), TYPE_BOOL);
    Node *b = op == OP_NOT ? ir_int(t->graph, 1) : expect(t, operand_c(t), TYPE_BOOL);
    const IrOp ir_op = op == OP_NOT ? IR_XOR : op == OP_AND ? IR_AND : IR_OR;
    produce_as(t, TYPE_BOOL, ir_binary(t->graph, ir_op, a, b));
}

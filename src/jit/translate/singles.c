// Single-precision floats, as engine/interpret/handlers/singles.h defines them.
#include "engine/interpret/specialise/singles.h"

#include "jit/translate/translator.h"
#include "runtime/arithmetic.h"

static Node *head_bits(const Translator *t, uint32_t head) {
    return ir_bits(t->graph, (uint64_t)head << TYPE_SHIFT);
}

static Node *box_single(const Translator *t, Node *single, uint32_t head) {
    return ir_binary(t->graph, IR_OR, ir_binary_with(t->graph, IR_AND, single, UINT32_MAX),
                     head_bits(t, head));
}

// Whether it is what box_single() has made, which spares the test.
static bool is_known_single(const Translator *t, const Node *value, uint32_t head) {
    return value->op == IR_OR && value->in[1] == head_bits(t, head) && value->in[0]->op == IR_AND;
}

// A single or a small int, as a single. A double holds the int exactly, so it is rounded only once.
static Node *narrow(Translator *t, Node *value, uint32_t head) {
    Graph *graph = t->graph;
    if (is_known_single(t, value, head)) {
        return value->in[0]->in[0];
    }
    const Test is_int = ir_is(graph, value, TYPE_INT);
    Choice choice = choose_if(t, test_negated(is_int));
    guard(t, ir_test_with(graph, ir_binary_with(graph, IR_SHR, value, TYPE_SHIFT), IF_EQUAL, head));
    choose_else(t, &choice, value);
    Node *rounded = ir_unary(graph, IR_TO_SINGLE, ir_unary(graph, IR_INT_TO_FLOAT, is_int.b));
    return choose_end(t, &choice, rounded, TYPE_FLOAT);
}

static Edge *split_on_ints_unless_single(Translator *t, Node *a, Node *b, uint32_t head) {
    const bool has_single = is_known_single(t, a, head) || is_known_single(t, b, head);
    return split_on_ints(t, has_single ? ir_float(t->graph, 0) : a, b);
}

void translate_on_singles(Translator *t) {
    static const IrOp ops[] = {IR_SADD, IR_SSUB, IR_SMUL, IR_SDIV};
    Graph *graph = t->graph;
    const size_t position = t->pc->op - OP_SINGLE_ADD;
    const uint32_t head = t->pc->d;
    Node *a = operand_b(t);
    Node *b = operand_c(t);
    Edge *otherwise = split_on_ints_unless_single(t, a, b, head);
    produce_from_ints(t, (Op)(OP_ADD + 2 * position), ir_unbox(graph, TYPE_INT, a),
                      ir_unbox(graph, TYPE_INT, b));
    take_other_path(t, otherwise);

    Node *left = narrow(t, a, head);
    Node *result = ir_binary(graph, ops[position], left, narrow(t, b, head));
    Node *widened = ir_unary(graph, IR_FROM_SINGLE, result);
    guard(t, test_that(widened, IF_ORDERED, widened));
    produce(t, box_single(t, result, head));
}

// An int and a single are never equal, which the handler is left to say.
void translate_singles_test(Translator *t) {
    Graph *graph = t->graph;
    const uint32_t head = single_test_head(t->pc);
    const unsigned orders = t->pc->a & ((1U << SINGLE_ORDER_BITS) - 1);
    Node *a = operand_b(t);
    Node *b = operand_c(t);
    Edge *otherwise = split_on_ints_unless_single(t, a, b, head);
    jump_if(t, test_of_ints(ir_unbox(graph, TYPE_INT, a), orders, ir_unbox(graph, TYPE_INT, b)));
    take_other_path(t, otherwise);

    if (t->pc->op == OP_IF_SINGLES_EQUAL) {
        guard(t, test_negated(ir_is(graph, a, TYPE_INT)));
        guard(t, test_negated(ir_is(graph, b, TYPE_INT)));
    }
    Node *left = ir_unary(graph, IR_FROM_SINGLE, narrow(t, a, head));
    Node *right = ir_unary(graph, IR_FROM_SINGLE, narrow(t, b, head));
    guard(t, test_that(left, IF_ORDERED, right));
    jump_if(t, orders == (ORDER_LESS | ORDER_GREATER)
                   ? test_negated(test_of_floats(left, ORDER_EQUAL, right))
                   : test_of_floats(left, orders, right));
}

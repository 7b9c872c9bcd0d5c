// The natives that are instructions. One op serves ints and floats, so most of these test which
// they have, and the optimiser drops the arm that turns out not to be needed.
#include "runtime/intrinsics.h"
#include "jit/translate/translator.h"

// Of an intrinsic that takes `count`.
static Node *argument(Translator *t, size_t position, size_t count) {
    return value_of(t, (size_t)t->pc->b + t->pc->c - count + position);
}

// A NaN from the C library might have any payload.
void produce_from_library(Translator *t, uintptr_t function, Node **arguments, size_t count) {
    Node *result = ir_call_c(t->graph, IR_CALL_PURE, function, arguments, count);
    result->is_float = true;
    guard(t, test_that(result, IF_ORDERED, result));
    produce_as(t, TYPE_FLOAT, result);
}

void translate_absolute(Translator *t) {
    Graph *graph = t->graph;
    Node *value = argument(t, 0, 1);
    const Test is_int = ir_is(graph, value, TYPE_INT);
    Edge *otherwise = split_path(t, is_int);
    Node *negated = ir_binary(graph, IR_SUB, ir_int(graph, 0), is_int.b);
    produce_int(t, ir_select(graph, ir_test_with(graph, is_int.b, IF_LESS, 0), negated, is_int.b));
    take_other_path(t, otherwise);
    produce_as(t, TYPE_FLOAT, ir_unary(graph, IR_FABS, require(t, value, TYPE_FLOAT)));
}

// Each gives one of its arguments unchanged: the first, unless the second is better.
void translate_extreme(Translator *t) {
    Graph *graph = t->graph;
    const size_t less = t->pc->op == OP_MIN;
    Node *values[] = {argument(t, 0, 2), argument(t, 1, 2)};
    Edge *otherwise = split_on_ints(t, values[0], values[1]);
    Node *ints[] = {ir_unbox(graph, TYPE_INT, values[0]), ir_unbox(graph, TYPE_INT, values[1])};
    produce_as(t, TYPE_INT,
               ir_select(graph, test_that(ints[less], IF_LESS, ints[!less]), ints[1], ints[0]));
    take_other_path(t, otherwise);

    Node *floats[2];
    floats[0] = widen(t, values[0]);
    floats[1] = widen(t, values[1]);
    guard(t, test_that(floats[0], IF_ORDERED, floats[1]));
    Choice choice = choose_if(t, test_that(floats[less], IF_FLOAT_LESS, floats[!less]));
    choose_else(t, &choice, values[1]);
    produce(t, choose_end(t, &choice, values[0], TYPE_ANY));
}

void translate_make_whole(Translator *t) {
    Graph *graph = t->graph;
    Node *value = argument(t, 0, 1);
    const Test is_int = ir_is(graph, value, TYPE_INT);
    Choice choice = choose_if(t, is_int);
    choose_else(t, &choice, is_int.b);
    Node *number = ir_unbox(graph, TYPE_FLOAT, value);
    const double limit = (double)(INT64_C(1) << (SMALL_INT_BITS - 1));
    guard(t, test_that(ir_unary(graph, IR_FABS, number), IF_FLOAT_LESS, ir_float(graph, limit)));
    number = t->pc->op == OP_FLOOR ? ir_unary(graph, IR_FFLOOR, number) : number;
    produce_as(t, TYPE_INT,
               choose_end(t, &choice, ir_unary(graph, IR_FLOAT_TO_INT, number), TYPE_INT));
}

void translate_float_function(Translator *t) {
    const Op op = (Op)t->pc->op;
    Node *number = widen(t, argument(t, 0, 1));
    if (op == OP_SIN || op == OP_COS) {
        produce_from_library(t, op == OP_SIN ? (uintptr_t)sin : (uintptr_t)cos, &number, 1);
        return;
    }
    number = op == OP_SQRT ? ir_unary(t->graph, IR_FSQRT, number) : number;
    guard(t, test_that(number, IF_ORDERED, number));
    produce_as(t, TYPE_FLOAT, number);
}

static int64_t power_of_ints(uint64_t base, uint64_t exponent) {
    return wrapping_power(base, exponent);
}

void translate_power(Translator *t) {
    Graph *graph = t->graph;
    Node *base = argument(t, 0, 2);
    Node *exponent = argument(t, 1, 2);
    Edge *otherwise = split_on_ints(t, base, exponent);
    Node *operands[] = {ir_unbox(graph, TYPE_INT, base), ir_unbox(graph, TYPE_INT, exponent)};
    guard(t, ir_test_with(graph, operands[1], IF_NOT_LESS, 0));
    produce_int(t, ir_call_c(graph, IR_CALL_PURE, (uintptr_t)power_of_ints, operands, 2));
    take_other_path(t, otherwise);

    operands[0] = widen(t, base);
    operands[1] = widen(t, exponent);
    guard(t, test_that(operands[0], IF_ORDERED, operands[1]));
    produce_from_library(t, (uintptr_t)pow, operands, 2);
}

void translate_char_code(Translator *t) {
    Node *string = argument(t, 0, 2);
    produce_as(t, TYPE_INT, ascii_code(t, string, argument(t, 1, 2)));
}

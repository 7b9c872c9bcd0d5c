// The tests that decide jumps. Register a of a comparison holds the set of orders in which it
// jumps.
#include "jit/translate/translator.h"
#include "runtime/arithmetic.h"
#include "runtime/string.h"

void translate_truth_test(Translator *t) {
    Node *truth = expect(t, operand_b(t), TYPE_BOOL);
    jump_if(t, ir_test_with(t->graph, truth, t->pc->op == OP_IF_TRUE ? IF_UNEQUAL : IF_EQUAL, 0));
}

// ---- Numbers --------------------------------------------------------------------------------

Test test_of_ints(Node *a, unsigned orders, Node *b) {
    static const Condition by_orders[] = {IF_LESS,    IF_EQUAL,   IF_NOT_GREATER,
                                          IF_GREATER, IF_UNEQUAL, IF_NOT_LESS};
    return test_that(a, by_orders[orders - 1], b);
}

Test test_of_floats(Node *a, unsigned orders, Node *b) {
    const Condition condition = orders == ORDER_EQUAL  ? IF_FLOAT_EQUAL
                                : orders & ORDER_EQUAL ? IF_FLOAT_AT_MOST
                                                       : IF_FLOAT_LESS;
    return orders & ORDER_GREATER ? test_that(b, condition, a) : test_that(a, condition, b);
}

static void compare_ints(Translator *t, Node *a, Node *b) {
    jump_if(t, test_of_ints(a, t->pc->a, b));
}

// Every comparison but `!=` is false of NaN. So this tests for the orders in which the comparison
// has the other outcome than with NaN.
static void compare_floats(Translator *t, Node *a, Node *b) {
    const unsigned all = ORDER_LESS | ORDER_EQUAL | ORDER_GREATER;
    const gvm_opcode opcode = instruction_origin(t->pc)->opcode;
    const bool is_true_of_nan = opcode == GVM_OP_NE || opcode == GVM_OP_FNE;
    const bool jumps_on_nan = is_true_of_nan == ((t->pc->flags & JUMPS_IF_TRUE) != 0);
    const Test test = test_of_floats(a, jumps_on_nan ? t->pc->a ^ all : t->pc->a, b);
    jump_if(t, jumps_on_nan ? test_negated(test) : test);
}

void translate_int_test(Translator *t) {
    Node *a = expect(t, operand_b(t), TYPE_INT);
    compare_ints(t, a, expect(t, operand_c(t), TYPE_INT));
}

void translate_float_test(Translator *t) {
    Node *a = expect(t, operand_b(t), TYPE_FLOAT);
    compare_floats(t, a, float_operand_c(t));
}

static void compare_numbers(Translator *t, Node *a, Node *b) {
    Edge *otherwise = split_on_ints(t, a, b);
    compare_ints(t, ir_unbox(t->graph, TYPE_INT, a), ir_unbox(t->graph, TYPE_INT, b));
    take_other_path(t, otherwise);
    Node *left = widen(t, a);
    compare_floats(t, left, widen(t, b));
}

static bool is_number(const Node *value) {
    return node_type(value) == TYPE_INT || node_type(value) == TYPE_FLOAT;
}

// ---- Strings --------------------------------------------------------------------------------

static Node *length_of(const Translator *t, Node *string) {
    return ir_load(t->graph, PLACE_OF(string, String, length, REGION_FIXED));
}

static Node *tiny_word_of(const Translator *t, Node *string, size_t index) {
    const size_t offset = offsetof(String, tail) + index * sizeof(uint64_t);
    return ir_load(t->graph, (Place){string, NULL, offset, sizeof(uint64_t), REGION_FIXED});
}

static void jump_on_equality(Translator *t, Test is_equal) {
    jump_if(t, t->pc->a == ORDER_EQUAL ? is_equal : test_negated(is_equal));
}

// Ends the current path, on which the operands are known to be equal or not.
static void conclude_equality(Translator *t, bool is_equal) {
    const Instruction *pc = t->pc;
    go_to(t, t->activation, pc,
          is_equal == (pc->a == ORDER_EQUAL) ? instruction_target(pc) : t->pc + 1);
}

static void conclude_unequal_unless(Translator *t, Test test) {
    const Edge *otherwise = split_path(t, test_negated(test));
    conclude_equality(t, false);
    take_up(t, otherwise);
}

// Tiny strings are padded with zeros, so their words decide. Longer ones may cost fuel.
static void compare_with_string(Translator *t, Node *value, Node *string) {
    Graph *graph = t->graph;
    const Test is_string = ir_is(graph, value, TYPE_STRING);
    conclude_unequal_unless(t, is_string);
    Node *length = length_of(t, string);
    conclude_unequal_unless(t, test_that(length_of(t, is_string.b), IF_EQUAL, length));
    guard(t, ir_test_with(graph, length, IF_BELOW, STRING_TINY_SIZE));

    const size_t bytes = node_is_constant(length) ? (size_t)length->number : STRING_TINY_SIZE;
    Node *difference = ir_int(graph, 0);
    for (size_t i = 0; i * sizeof(uint64_t) < bytes && is_reachable(t); i++) {
        Node *word = tiny_word_of(t, is_string.b, i);
        difference = ir_binary(graph, IR_OR, difference,
                               ir_binary(graph, IR_XOR, word, tiny_word_of(t, string, i)));
    }
    jump_on_equality(t, ir_test_with(graph, difference, IF_EQUAL, 0));
}

// Tiny strings whose first bytes differ are in the order of those.
static void order_strings(Translator *t, Node *a, Node *b) {
    Graph *graph = t->graph;
    Node *strings[] = {a, b};
    Node *firsts[2];
    for (size_t i = 0; i < 2; i++) {
        guard(t, ir_test_with(graph, length_of(t, strings[i]), IF_BELOW, STRING_TINY_SIZE));
        firsts[i] =
            ir_load(graph, (Place){strings[i], NULL, offsetof(String, tail), 1, REGION_FIXED});
    }
    Node *is_same = ir_select(graph, test_that(a, IF_EQUAL, b), ir_int(graph, 1), ir_int(graph, 0));
    Node *differences = ir_binary(graph, IR_XOR, firsts[0], firsts[1]);
    guard(t, ir_test_with(graph, ir_binary(graph, IR_OR, differences, is_same), IF_UNEQUAL, 0));
    compare_ints(t, firsts[0], firsts[1]);
}

// ---- Values of several kinds ----------------------------------------------------------------

void translate_order_test(Translator *t) {
    Node *a = operand_b(t);
    Node *b = operand_c(t);
    if (!is_number(a) && !is_number(b)) {
        const Test is_string = ir_is(t->graph, b, TYPE_STRING);
        Edge *otherwise = split_path(t, is_string);
        order_strings(t, require(t, a, TYPE_STRING), is_string.b);
        take_other_path(t, otherwise);
    }
    compare_numbers(t, a, b);
}

// As value_is_unique(): 1 or 0.
static Node *uniqueness(Translator *t, Node *value) {
    Graph *graph = t->graph;
    const Type type = node_type(value);
    if (node_is_constant(value) || type != TYPE_ANY) {
        return ir_int(graph, node_is_constant(value)
                                 ? value_is_unique((Value){(uint64_t)value->number})
                                 : type == TYPE_BOOL || (type >= TYPE_ARRAY && type <= TYPE_BOX));
    }
    Node *yes = ir_int(graph, 1);
    Node *from_array = ir_unbox(graph, TYPE_ARRAY, value);
    Node *from_undefined = ir_binary(graph, IR_SUB, value, ir_bits(graph, VALUE_UNDEFINED.bits));
    const Test is_cell =
        test_that(from_array, IF_BELOW, ir_bits(graph, TAG_BITS(TAG_OTHER - TAG_ARRAY)));
    const Test is_immediate = test_that(from_undefined, IF_NOT_ABOVE,
                                        ir_bits(graph, VALUE_TRUE.bits - VALUE_UNDEFINED.bits));
    return ir_select(graph, is_cell, yes, ir_select(graph, is_immediate, yes, ir_int(graph, 0)));
}

void translate_identity_test(Translator *t) {
    Node *a = operand_b(t);
    Node *b = operand_c(t);
    Node *first = uniqueness(t, b);
    if (!node_equals(first, 1)) {
        Node *second = uniqueness(t, a);
        Node *either = node_equals(second, 1) ? second : ir_binary(t->graph, IR_OR, first, second);
        guard(t, ir_test_with(t->graph, either, IF_UNEQUAL, 0));
    }
    jump_on_equality(t, test_that(a, IF_EQUAL, b));
}

void translate_equality_test(Translator *t) {
    Node *a = operand_b(t);
    Node *b = operand_c(t);
    const Test is_string = ir_is(t->graph, b, TYPE_STRING);
    Edge *otherwise = split_path(t, is_string);
    compare_with_string(t, a, is_string.b);
    take_other_path(t, otherwise);

    Node *either = ir_binary(t->graph, IR_OR, uniqueness(t, a), uniqueness(t, b));
    otherwise = split_on_ints(t, a, b);
    jump_on_equality(t, test_that(a, IF_EQUAL, b));
    take_other_path(t, otherwise);
    otherwise = split_path(t, ir_test_with(t->graph, either, IF_UNEQUAL, 0));
    jump_on_equality(t, test_that(a, IF_EQUAL, b));
    take_other_path(t, otherwise);
    Node *left = widen(t, a);
    compare_floats(t, left, widen(t, b));
}

// ---- Kinds ----------------------------------------------------------------------------------

static int64_t kind_of_bits(uint64_t bits) {
    return gvm_kind_of((Value){bits});
}

// TYPE_ANY if the kind is not just one type.
static Type type_of_kind(gvm_kind kind) {
    switch (kind) {
    case GVM_BOOL:
        return TYPE_BOOL;
    case GVM_STRING:
        return TYPE_STRING;
    case GVM_ARRAY:
        return TYPE_ARRAY;
    case GVM_OBJECT:
        return TYPE_OBJECT;
    case GVM_RECORD:
        return TYPE_RECORD;
    case GVM_BOX:
        return TYPE_BOX;
    default:
        return TYPE_ANY;
    }
}

// The common types are told apart inline, and the rest by a call.
static Node *kind_of(Translator *t, Node *value, size_t tried) {
    static const struct {
        Type type;
        gvm_kind kind;
    } common[] = {{TYPE_INT, GVM_INT},
                  {TYPE_FLOAT, GVM_FLOAT},
                  {TYPE_STRING, GVM_STRING},
                  {TYPE_FUNCTION, GVM_FUNCTION},
                  {TYPE_OBJECT, GVM_OBJECT}};
    if (tried == COUNT_OF(common)) {
        if (is_reachable(t)) {
            t->graph->current->is_cold = node_type(value) == TYPE_ANY;
        }
        return ir_call_c(t->graph, IR_CALL_PURE, (uintptr_t)kind_of_bits, &value, 1);
    }
    Choice choice = choose_if(t, ir_is(t->graph, value, common[tried].type));
    choose_else(t, &choice, ir_int(t->graph, common[tried].kind));
    return choose_end(t, &choice, kind_of(t, value, tried + 1), TYPE_INT);
}

void translate_kind_test(Translator *t) {
    const gvm_kind kind = (gvm_kind)t->pc->c;
    Node *value = operand_b(t);
    const Test has_kind = kind == GVM_UNDEFINED
                              ? test_that(value, IF_EQUAL, ir_bits(t->graph, VALUE_UNDEFINED.bits))
                          : type_of_kind(kind) != TYPE_ANY
                              ? ir_is(t->graph, value, type_of_kind(kind))
                              : ir_test_with(t->graph, kind_of(t, value, 0), IF_EQUAL, kind);
    jump_if(t, t->pc->a ? has_kind : test_negated(has_kind));
}

// The elements of arrays, bytes and strings, and the fields of records.
#include "jit/translate/translator.h"
#include "runtime/sequence.h"
#include "runtime/string.h"

// An array or bytes.
typedef struct Elements {
    Node *cell;
    bool are_bytes;
} Elements;

static Elements expect_elements(Translator *t, Node *value, bool are_bytes) {
    if (are_bytes) {
        Node *cell = expect(t, value, TYPE_OTHER);
        return (Elements){require_other(t, ir_box(t->graph, TYPE_OTHER, cell), CELL_BYTES), true};
    }
    return (Elements){expect(t, value, TYPE_ARRAY), false};
}

static Node *length_of(const Translator *t, Elements elements) {
    return ir_load(t->graph, PLACE_OF(elements.cell, Sequence, length, REGION_LENGTH));
}

static Place place_at(const Translator *t, Elements elements, Node *index) {
    Node *items = ir_load(t->graph, PLACE_OF(elements.cell, Sequence, items, REGION_ITEMS));
    return elements.are_bytes ? (Place){items, index, 0, 1, REGION_BYTE}
                              : (Place){items, index, 0, sizeof(Value), REGION_ELEMENT};
}

static Node *index_below(Translator *t, Node *value, Node *length) {
    Node *index = expect(t, value, TYPE_INT);
    guard(t, test_that(index, IF_BELOW, length));
    return index;
}

static Place place_of_element(Translator *t, Elements elements, Node *index) {
    return place_at(t, elements, index_below(t, index, length_of(t, elements)));
}

// A sequence that has no journal never gets one, so this need not be tested again.
static void guard_no_journal(Translator *t, Elements elements) {
    Node *flags = ir_load(t->graph, PLACE_OF(elements.cell, Cell, flags, REGION_FIXED));
    guard(t, ir_test_with(t->graph, flags, IF_DISJOINT, CELL_JOURNALED));
}

static void guard_one_owner(Translator *t, Node *cell) {
    Node *flags = ir_load(t->graph, PLACE_OF(cell, Cell, flags, REGION_FLAGS));
    guard(t, ir_test_with(t->graph, flags, IF_DISJOINT, CELL_SHARED | CELL_JOURNALED));
}

// The handler gives the operand back, or a copy of it.
static void produce_updated(Translator *t, Type type, Node *cell) {
    if (t->pc->flags & STORES_RESULT) {
        produce_as(t, type, cell);
    }
}

// ---- Reading --------------------------------------------------------------------------------

void translate_length(Translator *t) {
    const Elements elements = expect_elements(t, operand_b(t), t->pc->op == OP_BYTES_LENGTH);
    guard_no_journal(t, elements);
    produce_as(t, TYPE_INT, length_of(t, elements));
}

void translate_get_element(Translator *t) {
    const Elements elements = expect_elements(t, operand_b(t), t->pc->op == OP_GET_BYTE);
    Node *element = ir_load(t->graph, place_of_element(t, elements, operand_c(t)));
    produce(t, elements.are_bytes ? ir_box(t->graph, TYPE_INT, element) : element);
}

void translate_find_element(Translator *t) {
    Graph *graph = t->graph;
    const Elements elements = expect_elements(t, operand_b(t), false);
    Node *index = expect(t, operand_c(t), TYPE_INT);
    Choice choice = choose_if(t, test_that(index, IF_BELOW, length_of(t, elements)));
    choose_else(t, &choice, ir_load(graph, place_at(t, elements, index)));
    guard(t, ir_test_with(graph, index, IF_BELOW, SEQUENCE_MAX_LENGTH));
    guard_no_journal(t, elements);
    produce(t, choose_end(t, &choice, ir_bits(graph, VALUE_UNDEFINED.bits), TYPE_ANY));
}

// ---- Strings --------------------------------------------------------------------------------

void translate_string_length(Translator *t) {
    Node *string = expect(t, operand_b(t), TYPE_STRING);
    produce_as(t, TYPE_INT, ir_load(t->graph, PLACE_OF(string, String, count, REGION_FIXED)));
}

Node *ascii_code(Translator *t, Node *value, Node *index) {
    Graph *graph = t->graph;
    Node *string = expect(t, value, TYPE_STRING);
    Node *count = ir_load(graph, PLACE_OF(string, String, count, REGION_FIXED));
    Node *length = ir_load(graph, PLACE_OF(string, String, length, REGION_FIXED));
    guard(t, test_that(length, IF_EQUAL, count));
    Node *position = index_below(t, index, count);
    Node *bytes = ir_load(graph, PLACE_OF(string, String, bytes, REGION_FIXED));
    Node *code = ir_load(graph, (Place){bytes, position, 0, 1, REGION_FIXED});
    guard(t, ir_test_with(graph, code, IF_BELOW, ASCII_COUNT));
    return code;
}

void translate_code_point(Translator *t) {
    Node *string = operand_b(t);
    produce_as(t, TYPE_INT, ascii_code(t, string, operand_c(t)));
}

void translate_get_character(Translator *t) {
    Node *string = operand_b(t);
    Place place = PLACE_OF(t->graph->vm, gvm_vm, characters[0], REGION_VOLATILE);
    place.index = ascii_code(t, string, operand_c(t));
    produce_as(t, TYPE_STRING, require(t, ir_load(t->graph, place), TYPE_STRING));
}

// ---- Changing a sequence --------------------------------------------------------------------

// What the sequence stores for that value.
static Node *element_form(Translator *t, Elements elements, Node *value) {
    return elements.are_bytes ? expect(t, value, TYPE_INT) : value;
}

static void set_element(Translator *t, Elements elements, Node *index, Node *value) {
    Node *element = element_form(t, elements, value);
    (elements.are_bytes ? fill : overwrite)(t, place_of_element(t, elements, index), element);
}

static void append(Translator *t, Elements elements, Node *value) {
    Graph *graph = t->graph;
    Node *element = element_form(t, elements, value);
    Node *length = length_of(t, elements);
    Node *capacity = ir_load(graph, PLACE_OF(elements.cell, Sequence, capacity, REGION_ITEMS));
    guard(t, test_that(length, IF_BELOW, capacity));
    fill(t, place_at(t, elements, length), element);
    fill(t, PLACE_OF(elements.cell, Sequence, length, REGION_LENGTH),
         ir_binary_with(graph, IR_ADD, length, 1));
}

// An operand of another type is not usual, even where a full array is.
static Elements expect_elements_or_leave(Translator *t, Node *value, bool are_bytes) {
    SlowPath *slow_path = t->slow_path;
    t->slow_path = t->is_cautious || profile_is_stubborn(t->pc) ? slow_path : NULL;
    if (slow_path && !t->slow_path) {
        slow_path->result = are_bytes ? TYPE_OTHER : TYPE_ARRAY;
    }
    const Elements elements = expect_elements(t, value, are_bytes);
    t->slow_path = slow_path;
    return elements;
}

void translate_set_element(Translator *t) {
    const Elements elements = expect_elements(t, operand_b(t), false);
    guard_no_journal(t, elements);
    Node *index = operand_c(t);
    set_element(t, elements, index, operand_d(t));
}

void translate_put_element(Translator *t) {
    const Elements elements = expect_elements_or_leave(t, operand_b(t), false);
    Node *index = expect(t, operand_c(t), TYPE_INT);
    Node *value = operand_d(t);
    Node *length = length_of(t, elements);
    const bool has_grown = t->pc->flags & HAS_MISSED;
    if (has_grown || profile_is_stubborn(t->pc) || t->is_cautious) {
        Edge *otherwise = split_path(t, test_that(index, IF_EQUAL, length));
        append(t, elements, value);
        take_other_path(t, otherwise);
    } else {
        t->slow_path = NULL;
    }
    guard_no_journal(t, elements);
    set_element(t, elements, ir_box(t->graph, TYPE_INT, index), value);
}

void translate_append(Translator *t) {
    const Elements elements = expect_elements_or_leave(t, operand_b(t), false);
    append(t, elements, operand_c(t));
    produce_updated(t, TYPE_ARRAY, elements.cell);
}

// ---- With value semantics -------------------------------------------------------------------

// The collector may have set another flag, so they are read afresh.
static void mark_shared(Translator *t, Node *cell) {
    Node *flags = ir_load(t->graph, PLACE_OF(cell, Cell, flags, REGION_VOLATILE));
    fill(t, PLACE_OF(cell, Cell, flags, REGION_FLAGS),
         ir_binary_with(t->graph, IR_OR, flags, CELL_SHARED));
}

void translate_share(Translator *t) {
    Graph *graph = t->graph;
    Node *value = operand_b(t);
    const Type type = node_type(value);
    produce(t, value);
    if (type >= TYPE_STRING) {
        mark_shared(t, ir_unbox(graph, type, value));
    } else if (type == TYPE_ANY) {
        Node *from_first = ir_unbox(graph, TYPE_STRING, value);
        Node *limit = ir_bits(graph, TAG_BITS(TAG_NAN - TAG_STRING));
        const Edge *otherwise = split_path(t, test_that(from_first, IF_BELOW, limit));
        mark_shared(t, ir_binary(graph, IR_AND, from_first, ir_bits(graph, TAG_BITS(1) - 1)));
        go_to(t, t->activation, t->pc, t->pc + 1);
        take_up(t, otherwise);
    }
}

void translate_with_element(Translator *t) {
    const bool are_bytes = t->pc->op == OP_WITH_BYTE;
    const Elements elements = expect_elements(t, operand_c(t), are_bytes);
    guard_one_owner(t, elements.cell);
    Node *index = operand_d(t);
    set_element(t, elements, index, operand_b(t));
    produce_updated(t, are_bytes ? TYPE_OTHER : TYPE_ARRAY, elements.cell);
}

void translate_with_appended(Translator *t) {
    const bool are_bytes = t->pc->op == OP_WITH_APPENDED_BYTE;
    const Elements elements = expect_elements_or_leave(t, operand_b(t), are_bytes);
    guard_one_owner(t, elements.cell);
    append(t, elements, operand_c(t));
    produce_updated(t, are_bytes ? TYPE_OTHER : TYPE_ARRAY, elements.cell);
}

// ---- Records --------------------------------------------------------------------------------

static Place place_of_member(Translator *t, Node *record) {
    const size_t number = t->pc->d;
    Node *count = ir_load(t->graph, PLACE_OF(record, Cell, extra, REGION_FIXED));
    guard(t, ir_test_with(t->graph, count, IF_GREATER, (int64_t)number));
    Place place = PLACE_OF(record, Record, fields[0], region_of_member(number));
    place.offset += number * sizeof(Value);
    return place;
}

void translate_get_slot(Translator *t) {
    produce(t, ir_load(t->graph, place_of_member(t, expect(t, operand_b(t), TYPE_RECORD))));
}

void translate_with_slot(Translator *t) {
    Node *record = expect(t, operand_b(t), TYPE_RECORD);
    guard_one_owner(t, record);
    const Place place = place_of_member(t, record);
    overwrite(t, place, operand_c(t));
    produce_updated(t, TYPE_RECORD, record);
}

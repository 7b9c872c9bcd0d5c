// The thread's side stack. It is a root, so a store to it needs no barrier.
#include "engine/threads/scheduler.h"
#include "jit/translate/translator.h"

typedef struct SideStack {
    Node *thread;
    Node *count;
} SideStack;

// A unit runs on one thread from its start to its end.
static SideStack side_stack(const Translator *t) {
    Graph *graph = t->graph;
    Node *thread = ir_load(graph, PLACE_OF(ir_address(graph, t->vm->scheduler), Scheduler, current,
                                           REGION_SIDE_STACK));
    return (SideStack){thread,
                       ir_load(graph, PLACE_OF(thread, Thread, side.count, REGION_SIDE_DEPTH))};
}

static Place place_of_entry(const Translator *t, SideStack side, Node *position) {
    Node *items = ir_load(t->graph, PLACE_OF(side.thread, Thread, side.items, REGION_SIDE_STACK));
    return (Place){items, position, 0, sizeof(Value), REGION_SIDE_ENTRY};
}

static void set_count(Translator *t, SideStack side, Node *count) {
    fill(t, PLACE_OF(side.thread, Thread, side.count, REGION_SIDE_DEPTH), count);
}

// As thread_side_entry(): a negative index counts from the top.
static Place place_at_index(Translator *t, Node *value) {
    Graph *graph = t->graph;
    Node *index = expect(t, value, TYPE_INT);
    const SideStack side = side_stack(t);
    Node *position = ir_select(graph, ir_test_with(graph, index, IF_LESS, 0),
                               ir_binary(graph, IR_ADD, side.count, index), index);
    guard(t, test_that(position, IF_BELOW, side.count));
    return place_of_entry(t, side, position);
}

void translate_side_push(Translator *t) {
    const SideStack side = side_stack(t);
    Node *value = operand_b(t);
    Node *capacity =
        ir_load(t->graph, PLACE_OF(side.thread, Thread, side.capacity, REGION_SIDE_STACK));
    guard(t, test_that(side.count, IF_BELOW, capacity));
    fill(t, place_of_entry(t, side, side.count), value);
    set_count(t, side, ir_binary_with(t->graph, IR_ADD, side.count, 1));
}

void translate_side_pop(Translator *t) {
    const SideStack side = side_stack(t);
    guard(t, ir_test_with(t->graph, side.count, IF_UNEQUAL, 0));
    Node *count = ir_binary_with(t->graph, IR_SUB, side.count, 1);
    set_count(t, side, count);
    produce(t, ir_load(t->graph, place_of_entry(t, side, count)));
}

void translate_side_depth(Translator *t) {
    produce_as(t, TYPE_INT, side_stack(t).count);
}

void translate_side_load(Translator *t) {
    produce(t, ir_load(t->graph, place_at_index(t, operand_b(t))));
}

void translate_side_store(Translator *t) {
    const Place place = place_at_index(t, operand_c(t));
    fill(t, place, operand_b(t));
}

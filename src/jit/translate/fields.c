// The members of objects. A site with few shapes tests for each, and one with many looks in the
// interpreter's own table.
#include "jit/translate/translator.h"
#include "runtime/object.h"

enum {
    MAX_TESTED_SHAPES = 6,
    CASE_SHIFT = 4
};

_Static_assert(sizeof(ShapeCase) == 1 << CASE_SHIFT, "a case is found by a shift");

static Node *shape_in(const Translator *t, Node *object) {
    return ir_load(t->graph, place_of_shape(object));
}

static Node *slots_of(const Translator *t, Node *object) {
    return ir_load(t->graph, PLACE_OF(object, Object, slots, REGION_SLOTS));
}

Place place_of_field(const Translator *t, Node *object, size_t slot) {
    return (Place){slots_of(t, object), NULL, slot * sizeof(Value), sizeof(Value),
                   region_of_field(slot)};
}

static Node *with_shape(Translator *t, Node *value, ShapeId shape) {
    Node *object = expect(t, value, TYPE_OBJECT);
    guard(t, ir_test_with(t->graph, shape_in(t, object), IF_EQUAL, shape));
    return object;
}

static void guard_room(Translator *t, Node *object, size_t slots) {
    Node *room = ir_load(t->graph, PLACE_OF(object, Cell, room, REGION_ROOM));
    guard(t, ir_test_with(t->graph, room, IF_NOT_LESS, (int64_t)slots));
}

// ---- One shape ------------------------------------------------------------------------------

static void read_field(Translator *t, Node *object, const ShapeCase *known) {
    produce(t, known->slot == CASE_ABSENT
                   ? ir_bits(t->graph, VALUE_UNDEFINED.bits)
                   : ir_load(t->graph, place_of_field(t, object, known->slot)));
}

static void write_field(Translator *t, Node *object, const ShapeCase *known) {
    if (known->next_shape == known->shape) {
        overwrite(t, place_of_field(t, object, known->slot), operand_c(t));
        return;
    }
    guard_room(t, object, known->slot + 1);
    fill(t, place_of_field(t, object, known->slot), operand_c(t));
    fill(t, place_of_shape(object), ir_int(t->graph, known->next_shape));
}

static void read_callee(Translator *t, Node *object, const ShapeCase *known) {
    if (known->slot != CASE_METHOD) {
        read_field(t, object, known);
        return;
    }
    guard(t, test_that(operand_b(t), IF_EQUAL, value_of(t, t->pc->c)));
    produce(t, ir_bits(t->graph, known->callee.bits));
}

static void follow_plan(Translator *t, Node *object, const ShapeCase *known) {
    const Plan *plan = known->plan;
    if (plan->next_shape == SHAPE_NONE) {
        return;
    }
    guard_room(t, object, plan->slot_count);
    for (const PlannedStore *store = plan->stores; store < plan->stores + plan->count; store++) {
        Node *value = store->is_constant ? ir_bits(t->graph, store->constant.bits)
                                         : value_of(t, store->place);
        const bool is_new = store->slot >= shape_numbered(t->vm, plan->shape)->slot_count;
        (is_new ? fill : overwrite)(t, place_of_field(t, object, store->slot), value);
    }
    fill(t, place_of_shape(object), ir_int(t->graph, plan->next_shape));
    go_to(t, t->activation, t->pc, instruction_target(t->pc));
}

static ShapeCase only_case(const Instruction *pc) {
    return (ShapeCase){
        .shape = pc->field.shape, .next_shape = pc->field.next_shape, .slot = pc->field.slot};
}

void translate_get_field(Translator *t) {
    const ShapeCase known = only_case(t->pc);
    read_field(t, with_shape(t, operand_b(t), known.shape), &known);
}

void translate_set_field(Translator *t) {
    const ShapeCase known = only_case(t->pc);
    write_field(t, with_shape(t, operand_b(t), known.shape), &known);
}

void translate_get_method(Translator *t) {
    const ShapeCase known = {.slot = CASE_METHOD, .callee = t->pc->constant};
    read_callee(t, with_shape(t, operand_b(t), (ShapeId)t->pc->d), &known);
}

void translate_find_scope(Translator *t) {
    produce_as(t, TYPE_OBJECT, with_shape(t, value_of(t, 0), (ShapeId)t->pc->d));
}

// ---- A few shapes ---------------------------------------------------------------------------

typedef void (*CaseAction)(Translator *t, Node *object, const ShapeCase *known);

typedef struct Cases {
    const ShapeCase *items[MAX_TESTED_SHAPES];
    size_t count;
} Cases;

// A class's method may change, so only a table gives it. False if the cases will not do.
static bool list_cases(const ShapeCache *cache, Cases *cases) {
    cases->count = 0;
    for (size_t i = 0; cache && cache->count > 0 && i <= cache->mask; i++) {
        const ShapeCase *known = &cache->cases[i];
        if (known->shape == SHAPE_NONE) {
            continue;
        }
        if (cases->count == MAX_TESTED_SHAPES || known->slot == CASE_CLASS_METHOD) {
            return false;
        }
        cases->items[cases->count++] = known;
    }
    return true;
}

// As the shapes of a family are, for a member that they all inherit.
static bool are_alike(const ShapeCase *a, const ShapeCase *b) {
    return a->slot == b->slot && a->next_shape == a->shape && b->next_shape == b->shape &&
           (a->slot != CASE_METHOD || value_same(a->callee, b->callee));
}

// Takes the last case out with all that are like it, and gives the test for them.
static Test take_group(const Translator *t, Cases *cases, Node *shape) {
    const ShapeCase *leader = cases->items[--cases->count];
    for (size_t i = cases->count; i-- > 0;) {
        if (are_alike(leader, cases->items[i])) {
            const Test is_alike = ir_test_with(t->graph, shape, IF_EQUAL, cases->items[i]->shape);
            shape = ir_select(t->graph, is_alike, ir_int(t->graph, leader->shape), shape);
            cases->items[i] = cases->items[--cases->count];
        }
    }
    return ir_test_with(t->graph, shape, IF_EQUAL, leader->shape);
}

static void dispatch(Translator *t, Cases cases, CaseAction act) {
    Node *object = expect(t, operand_b(t), TYPE_OBJECT);
    Node *shape = shape_in(t, object);
    guard(t, ir_test_with(t->graph, ir_int(t->graph, (int64_t)cases.count), IF_UNEQUAL, 0));
    while (cases.count > 0) {
        const ShapeCase *known = cases.items[cases.count - 1];
        const Test is_in_group = take_group(t, &cases, shape);
        if (cases.count == 0) {
            guard(t, is_in_group);
            act(t, object, known);
        } else {
            Edge *otherwise = split_path(t, is_in_group);
            act(t, object, known);
            take_other_path(t, otherwise);
        }
    }
}

// ---- Many shapes ----------------------------------------------------------------------------

// The table goes on learning, so it is read afresh each time.
#define LOAD_FROM_TABLE(t, pointer, Struct, member)                                                \
    ir_load((t)->graph, PLACE_OF(pointer, Struct, member, REGION_VOLATILE))

static Node *look_up_case(Translator *t, Node *object) {
    Graph *graph = t->graph;
    Node *cache = ir_address(graph, t->pc->cache);
    Node *shape = shape_in(t, object);
    Node *position = ir_binary(graph, IR_AND, shape, LOAD_FROM_TABLE(t, cache, ShapeCache, mask));
    Node *offset = ir_binary_with(graph, IR_SHL, position, CASE_SHIFT);
    Node *known = ir_binary(graph, IR_ADD, offset, LOAD_FROM_TABLE(t, cache, ShapeCache, cases));
    guard(t, test_that(LOAD_FROM_TABLE(t, known, ShapeCase, shape), IF_EQUAL, shape));
    return known;
}

Place place_of_any_field(const Translator *t, Node *object, Node *slot) {
    return (Place){slots_of(t, object), slot, 0, sizeof(Value), REGION_ANY_FIELD};
}

void translate_get_field_poly(Translator *t) {
    Cases cases;
    if (list_cases(t->pc->cache, &cases)) {
        dispatch(t, cases, read_field);
        return;
    }
    Node *object = expect(t, operand_b(t), TYPE_OBJECT);
    Node *slot = LOAD_FROM_TABLE(t, look_up_case(t, object), ShapeCase, slot);
    Choice choice = choose_if(t, ir_test_with(t->graph, slot, IF_UNEQUAL, CASE_ABSENT));
    choose_else(t, &choice, ir_load(t->graph, place_of_any_field(t, object, slot)));
    produce(t, choose_end(t, &choice, ir_bits(t->graph, VALUE_UNDEFINED.bits), TYPE_ANY));
}

void translate_set_field_poly(Translator *t) {
    Cases cases;
    if (list_cases(t->pc->cache, &cases)) {
        dispatch(t, cases, write_field);
        return;
    }
    Node *value = operand_c(t);
    Node *object = expect(t, operand_b(t), TYPE_OBJECT);
    Node *known = look_up_case(t, object);
    Node *slot = LOAD_FROM_TABLE(t, known, ShapeCase, slot);
    Node *next = LOAD_FROM_TABLE(t, known, ShapeCase, next_shape);
    Edge *otherwise = split_path(t, test_that(next, IF_EQUAL, shape_in(t, object)));
    overwrite(t, place_of_any_field(t, object, slot), value);
    take_other_path(t, otherwise);
    guard(t,
          test_that(slot, IF_BELOW, ir_load(t->graph, PLACE_OF(object, Cell, room, REGION_ROOM))));
    fill(t, place_of_any_field(t, object, slot), value);
    fill(t, place_of_shape(object), next);
}

void translate_get_method_poly(Translator *t) {
    Graph *graph = t->graph;
    Cases cases;
    if (list_cases(t->pc->cache, &cases)) {
        dispatch(t, cases, read_callee);
        return;
    }
    Node *object = expect(t, operand_b(t), TYPE_OBJECT);
    Node *known = look_up_case(t, object);
    Node *slot = LOAD_FROM_TABLE(t, known, ShapeCase, slot);
    Edge *otherwise = split_path(t, ir_test_with(graph, slot, IF_BELOW, CASE_ABSENT));
    produce(t, ir_load(graph, place_of_any_field(t, object, slot)));
    take_other_path(t, otherwise);

    guard(t, test_that(operand_b(t), IF_EQUAL, value_of(t, t->pc->c)));
    Node *epoch = LOAD_FROM_TABLE(t, ir_address(graph, t->pc->cache), ShapeCache, epoch);
    guard(t, test_that(epoch, IF_EQUAL, LOAD_FROM_TABLE(t, graph->vm, gvm_vm, class_epoch)));
    produce(t, LOAD_FROM_TABLE(t, known, ShapeCase, callee));
}

// Only a few plans are worth their code.
void translate_set_members(Translator *t) {
    Cases cases;
    list_cases(&t->pc->members->plans, &cases);
    dispatch(t, cases, follow_plan);
}

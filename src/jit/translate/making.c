// Making values, as engine/interpret/handlers/making.h does.
#include "jit/translate/translator.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

// A cell of that size, with the instruction's row of values in it. `row` is the place of the first.
static Node *new_cell_with_row(Translator *t, Cell header, size_t size, Place row, size_t count) {
    for (size_t i = 0; i < count; i++) {
        value_of(t, t->pc->b + i);
    }
    row.base = ir_allocate(t->graph, header, heap_rounded(size), checkpoint(t));
    const bool is_record = header.kind == CELL_RECORD;
    for (size_t i = 0; i < count; i++, row.offset += sizeof(Value)) {
        row.region = is_record ? region_of_member(i) : row.region;
        fill(t, row, value_of(t, t->pc->b + i));
    }
    return row.base;
}

static size_t row_size(const Translator *t) {
    return t->pc->c * sizeof(Value);
}

void translate_new_box(Translator *t) {
    const Place value = PLACE_OF(NULL, Box, value, REGION_BOX);
    produce_as(t, TYPE_BOX, new_cell_with_row(t, (Cell){.kind = CELL_BOX}, sizeof(Box), value, 1));
}

void translate_new_closure(Translator *t) {
    const Code *code = t->pc->code;
    const Cell header = {.kind = CELL_CLOSURE, .extra = code->prototype.pattern};
    Node *closure = new_cell_with_row(t, header, sizeof(Closure) + row_size(t),
                                      PLACE_OF(NULL, Closure, captures[0], REGION_FIXED), t->pc->c);
    fill(t, PLACE_OF(closure, Closure, prototype, REGION_FIXED), ir_address(t->graph, code));
    produce_as(t, TYPE_FUNCTION, closure);
}

void translate_new_array(Translator *t) {
    Graph *graph = t->graph;
    Node *array = new_cell_with_row(t, (Cell){.kind = CELL_ARRAY}, sequence_cell_size(row_size(t)),
                                    PLACE_OF(NULL, Sequence, tail[0], REGION_ELEMENT), t->pc->c);
    const size_t capacity = ((size_t)array->offset - sizeof(Sequence)) / sizeof(Value);
    fill(t, PLACE_OF(array, Sequence, length, REGION_LENGTH), ir_int(graph, t->pc->c));
    fill(t, PLACE_OF(array, Sequence, capacity, REGION_ITEMS), ir_int(graph, (int64_t)capacity));
    fill(t, PLACE_OF(array, Sequence, items, REGION_ITEMS),
         ir_binary_with(graph, IR_ADD, array, sizeof(Sequence)));
    produce_as(t, TYPE_ARRAY, array);
}

void translate_new_record(Translator *t) {
    const Cell header = {.kind = CELL_RECORD, .extra = t->pc->c};
    Node *record = new_cell_with_row(t, header, sizeof(Record) + row_size(t),
                                     PLACE_OF(NULL, Record, fields[0], REGION_MEMBER), t->pc->c);
    fill(t, PLACE_OF(record, Record, layout, REGION_FIXED), ir_address(t->graph, t->pc->layout));
    produce_as(t, TYPE_RECORD, record);
}

static void new_object(Translator *t, AllocSiteId site) {
    const size_t room = alloc_site_room(t->vm, site);
    Object model = {.cell = {.kind = CELL_OBJECT}};
    object_init(&model, site, room);
    Node *object = ir_allocate(t->graph, model.cell, object_size(room), checkpoint(t));
    fill(t, PLACE_OF(object, Object, slots, REGION_SLOTS),
         ir_binary_with(t->graph, IR_ADD, object, sizeof(Object)));
    produce_as(t, TYPE_OBJECT, object);
}

void translate_new_object(Translator *t) {
    new_object(t, t->pc->site);
}

// Any site would be right, but the constructor's has the right room. The call that follows may
// know which constructor that is.
static const Code *likely_constructor(const Instruction *pc) {
    const Code *code = code_of(pc);
    for (const Instruction *call = pc + 1; call < code->entry + code->length; call++) {
        if (instruction_calls(call) && call->has_receiver && call->receiver == pc->a) {
            return known_callee(call);
        }
    }
    return NULL;
}

void translate_new_receiver(Translator *t) {
    const bool is_constant = t->pc->op == OP_NEW_RECEIVER_K;
    const Code *constructor = is_constant ? NULL : likely_constructor(t->pc);
    const AllocSiteId site = is_constant ? t->pc->site : constructor ? constructor->site : 0;
    guard(t, ir_test_with(t->graph, ir_int(t->graph, site), IF_UNEQUAL, ALLOC_SITE_NONE));
    if (is_reachable(t)) {
        new_object(t, site);
    }
}

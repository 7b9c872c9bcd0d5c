// Making values straight from the heap's free lists, as engine/interpret/handlers/making.h does.
#include "jit/translate/translator.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

static Ref take_cell(Translator *t, Cell header, size_t size) {
    const Ir *ir = t->ir;
    gvm_vm *vm = t->unit->vm;
    Ref list = ir_address(ir, &vm->heap.free[heap_size_class(size)]);
    Ref cell = ir_load(ir, ir->pointer, list, 0, REGION_FREE_LIST);
    guard(t, LLVMBuildIsNotNull(ir->builder, cell, ""));
    ir_store(ir, ir_load(ir, ir->pointer, cell, offsetof(FreeCell, next), REGION_ANY), list, 0,
             REGION_FREE_LIST);

    uint32_t first_word;
    memcpy(&first_word, &header, sizeof first_word);
    ir_store(ir, ir_i32(ir, first_word), cell, 0, REGION_HEADER);
    ir_store(ir, ir_load(ir, ir->i8, ir_address(ir, &vm->collector.epoch), 0, REGION_VM), cell,
             offsetof(Cell, mark), REGION_HEADER);
    ir_store(ir, ir_i32(ir, header.extra), cell, offsetof(Cell, extra), REGION_EXTRA);
    checkpoint_drop(t);
    return cell;
}

// A cell that ends with the instruction's row of values, which start at `offset`.
static Ref take_cell_with_row(Translator *t, Cell header, size_t offset, size_t count,
                              Region region) {
    Ref cell = take_cell(t, header, offset + count * sizeof(Value));
    for (size_t i = 0; i < count; i++) {
        ir_store(t->ir, slot_box(t, slot_of(t, t->pc->b + i)), cell, offset + i * sizeof(Value),
                 region);
    }
    return cell;
}

static void new_closure(Translator *t) {
    const Code *code = t->pc->code;
    Slot closure = slot_typed(
        TYPE_FUNCTION,
        take_cell_with_row(t, (Cell){.kind = CELL_CLOSURE, .extra = code->prototype.pattern},
                           sizeof(Closure), t->pc->c, REGION_FIXED));
    ir_store(t->ir, ir_address(t->ir, code), closure.raw, offsetof(Closure, prototype),
             REGION_POINTER);
    closure.code = code;
    produce(t, closure);
}

static void new_array(Translator *t) {
    const Ir *ir = t->ir;
    const size_t count = t->pc->c;
    const size_t room = sequence_cell_size(count * sizeof(Value)) - sizeof(Sequence);
    const Cell header = {.kind = CELL_ARRAY};
    Ref array = count > 0 ? take_cell_with_row(t, header, sizeof(Sequence), count, REGION_ELEMENT)
                          : take_cell(t, header, sizeof(Sequence) + room);
    ir_store(ir, ir_i32(ir, (uint32_t)count), array, offsetof(Sequence, length), REGION_LENGTH);
    ir_store(ir, ir_i32(ir, (uint32_t)(room / sizeof(Value))), array, offsetof(Sequence, capacity),
             REGION_LENGTH);
    ir_store(ir, ir_offset(ir, array, sizeof(Sequence)), array, offsetof(Sequence, items),
             REGION_POINTER);
    produce(t, slot_typed(TYPE_ARRAY, array));
}

static void new_record(Translator *t) {
    const Cell header = {.kind = CELL_RECORD, .extra = t->pc->c};
    Slot record = slot_typed(TYPE_RECORD,
                             take_cell_with_row(t, header, sizeof(Record), t->pc->c, REGION_FIELD));
    ir_store(t->ir, ir_address(t->ir, t->pc->layout), record.raw, offsetof(Record, layout),
             REGION_POINTER);
    record.size = t->pc->c;
    produce(t, record);
}

static void new_object(Translator *t, AllocSiteId site) {
    const uint32_t room = (uint32_t)alloc_site_room(t->unit->vm, site);
    Object model = {.cell = {.kind = CELL_OBJECT}};
    object_init(&model, site, room);
    const Cell header = model.cell;
    Slot object =
        slot_typed(TYPE_OBJECT, take_cell(t, header, sizeof(Object) + room * sizeof(Value)));
    ir_store(t->ir, ir_offset(t->ir, object.raw, sizeof(Object)), object.raw,
             offsetof(Object, slots), REGION_POINTER);
    object.size = room;
    object.shape = SHAPE_EMPTY + 1;
    produce(t, object);
}

bool translate_making(Translator *t) {
    switch (t->pc->op) {
    case OP_NEW_BOX:
        produce(t, slot_typed(TYPE_BOX, take_cell_with_row(t, (Cell){.kind = CELL_BOX},
                                                           offsetof(Box, value), 1, REGION_BOX)));
        return true;
    case OP_NEW_CLOSURE:
        new_closure(t);
        return true;
    case OP_NEW_ARRAY:
        new_array(t);
        return true;
    case OP_NEW_RECORD:
        new_record(t);
        return true;
    case OP_NEW_OBJECT:
    case OP_NEW_RECEIVER_K:
        new_object(t, t->pc->site);
        return true;
    default:
        return false;
    }
}

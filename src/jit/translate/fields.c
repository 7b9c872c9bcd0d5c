// Reading and changing the fields of objects.
#include "jit/translate/translator.h"
#include "runtime/object.h"

static Ref shape_in(const Translator *t, Ref object) {
    return ir_load(t->ir, t->ir->i32, object, offsetof(Cell, extra), REGION_EXTRA);
}

static Slot with_shape(Translator *t, Slot slot, ShapeId shape) {
    slot = expect(t, slot, TYPE_OBJECT);
    if (slot.shape != shape + 1 && t->reachable) {
        guard(t, ir_compare_with(t->ir, LLVMIntEQ, shape_in(t, slot.raw), shape));
        slot.shape = shape + 1;
        share_facts(t, &slot);
    }
    return slot;
}

static Ref field_address(const Translator *t, Slot object, Ref number) {
    Ref slots = ir_load(t->ir, t->ir->pointer, object.raw, offsetof(Object, slots), REGION_POINTER);
    return ir_index(t->ir, slots, number, sizeof(Value));
}

static Ref cached_field(Translator *t) {
    const FieldSlot field = t->pc->field;
    return field_address(t, with_shape(t, operand_b(t), field.shape), ir_i64(t->ir, field.slot));
}

// For the shapes in the instruction's cache that have the field.
static Ref polymorphic_field(Translator *t) {
    const Ir *ir = t->ir;
    const FieldCache *cache = t->pc->cache;
    const Slot object = expect(t, operand_b(t), TYPE_OBJECT);
    Ref shape = object.shape ? ir_i32(ir, object.shape - 1) : shape_in(t, object.raw);
    Ref number = ir_i64(ir, FIELD_ABSENT);
    for (size_t i = 0; i < cache->count; i++) {
        const FieldCase *known = &cache->cases[i];
        if (known->next_shape == known->field.shape) {
            number = ir_select(ir, ir_compare_with(ir, LLVMIntEQ, shape, known->field.shape),
                               ir_i64(ir, known->field.slot), number);
        }
    }
    guard(t, ir_compare_with(ir, LLVMIntNE, number, FIELD_ABSENT));
    return field_address(t, object, number);
}

static void add_field(Translator *t) {
    const Ir *ir = t->ir;
    const FieldSlot field = t->pc->field;
    Slot object = with_shape(t, operand_b(t), field.shape);
    if (object.size <= field.slot) {
        Ref room = ir_load(ir, ir->i8, object.raw, offsetof(Cell, room), REGION_HEADER);
        guard(t, ir_compare_with(ir, LLVMIntUGT, room, field.slot));
    }
    ir_store(ir, slot_box(t, slot_of(t, t->pc->c)),
             field_address(t, object, ir_i64(ir, field.slot)), 0, REGION_FIELD);
    ir_store(ir, ir_i32(ir, t->pc->d), object.raw, offsetof(Cell, extra), REGION_EXTRA);
    forget_shapes(t, field.shape + 1);
    object.shape = t->pc->d + 1;
    share_facts(t, &object);
    checkpoint_drop(t);
}

bool translate_field(Translator *t) {
    const Instruction *pc = t->pc;
    Ref address;
    switch (pc->op) {
    case OP_GET_FIELD:
    case OP_GET_FIELD_POLY:
        address = pc->op == OP_GET_FIELD ? cached_field(t) : polymorphic_field(t);
        produce(t, slot_any(ir_load(t->ir, t->ir->i64, address, 0, REGION_FIELD)));
        return true;
    case OP_SET_FIELD:
    case OP_SET_FIELD_POLY:
        address = pc->op == OP_SET_FIELD ? cached_field(t) : polymorphic_field(t);
        store_in_cell(t, slot_box(t, slot_of(t, pc->c)), address, REGION_FIELD);
        return true;
    case OP_ADD_FIELD:
        add_field(t);
        return true;
    case OP_FIND_SCOPE:
        produce(t, with_shape(t, *slot_of(t, 0), pc->d));
        return true;
    default:
        return false;
    }
}

// Reading and changing the fields of objects.
#include "jit/translate/translator.h"
#include "runtime/object.h"

static Ref shape_in(const Translator *t, Ref object) {
    return ir_load(t->ir, LLVMInt16TypeInContext(t->ir->context), object, offsetof(Object, shape),
                   REGION_EXTRA);
}

static Slot with_shape(Translator *t, Slot slot, ShapeId shape) {
    slot = expect(t, slot, TYPE_OBJECT);
    if (slot.shape != shape + 1U && t->reachable) {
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
    ir_store(ir, LLVMConstInt(LLVMInt16TypeInContext(ir->context), field.next_shape, false),
             object.raw, offsetof(Object, shape), REGION_EXTRA);
    forget_shapes(t, field.shape + 1);
    object.shape = field.next_shape + 1U;
    share_facts(t, &object);
    checkpoint_drop(t);
}

bool translate_field(Translator *t) {
    const Instruction *pc = t->pc;
    switch (pc->op) {
    case OP_GET_FIELD:
        produce(t, slot_any(ir_load(t->ir, t->ir->i64, cached_field(t), 0, REGION_FIELD)));
        return true;
    case OP_SET_FIELD: {
        Ref address = cached_field(t);
        store_in_cell(t, slot_box(t, slot_of(t, pc->c)), address, REGION_FIELD);
        return true;
    }
    case OP_GET_METHOD:
    case OP_GET_OWN_METHOD: {
        const Slot object = with_shape(t, operand_b(t), (ShapeId)pc->d);
        guard(t,
              ir_compare(t->ir, LLVMIntEQ, slot_box(t, &object), slot_box(t, slot_of(t, pc->c))));
        produce(t, slot_constant(t, pc->constant));
        return true;
    }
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

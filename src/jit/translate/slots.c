// What is known of values, and moving them between their boxed and raw forms.
#include "jit/translate/translator.h"

static uint64_t tag_bits_of(Type type) {
    return TAG_BITS(TAG_STRING + (type - TYPE_STRING));
}

Slot slot_any(Ref boxed) {
    return (Slot){.boxed = boxed};
}

Slot slot_typed(Type type, Ref raw) {
    return (Slot){.raw = raw, .type = type, .size = type == TYPE_INT ? SMALL_INT_BITS : 0};
}

Slot slot_int(Ref raw, uint32_t bits) {
    return (Slot){.raw = raw, .type = TYPE_INT, .size = bits};
}

Slot slot_constant(const Translator *t, Value value) {
    Slot slot = {0};
    if (value_is_small(value)) {
        const int64_t number = value_small(value);
        slot = slot_int(ir_i64(t->ir, (uint64_t)number), 1);
        for (int64_t rest = number < 0 ? ~number : number; rest > 0; rest /= 2) {
            slot.size++;
        }
    } else if (value_is_float(value)) {
        slot = slot_typed(TYPE_FLOAT, LLVMConstReal(t->ir->f64, value_float(value)));
    } else if (value_is_cell(value) &&
               (!value_has_tag(value, TAG_OTHER) || value_is_other(value, CELL_BYTES))) {
        slot = slot_typed((Type)(TYPE_STRING + (value.bits >> TAG_SHIFT) - TAG_STRING),
                          ir_address(t->ir, value_pointer(value)));
        slot.code = value_code(value);
    }
    slot.boxed = ir_i64(t->ir, value.bits);
    return slot;
}

// Boxing afresh spares a machine register for the boxed form.
Ref slot_box(const Translator *t, const Slot *slot) {
    const Ir *ir = t->ir;
    if (slot->type == TYPE_ANY || (slot->boxed && LLVMIsAConstantInt(slot->boxed))) {
        return slot->boxed;
    }
    if (slot->type == TYPE_FLOAT) {
        return ir_cast(ir, LLVMBitCast, slot->raw, ir->i64);
    }
    if (slot->type == TYPE_INT) {
        return ir_binary_with(ir, LLVMAdd, slot->raw, SMALL_INT_BIAS);
    }
    return ir_binary_with(ir, LLVMAdd, ir_cast(ir, LLVMPtrToInt, slot->raw, ir->i64),
                          tag_bits_of(slot->type));
}

// NaN does not pass for a float here, and bytes pass as any TAG_OTHER.
Ref boxed_is(const Translator *t, Ref boxed, Type type) {
    if (type == TYPE_INT) {
        return ir_compare_with(t->ir, LLVMIntUGE, boxed, SMALL_INT_FLOOR);
    }
    if (type == TYPE_FLOAT) {
        Ref number = boxed_open(t, boxed, TYPE_FLOAT);
        return LLVMBuildFCmp(t->ir->builder, LLVMRealORD, number, number, "");
    }
    return ir_compare_with(t->ir, LLVMIntULT,
                           ir_binary_with(t->ir, LLVMSub, boxed, tag_bits_of(type)), TAG_BITS(1));
}

Ref boxed_open(const Translator *t, Ref boxed, Type type) {
    const Ir *ir = t->ir;
    if (type == TYPE_INT) {
        return ir_binary_with(ir, LLVMSub, boxed, SMALL_INT_BIAS);
    }
    if (type == TYPE_FLOAT) {
        return ir_cast(ir, LLVMBitCast, boxed, ir->f64);
    }
    return ir_cast(ir, LLVMIntToPtr, ir_binary_with(ir, LLVMSub, boxed, tag_bits_of(type)),
                   ir->pointer);
}

// ---- Registers ------------------------------------------------------------------------------

Slot *slot_at(Translator *t, size_t number) {
    Slot *slot = &t->state.slots[number];
    if (!slot->boxed && !slot->raw) {
        slot->boxed = ir_load(t->ir, t->ir->i64, t->base, number * sizeof(Value), REGION_FRAME);
    }
    return slot;
}

Slot *slot_of(Translator *t, size_t local_number) {
    return slot_at(t, t->activation->offset + local_number);
}

Slot operand_b(Translator *t) {
    return *slot_of(t, t->pc->b);
}

Slot operand_c(Translator *t) {
    return t->pc->flags & WITH_CONSTANT ? slot_constant(t, t->pc->constant) : *slot_of(t, t->pc->c);
}

Slot operand_d(Translator *t) {
    return *slot_of(t, t->pc->d);
}

Slot operand_folded(Translator *t) {
    const Ir *ir = t->ir;
    return t->pc->is_folded
               ? slot_any(ir_load(ir, ir->i64, ir_address(ir, &t->pc->constant), 0, REGION_GLOBAL))
               : slot_constant(t, t->pc->constant);
}

void share_facts(Translator *t, const Slot *slot) {
    for (size_t i = 0; i < t->state.count; i++) {
        Slot *other = &t->state.slots[i];
        if (other->raw == slot->raw || (slot->boxed && other->boxed == slot->boxed)) {
            const bool is_dirty = other->is_dirty;
            *other = *slot;
            other->is_dirty = is_dirty;
        }
    }
}

Slot expect(Translator *t, Slot slot, Type type) {
    const Ir *ir = t->ir;
    if (slot.type == type) {
        return slot;
    }
    if (slot.type != TYPE_ANY || LLVMIsAConstantInt(slot.boxed)) {
        guard(t, LLVMConstInt(ir->i1, false, false));
        return slot_typed(type, boxed_open(t, LLVMGetUndef(ir->i64), type));
    }
    guard(t, boxed_is(t, slot.boxed, type));
    Slot typed = slot_typed(type, boxed_open(t, slot.boxed, type));
    if (type == TYPE_BYTES) {
        Ref kind = ir_load(ir, ir->i8, typed.raw, offsetof(Cell, kind), REGION_HEADER);
        guard(t, ir_compare_with(ir, LLVMIntEQ, kind, CELL_BYTES));
    }
    typed.boxed = slot.boxed;
    share_facts(t, &typed);
    hint_invariant(t, slot.boxed, type);
    return typed;
}

void assign(Translator *t, size_t local_number, Slot slot) {
    slot.is_dirty = true;
    t->state.slots[t->activation->offset + local_number] = slot;
}

void produce(Translator *t, Slot slot) {
    assign(t, t->pc->a, slot);
}

void forget_shapes(Translator *t, uint32_t shape) {
    for (size_t i = 0; i < t->state.count; i++) {
        if (shape == 0 || t->state.slots[i].shape == shape) {
            t->state.slots[i].shape = 0;
        }
    }
}

State state_copy(const Translator *t, const State *state) {
    State copy = *state;
    copy.slots = arena_allocate(t->arena, state->count, sizeof *copy.slots);
    memcpy(copy.slots, state->slots, state->count * sizeof *copy.slots);
    return copy;
}

void state_restore(Translator *t, const State *state) {
    memcpy(t->state.slots, state->slots, state->count * sizeof *state->slots);
    t->state.count = state->count;
    t->state.ticks = state->ticks;
}

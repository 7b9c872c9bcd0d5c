// Reading and changing what cells hold: elements, records, boxes and captures.
#include "jit/translate/translator.h"
#include "runtime/sequence.h"
#include "runtime/string.h"

static Ref load_count(const Translator *t, Ref cell, size_t offset, Region region) {
    return ir_cast(t->ir, LLVMZExt, ir_load(t->ir, t->ir->i32, cell, offset, region), t->ir->i64);
}

static void produce_loaded(Translator *t, Ref pointer, size_t offset, Region region) {
    produce(t, slot_any(ir_load(t->ir, t->ir->i64, pointer, offset, region)));
}

void store_in_cell(Translator *t, Ref value, Ref address, Region region) {
    const Ir *ir = t->ir;
    gvm_vm *vm = t->unit->vm;
    Ref marking = ir_load(ir, ir->i8, ir_address(ir, &vm->collector.marking), 0, REGION_VM);
    Block barrier = ir_block(ir);
    ir_continue_if(ir, ir_compare_with(ir, LLVMIntEQ, marking, 0), barrier);
    Block after = ir_here(ir);
    ir_enter(ir, barrier);
    ir_call_aside(t->ir, (uintptr_t)t->services->mark, vm,
                  ir_load(ir, ir->i64, address, 0, region));
    ir_jump(ir, after);
    ir_enter(ir, after);
    ir_store(ir, value, address, 0, region);
    checkpoint_drop(t);
}

static void guard_lacks(Translator *t, Ref cell, unsigned unwanted) {
    Ref flags = ir_load(t->ir, t->ir->i8, cell, offsetof(Cell, flags), REGION_HEADER);
    guard(t, ir_compare_with(t->ir, LLVMIntEQ, ir_binary_with(t->ir, LLVMAnd, flags, unwanted), 0));
}

// ---- Sequences ------------------------------------------------------------------------------

static Ref length_of(const Translator *t, Slot sequence) {
    return load_count(t, sequence.raw, offsetof(Sequence, length), REGION_LENGTH);
}

static Ref address_in(const Translator *t, Slot sequence, Ref index) {
    Ref items =
        ir_load(t->ir, t->ir->pointer, sequence.raw, offsetof(Sequence, items), REGION_POINTER);
    return ir_index(t->ir, items, index, sequence.type == TYPE_ARRAY ? sizeof(Value) : 1);
}

// As in the interpreter, one comparison shows that an index is an int and in range.
static Ref index_below(Translator *t, Slot index, Ref length) {
    Ref raw = index.type == TYPE_INT ? index.raw : boxed_open(t, slot_box(t, &index), TYPE_INT);
    guard(t, ir_compare(t->ir, LLVMIntULT, raw, length));
    if (index.type == TYPE_ANY && t->reachable) {
        Slot typed = slot_int(raw, 32);
        typed.boxed = index.boxed;
        share_facts(t, &typed);
        hint_invariant(t, index.boxed, TYPE_INT);
    }
    return raw;
}

static Ref element_address(Translator *t, Slot sequence, Slot index) {
    return address_in(t, sequence, index_below(t, index, length_of(t, sequence)));
}

// What the sequence stores for that value.
static Ref element_form(Translator *t, Slot sequence, Slot value) {
    if (sequence.type == TYPE_ARRAY) {
        return slot_box(t, &value);
    }
    return ir_cast(t->ir, LLVMTrunc, expect(t, value, TYPE_INT).raw, t->ir->i8);
}

static void get_element(Translator *t, Type type) {
    const Ir *ir = t->ir;
    const Slot sequence = expect(t, operand_b(t), type);
    Ref address = element_address(t, sequence, operand_c(t));
    if (type == TYPE_ARRAY) {
        produce_loaded(t, address, 0, REGION_ELEMENT);
    } else {
        produce(t, slot_int(
                       ir_cast(ir, LLVMZExt, ir_load(ir, ir->i8, address, 0, REGION_BYTE), ir->i64),
                       9));
    }
}

static void find_element(Translator *t) {
    const Slot array = expect(t, operand_b(t), TYPE_ARRAY);
    const Slot index = expect(t, operand_c(t), TYPE_INT);
    guard_lacks(t, array.raw, CELL_OLD);
    guard(t, ir_compare_with(t->ir, LLVMIntULT, index.raw, SEQUENCE_MAX_LENGTH));
    if (t->reachable) {
        const Edge *otherwise =
            split_path(t, ir_compare(t->ir, LLVMIntULT, index.raw, length_of(t, array)));
        produce_loaded(t, address_in(t, array, index.raw), 0, REGION_ELEMENT);
        take_other_path(t, otherwise);
        produce(t, slot_constant(t, VALUE_UNDEFINED));
    }
}

static void set_element(Translator *t, Slot sequence, Slot index, Slot value) {
    Ref address = element_address(t, sequence, index);
    Ref element = element_form(t, sequence, value);
    if (sequence.type == TYPE_ARRAY) {
        store_in_cell(t, element, address, REGION_ELEMENT);
    } else {
        ir_store(t->ir, element, address, 0, REGION_BYTE);
        checkpoint_drop(t);
    }
}

static void append(Translator *t, Slot sequence, Slot value) {
    const Ir *ir = t->ir;
    Ref length = length_of(t, sequence);
    Ref element = element_form(t, sequence, value);
    guard(t, ir_compare(ir, LLVMIntULT, length,
                        load_count(t, sequence.raw, offsetof(Sequence, capacity), REGION_LENGTH)));
    ir_store(ir, element, address_in(t, sequence, length), 0,
             sequence.type == TYPE_ARRAY ? REGION_ELEMENT : REGION_BYTE);
    ir_store(ir, ir_cast(ir, LLVMTrunc, ir_binary_with(ir, LLVMAdd, length, 1), ir->i32),
             sequence.raw, offsetof(Sequence, length), REGION_LENGTH);
    checkpoint_drop(t);
}

static void put_element(Translator *t) {
    const Slot array = expect(t, operand_b(t), TYPE_ARRAY);
    const Slot index = expect(t, operand_c(t), TYPE_INT);
    const Slot value = operand_d(t);
    guard_lacks(t, array.raw, CELL_JOURNALED);
    if (t->reachable) {
        const Edge *otherwise =
            split_path(t, ir_compare(t->ir, LLVMIntEQ, index.raw, length_of(t, array)));
        append(t, array, value);
        take_other_path(t, otherwise);
        set_element(t, array, index, value);
    }
}

static Slot owned(Translator *t, Slot slot, Type type) {
    slot = expect(t, slot, type);
    guard_lacks(t, slot.raw, CELL_SHARED | CELL_JOURNALED);
    return slot;
}

// A code point of text that is all ASCII.
static Ref ascii_code(Translator *t) {
    const Ir *ir = t->ir;
    Ref string = expect(t, operand_b(t), TYPE_STRING).raw;
    Ref length = load_count(t, string, offsetof(String, length), REGION_LENGTH);
    guard(t, ir_compare(ir, LLVMIntEQ, length,
                        load_count(t, string, offsetof(String, count), REGION_LENGTH)));
    Ref bytes = ir_load(ir, ir->pointer, string, offsetof(String, bytes), REGION_POINTER);
    Ref byte = ir_load(ir, ir->i8, ir_index(ir, bytes, index_below(t, operand_c(t), length), 1), 0,
                       REGION_FIXED);
    guard(t, ir_compare_with(ir, LLVMIntULT, byte, ASCII_COUNT));
    return ir_cast(ir, LLVMZExt, byte, ir->i64);
}

static void get_character(Translator *t) {
    const Ir *ir = t->ir;
    Ref entry = ir_index(ir, ir_address(ir, t->unit->vm->characters), ascii_code(t), sizeof(Value));
    produce(t, expect(t, slot_any(ir_load(ir, ir->i64, entry, 0, REGION_VM)), TYPE_STRING));
}

static bool translate_sequence_change(Translator *t) {
    const Op op = (Op)t->pc->op;
    Slot sequence;
    switch (op) {
    case OP_SET_ELEMENT:
        sequence = expect(t, operand_b(t), TYPE_ARRAY);
        guard_lacks(t, sequence.raw, CELL_JOURNALED);
        set_element(t, sequence, operand_c(t), operand_d(t));
        return true;
    case OP_PUT_ELEMENT:
        put_element(t);
        return true;
    case OP_APPEND:
    case OP_APPEND_ASSIGN:
    case OP_APPEND_ASSIGN_K:
        sequence = expect(t, operand_b(t), TYPE_ARRAY);
        append(t, sequence, operand_c(t));
        break;
    case OP_WITH_ELEMENT:
    case OP_WITH_BYTE:
        sequence = owned(t, operand_c(t), op == OP_WITH_BYTE ? TYPE_BYTES : TYPE_ARRAY);
        set_element(t, sequence, operand_d(t), operand_b(t));
        break;
    case OP_WITH_APPENDED:
    case OP_WITH_APPENDED_BYTE:
        sequence = owned(t, operand_b(t), op == OP_WITH_APPENDED ? TYPE_ARRAY : TYPE_BYTES);
        append(t, sequence, operand_c(t));
        break;
    default:
        return false;
    }
    if (t->pc->flags & STORES_RESULT) {
        produce(t, sequence);
    }
    return true;
}

// ---- Records, and any cell ------------------------------------------------------------------

static Ref slot_address(Translator *t, Slot *record) {
    const uint32_t number = t->pc->d;
    if (record->size <= number && t->reachable) {
        Ref count = ir_load(t->ir, t->ir->i32, record->raw, offsetof(Cell, extra), REGION_EXTRA);
        guard(t, ir_compare_with(t->ir, LLVMIntUGT, count, number));
        record->size = number + 1;
        share_facts(t, record);
    }
    return ir_offset(t->ir, record->raw, offsetof(Record, fields) + number * sizeof(Value));
}

static void share(Translator *t) {
    const Ir *ir = t->ir;
    const Slot slot = operand_b(t);
    Ref cell = slot.raw;
    produce(t, slot);
    if (slot.type == TYPE_INT || slot.type == TYPE_FLOAT) {
        return;
    }
    if (slot.type == TYPE_ANY) {
        Ref from_first = ir_binary_with(ir, LLVMSub, slot.boxed, TAG_BITS(TAG_STRING));
        take_other_path(t, split_path(t, ir_compare_with(ir, LLVMIntUGE, from_first,
                                                         TAG_BITS(TAG_NAN - TAG_STRING))));
        cell = ir_cast(ir, LLVMIntToPtr, ir_binary_with(ir, LLVMAnd, slot.boxed, TAG_BITS(1) - 1),
                       ir->pointer);
    }
    // The collector's barrier may have set another flag, unknown to LLVM.
    Ref flags = ir_load(ir, ir->i8, cell, offsetof(Cell, flags), REGION_HEADER);
    LLVMSetVolatile(flags, true);
    ir_store(ir, ir_binary_with(ir, LLVMOr, flags, CELL_SHARED), cell, offsetof(Cell, flags),
             REGION_HEADER);
    checkpoint_drop(t);
}

static bool translate_read(Translator *t) {
    const Instruction *pc = t->pc;
    Slot container;
    switch (pc->op) {
    case OP_LENGTH:
    case OP_BYTES_LENGTH:
        container = expect(t, operand_b(t), pc->op == OP_LENGTH ? TYPE_ARRAY : TYPE_BYTES);
        guard_lacks(t, container.raw, CELL_OLD);
        produce(t, slot_int(length_of(t, container), 32));
        return true;
    case OP_STRING_LENGTH:
        container = expect(t, operand_b(t), TYPE_STRING);
        produce(t,
                slot_int(load_count(t, container.raw, offsetof(String, count), REGION_LENGTH), 32));
        return true;
    case OP_GET_ELEMENT:
    case OP_GET_BYTE:
        get_element(t, pc->op == OP_GET_BYTE ? TYPE_BYTES : TYPE_ARRAY);
        return true;
    case OP_FIND_ELEMENT:
        find_element(t);
        return true;
    case OP_CODE_POINT:
        produce(t, slot_int(ascii_code(t), 8));
        return true;
    case OP_GET_CHARACTER:
        get_character(t);
        return true;
    case OP_GET_SLOT:
        container = expect(t, operand_b(t), TYPE_RECORD);
        produce_loaded(t, slot_address(t, &container), 0, REGION_FIELD);
        return true;
    case OP_LOAD_BOX:
        produce_loaded(t, expect(t, operand_b(t), TYPE_BOX).raw, offsetof(Box, value), REGION_BOX);
        return true;
    case OP_LOAD_CAPTURE:
        container = operand_b(t);
        produce_loaded(
            t, container.raw ? container.raw : boxed_open(t, container.boxed, TYPE_FUNCTION),
            offsetof(Closure, captures) + pc->c * sizeof(Value), REGION_FIXED);
        return true;
    default:
        return false;
    }
}

bool translate_access(Translator *t) {
    const Instruction *pc = t->pc;
    Ref address;
    switch (pc->op) {
    case OP_WITH_SLOT: {
        Slot record = owned(t, operand_b(t), TYPE_RECORD);
        address = slot_address(t, &record);
        store_in_cell(t, slot_box(t, slot_of(t, pc->c)), address, REGION_FIELD);
        produce(t, record);
        return true;
    }
    case OP_STORE_BOX:
        address = ir_offset(t->ir, expect(t, operand_c(t), TYPE_BOX).raw, offsetof(Box, value));
        store_in_cell(t, slot_box(t, slot_of(t, pc->b)), address, REGION_BOX);
        return true;
    case OP_SHARE:
        share(t);
        return true;
    default:
        return translate_read(t) || translate_sequence_change(t);
    }
}

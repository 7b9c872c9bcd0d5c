// The cases that the instructions on containers cover by themselves.
#include "base/text.h"
#include "runtime/journal.h"
#include "runtime/object.h"
#include "runtime/operation.h"
#include "runtime/update.h"

static bool is_index(Value value) {
    return value_is_int(value) && value_int(value) >= 0;
}

static bool is_index_below(Value value, size_t length) {
    return is_index(value) && (uint64_t)value_int(value) < length;
}

static bool has_element(Value sequence, Value index) {
    return value_is_sequence(sequence) &&
           is_index_below(index, sequence_length(value_sequence(sequence)));
}

static bool has_slot(Value record, Value index) {
    return value_is_record(record) && is_index_below(index, record_count(value_record(record)));
}

static bool accepts(Value sequence, Value value) {
    return value_is_sequence(sequence) && sequence_accepts(value_sequence(sequence), value);
}

// ---- By name or key -------------------------------------------------------------------------

static gvm_status get(gvm_vm *vm, Value container, Value key, Value *result) {
    if (value_is_object(container) && value_is_key(key)) {
        return object_read(vm, value_object(container), key, result);
    }
    if (!value_is_sequence(container) && !value_is_string(container)) {
        return OPERATION_UNCOVERED;
    }
    const size_t length = gvm_length(vm, container);
    if (value_is_string(key) && text_is(string_text(value_string(key)), "length")) {
        *result = value_from_small((int64_t)length);
    } else if (!is_index(key)) {
        return OPERATION_UNCOVERED;
    } else if (!is_index_below(key, length)) {
        *result = VALUE_UNDEFINED;
    } else if (value_is_string(container)) {
        return string_character(vm, value_string(container), (size_t)value_int(key), result);
    } else {
        return sequence_read(vm, value_sequence(container), (size_t)value_int(key), result);
    }
    return GVM_OK;
}

static gvm_status code_point(gvm_vm *vm, Value string, Value index, Value *result) {
    if (!value_is_string(string) || !is_index_below(index, string_count(value_string(string)))) {
        return OPERATION_UNCOVERED;
    }
    const gvm_text text = string_text(value_string(string));
    const size_t offset = string_offset(vm, value_string(string), (size_t)value_int(index));
    uint32_t number;
    if (utf8_decode((gvm_text){text.bytes + offset, text.length - offset}, &number) == 0) {
        return OPERATION_UNCOVERED;
    }
    *result = value_from_small(number);
    return GVM_OK;
}

static gvm_status set_element(gvm_vm *vm, Value sequence, Value index, Value value) {
    if (!has_element(sequence, index) || !accepts(sequence, value)) {
        return OPERATION_UNCOVERED;
    }
    GVM_TRY(sequence_make_ordinary(vm, value_sequence(sequence)));
    sequence_set(vm, value_sequence(sequence), (size_t)value_int(index), value);
    return GVM_OK;
}

static gvm_status set(gvm_vm *vm, Value container, Value key, bool computed, Value value) {
    if (value_is_object(container) && value_is_key(key)) {
        return object_write(vm, value_object(container), key, computed, value);
    }
    if (value_is_array(container) && is_index(key)) {
        return array_put(vm, value_sequence(container), (size_t)value_int(key), value);
    }
    return set_element(vm, container, key, value);
}

// ---- With value semantics -------------------------------------------------------------------

static gvm_status with_element(gvm_vm *vm, Value value, Value sequence, Value index,
                               Value *result) {
    if (!has_element(sequence, index) || !accepts(sequence, value)) {
        return OPERATION_UNCOVERED;
    }
    return update_element(vm, value_sequence(sequence), (size_t)value_int(index), value, result);
}

static gvm_status with_appended(gvm_vm *vm, Value sequence, Value value, Value *result) {
    if (!accepts(sequence, value)) {
        return OPERATION_UNCOVERED;
    }
    return update_append(vm, value_sequence(sequence), value, result);
}

static gvm_status with_joined(gvm_vm *vm, Value sequence, Value more, Value *result) {
    if (!sequences_match(sequence, more)) {
        return OPERATION_UNCOVERED;
    }
    return update_join(vm, value_sequence(sequence), value_sequence(more), result);
}

static gvm_status with_slot(gvm_vm *vm, Value record, Value index, Value value, Value *result) {
    if (!has_slot(record, index)) {
        return OPERATION_UNCOVERED;
    }
    return update_slot(vm, value_record(record), (size_t)value_int(index), value, result);
}

// ---- By instruction -------------------------------------------------------------------------

static gvm_status read_from(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result) {
    const Value container = operands[0];
    if (opcode == GVM_OP_GET_FIELD || opcode == GVM_OP_GET_INDEX) {
        return get(vm, container, operands[1], result);
    }
    if (opcode == GVM_OP_LOAD_BOX && value_has_tag(container, TAG_BOX)) {
        *result = value_box(container)->value;
    } else if (opcode == GVM_OP_LENGTH && value_is_sequence(container)) {
        *result = value_from_small((int64_t)sequence_length(value_sequence(container)));
    } else if (opcode == GVM_OP_GET_ELEMENT && has_element(container, operands[1])) {
        return sequence_read(vm, value_sequence(container), (size_t)value_int(operands[1]), result);
    } else if (opcode == GVM_OP_GET_SLOT && has_slot(container, operands[1])) {
        *result = value_record(container)->fields[value_int(operands[1])];
    } else {
        return OPERATION_UNCOVERED;
    }
    return GVM_OK;
}

gvm_status access_perform(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result) {
    *result = VALUE_UNDEFINED;
    switch (opcode) {
    case GVM_OP_STORE_BOX:
        if (!value_has_tag(operands[1], TAG_BOX)) {
            return OPERATION_UNCOVERED;
        }
        vm_store(vm, &value_box(operands[1])->value, operands[0]);
        return GVM_OK;
    case GVM_OP_CODE_POINT:
        return code_point(vm, operands[0], operands[1], result);
    case GVM_OP_SET_FIELD:
    case GVM_OP_SET_INDEX:
        return set(vm, operands[0], operands[1], opcode == GVM_OP_SET_INDEX, operands[2]);
    case GVM_OP_SET_ELEMENT:
        return set_element(vm, operands[0], operands[1], operands[2]);
    case GVM_OP_APPEND:
        return accepts(operands[0], operands[1])
                   ? sequence_append(vm, value_sequence(operands[0]), operands[1])
                   : OPERATION_UNCOVERED;
    case GVM_OP_WITH_ELEMENT:
        return with_element(vm, operands[0], operands[1], operands[2], result);
    case GVM_OP_WITH_APPENDED:
        return with_appended(vm, operands[0], operands[1], result);
    case GVM_OP_WITH_JOINED:
        return with_joined(vm, operands[0], operands[1], result);
    case GVM_OP_WITH_SLOT:
        return with_slot(vm, operands[0], operands[1], operands[2], result);
    default:
        return read_from(vm, opcode, operands, result);
    }
}

#include "runtime/sequence.h"

enum {
    MAX_TAIL_SIZE = HEAP_MAX_SMALL - sizeof(Sequence),
    MIN_GROWN_SIZE = 64
};

static gvm_status refuse_length(gvm_vm *vm) {
    return gvm_raise(vm, "an array holds at most %d elements", SEQUENCE_MAX_LENGTH);
}

static gvm_status set_capacity(gvm_vm *vm, Sequence *sequence, size_t capacity) {
    const size_t item_size = sequence_item_size(sequence);
    const bool external = sequence->cell.flags & CELL_EXTERNAL;
    void *items = heap_resize(vm, external ? sequence->items : NULL,
                              external ? sequence->capacity * item_size : 0, capacity * item_size);
    if (!items) {
        return error_out_of_memory(vm);
    }
    if (!external) {
        memcpy(items, sequence->items, sequence->length * item_size);
    }
    sequence->cell.flags |= CELL_EXTERNAL;
    sequence->items = items;
    sequence->capacity = (uint32_t)capacity;
    return GVM_OK;
}

static gvm_status reserve(gvm_vm *vm, Sequence *sequence, size_t length) {
    if (length <= sequence->capacity) {
        return GVM_OK;
    }
    if (length > SEQUENCE_MAX_LENGTH) {
        return refuse_length(vm);
    }
    size_t capacity = (size_t)sequence->capacity * 2;
    const size_t least = MIN_GROWN_SIZE / sequence_item_size(sequence);
    capacity = capacity > least ? capacity : least;
    capacity = capacity > length ? capacity : length;
    return set_capacity(vm, sequence,
                        capacity < SEQUENCE_MAX_LENGTH ? capacity : SEQUENCE_MAX_LENGTH);
}

gvm_status sequence_new(gvm_vm *vm, CellKind kind, size_t capacity, Value *result) {
    if (capacity > SEQUENCE_MAX_LENGTH) {
        return refuse_length(vm);
    }
    const size_t item_size = kind == CELL_ARRAY ? sizeof(Value) : 1;
    const size_t tail_size = capacity * item_size <= MAX_TAIL_SIZE ? capacity * item_size : 0;
    const size_t size = heap_rounded(sizeof(Sequence) + tail_size);
    Sequence *sequence = heap_new(vm, kind, size);
    if (!sequence) {
        return error_out_of_memory(vm);
    }
    sequence->length = 0;
    sequence->capacity = (uint32_t)((size - sizeof *sequence) / item_size);
    sequence->items = sequence->tail;
    if (capacity > sequence->capacity) {
        GVM_TRY(set_capacity(vm, sequence, capacity));
    }
    *result = value_from_cell(&sequence->cell);
    return GVM_OK;
}

static gvm_status new_filled(gvm_vm *vm, CellKind kind, const void *items, size_t count,
                             Value *result) {
    Value made = VALUE_UNDEFINED;
    GVM_TRY(sequence_new(vm, kind, count, &made));
    Sequence *sequence = value_sequence(made);
    if (count > 0) {
        memcpy(sequence->items, items, count * sequence_item_size(sequence));
    }
    sequence->length = (uint32_t)count;
    *result = made;
    return GVM_OK;
}

gvm_status gvm_new_array(gvm_vm *vm, size_t count, const gvm_value *items, gvm_value *result) {
    return new_filled(vm, CELL_ARRAY, items, count, result);
}

gvm_status gvm_new_bytes(gvm_vm *vm, const char *bytes, size_t length, gvm_value *result) {
    return new_filled(vm, CELL_BYTES, bytes, length, result);
}

void sequence_set(gvm_vm *vm, Sequence *sequence, size_t index, Value value) {
    if (sequence->cell.kind == CELL_ARRAY) {
        vm_store(vm, &sequence->items[index], value);
    } else {
        sequence->bytes[index] = (uint8_t)value_int(value);
    }
}

gvm_status sequence_append(gvm_vm *vm, Sequence *sequence, Value value) {
    GVM_TRY(reserve(vm, sequence, (size_t)sequence->length + 1));
    if (sequence->cell.kind == CELL_ARRAY) {
        sequence->items[sequence->length++] = value;
    } else {
        sequence->bytes[sequence->length++] = (uint8_t)value_int(value);
    }
    return GVM_OK;
}

static void share_all(const Value *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        value_share(values[i]);
    }
}

gvm_status sequence_extend(gvm_vm *vm, Sequence *sequence, const Sequence *more) {
    const size_t item_size = sequence_item_size(sequence);
    GVM_TRY(meter_charge_bytes(vm, more->length * item_size));
    GVM_TRY(reserve(vm, sequence, (size_t)sequence->length + more->length));
    memcpy(sequence->bytes + sequence->length * item_size, more->bytes, more->length * item_size);
    if (more->cell.kind == CELL_ARRAY) {
        share_all(more->items, more->length);
    }
    sequence->length += more->length;
    return GVM_OK;
}

gvm_status array_fill(gvm_vm *vm, Sequence *array, size_t length) {
    if (length > SEQUENCE_MAX_LENGTH) {
        return refuse_length(vm);
    }
    GVM_TRY(meter_charge_values(vm, length > array->length ? length - array->length : 0));
    GVM_TRY(reserve(vm, array, length));
    while (array->length < length) {
        array->items[array->length++] = VALUE_UNDEFINED;
    }
    return GVM_OK;
}

gvm_status record_new(gvm_vm *vm, const CoreLayout *layout, const Value *fields, Value *result) {
    Record *record = heap_new(vm, CELL_RECORD, sizeof *record + layout->count * sizeof *fields);
    if (record) {
        record->cell.extra = layout->count;
        record->layout = layout;
        memcpy(record->fields, fields, layout->count * sizeof *fields);
    }
    return vm_yield_cell(vm, TAG_RECORD, record, result);
}

gvm_status value_own(gvm_vm *vm, Value value, size_t extra, Value *result) {
    if (!(value_cell(value)->flags & CELL_SHARED)) {
        *result = value;
        return GVM_OK;
    }
    if (value_is_record(value)) {
        const Record *record = value_record(value);
        GVM_TRY(meter_charge_values(vm, record_count(record)));
        share_all(record->fields, record_count(record));
        return record_new(vm, record->layout, record->fields, result);
    }
    const Sequence *sequence = value_sequence(value);
    Value copy = VALUE_UNDEFINED;
    GVM_TRY(sequence_new(vm, (CellKind)sequence->cell.kind, sequence->length + extra, &copy));
    GVM_TRY(sequence_extend(vm, value_sequence(copy), sequence));
    *result = copy;
    return GVM_OK;
}

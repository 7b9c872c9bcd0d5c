#include "runtime/update.h"

// A copy that is one cell, as most are.
INLINE gvm_status copy_small(gvm_vm *vm, Sequence **sequence, size_t size) {
    const Sequence *original = *sequence;
    GVM_TRY(meter_charge_bytes(vm, original->length * sequence_item_size(original)));
    Sequence *copy = heap_new_unpinned(vm, (CellKind)original->cell.kind, size);
    if (!copy) {
        return error_out_of_memory(vm);
    }
    sequence_init(copy, size);
    copy->length = original->length;
    if (original->cell.kind == CELL_ARRAY) {
        values_copy_shared(copy->tail, original->items, original->length);
    } else {
        memcpy(copy->tail, original->bytes, original->length);
    }
    *sequence = copy;
    return GVM_OK;
}

static gvm_status copy_large(gvm_vm *vm, Sequence **sequence, size_t capacity) {
    const size_t pins = vm->heap.pins.count;
    Value copy = VALUE_UNDEFINED;
    gvm_status status = sequence_new(vm, (CellKind)(*sequence)->cell.kind, capacity, &copy);
    if (status == GVM_OK) {
        status = sequence_extend(vm, value_sequence(copy), *sequence);
        *sequence = value_sequence(copy);
    }
    vm->heap.pins.count = pins;
    return status;
}

// Replaces a shared sequence by a copy, which is not pinned and has room for `added` more.
INLINE gvm_status own(gvm_vm *vm, Sequence **sequence, size_t added) {
    if (!((*sequence)->cell.flags & CELL_SHARED)) {
        return GVM_OK;
    }
    const size_t capacity = (*sequence)->length + added;
    const size_t size = heap_rounded(sizeof(Sequence) + capacity * sequence_item_size(*sequence));
    return size <= HEAP_MAX_SMALL ? copy_small(vm, sequence, size)
                                  : copy_large(vm, sequence, capacity);
}

gvm_status update_element(gvm_vm *vm, Sequence *sequence, size_t index, Value value,
                          Value *result) {
    GVM_TRY(own(vm, &sequence, 0));
    sequence_set(vm, sequence, index, value);
    *result = sequence_value(sequence);
    return GVM_OK;
}

gvm_status update_append(gvm_vm *vm, Sequence *sequence, Value value, Value *result) {
    GVM_TRY(own(vm, &sequence, 1));
    GVM_TRY(sequence_append(vm, sequence, value));
    *result = sequence_value(sequence);
    return GVM_OK;
}

gvm_status update_join(gvm_vm *vm, Sequence *sequence, Sequence *more, Value *result) {
    GVM_TRY(own(vm, &sequence, more->length));
    GVM_TRY(sequence_extend(vm, sequence, more));
    *result = sequence_value(sequence);
    return GVM_OK;
}

gvm_status update_slot(gvm_vm *vm, Record *record, size_t index, Value value, Value *result) {
    if (record->cell.flags & CELL_SHARED) {
        const size_t count = record_count(record);
        GVM_TRY(meter_charge_values(vm, count));
        Record *copy = heap_new_unpinned(vm, CELL_RECORD, sizeof *copy + count * sizeof(Value));
        if (!copy) {
            return error_out_of_memory(vm);
        }
        copy->cell.extra = (uint32_t)count;
        copy->layout = record->layout;
        values_copy_shared(copy->fields, record->fields, count);
        record = copy;
    }
    vm_store(vm, &record->fields[index], value);
    *result = value_from_pointer(TAG_RECORD, record);
    return GVM_OK;
}

#include "runtime/update.h"

#include "runtime/allocate.h"
#include "runtime/journal.h"

enum {
    // A long sequence's `cell.room` counts the copies in a row that led to it, each made from the
    // one before. That is how a loop looks whose old values die, so the next copy starts a journal.
    COPIES_BEFORE_JOURNAL = 3
};

// One with_ instruction, on a sequence.
typedef struct Update {
    enum {
        UPDATE_ELEMENT,
        UPDATE_APPEND,
        UPDATE_JOIN
    } kind;
    size_t index;
    Value value;
    size_t added; // To the length.
} Update;

INLINE size_t size_with(const Sequence *sequence, size_t length) {
    return heap_rounded(sizeof *sequence + length * sequence_item_size(sequence));
}

// ---- Short sequences ------------------------------------------------------------------------

// Replaces it by an unpinned copy, in a cell of that size.
INLINE gvm_status copy_short(gvm_vm *vm, Sequence **sequence, size_t size) {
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

INLINE gvm_status change_in_place(gvm_vm *vm, Sequence *sequence, Update update) {
    if (update.kind == UPDATE_ELEMENT) {
        sequence_set(vm, sequence, update.index, update.value);
        return GVM_OK;
    }
    return update.kind == UPDATE_APPEND
               ? sequence_append(vm, sequence, update.value)
               : sequence_extend(vm, sequence, value_sequence(update.value));
}

// ---- Long sequences -------------------------------------------------------------------------

static gvm_status copy_long(gvm_vm *vm, Sequence **sequence, size_t added) {
    Sequence *original = *sequence;
    const uint8_t copies = original->cell.room;
    Value copy = VALUE_UNDEFINED;
    GVM_TRY(sequence_new(vm, (CellKind)original->cell.kind, original->length + added, &copy));
    GVM_TRY(sequence_extend(vm, value_sequence(copy), original));
    original->cell.room = 0;
    if (copies == COPIES_BEFORE_JOURNAL) {
        return journal_begin(vm, value_sequence(copy), sequence);
    }
    *sequence = value_sequence(copy);
    (*sequence)->cell.room =
        size_with(original, original->length) > HEAP_MAX_SMALL ? copies + 1 : 0;
    return GVM_OK;
}

// Replaces it by a sequence that may be changed: in place, or through its journal.
INLINE gvm_status own_long(gvm_vm *vm, Sequence **sequence, Update update) {
    Sequence *original = *sequence;
    GVM_TRY(sequence_make_readable(vm, original));
    const bool joins_itself =
        update.kind == UPDATE_JOIN && value_sequence(update.value) == original;
    const bool may_note = sequence_is_journaled(original) &&
                          sequence_journal(original)->allowance > 0 && !joins_itself;
    if (!(original->cell.flags & CELL_SHARED)) {
        return may_note ? GVM_OK : sequence_make_ordinary(vm, original);
    }
    if (may_note) {
        GVM_TRY(journal_copy(vm, original, sequence));
        (*sequence)->cell.room = COPIES_BEFORE_JOURNAL;
    } else {
        GVM_TRY(copy_long(vm, sequence, update.added));
    }
    return heap_pin(vm, sequence_value(*sequence));
}

INLINE gvm_status change_long(gvm_vm *vm, Sequence *sequence, Update update) {
    if (!sequence_is_journaled(sequence)) {
        return change_in_place(vm, sequence, update);
    }
    if (update.kind == UPDATE_ELEMENT) {
        return journal_set(vm, sequence, update.index, update.value);
    }
    return update.kind == UPDATE_APPEND
               ? journal_append(vm, sequence, update.value)
               : journal_extend(vm, sequence, value_sequence(update.value));
}

static NOINLINE gvm_status update_long(gvm_vm *vm, Sequence *sequence, const Update *update,
                                       Value *result) {
    const size_t pins = vm->heap.pins.count;
    gvm_status status = own_long(vm, &sequence, *update);
    if (status == GVM_OK) {
        status = change_long(vm, sequence, *update);
    }
    if (status == GVM_OK) {
        *result = sequence_value(sequence);
    }
    vm->heap.pins.count = pins;
    return status;
}

// ---- The instructions -----------------------------------------------------------------------

INLINE gvm_status update_sequence(gvm_vm *vm, Sequence *sequence, Update update, Value *result) {
    if (sequence_is_journaled(sequence)) {
        return update_long(vm, sequence, &update, result);
    }
    if (sequence->cell.flags & CELL_SHARED) {
        const size_t size = size_with(sequence, sequence->length + update.added);
        if (size > HEAP_MAX_SMALL) {
            return update_long(vm, sequence, &update, result);
        }
        // The copy has room for what is added, so nothing allocates while it is unpinned.
        GVM_TRY(copy_short(vm, &sequence, size));
    }
    GVM_TRY(change_in_place(vm, sequence, update));
    *result = sequence_value(sequence);
    return GVM_OK;
}

gvm_status update_element(gvm_vm *vm, Sequence *sequence, size_t index, Value value,
                          Value *result) {
    return update_sequence(vm, sequence, (Update){UPDATE_ELEMENT, index, value, 0}, result);
}

gvm_status update_append(gvm_vm *vm, Sequence *sequence, Value value, Value *result) {
    return update_sequence(vm, sequence, (Update){UPDATE_APPEND, 0, value, 1}, result);
}

gvm_status update_join(gvm_vm *vm, Sequence *sequence, Sequence *more, Value *result) {
    GVM_TRY(sequence_make_readable(vm, more));
    return update_sequence(vm, sequence,
                           (Update){UPDATE_JOIN, 0, sequence_value(more), more->length}, result);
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

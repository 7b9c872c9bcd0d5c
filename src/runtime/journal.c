#include "runtime/journal.h"

#include "runtime/allocate.h"

enum {
    // Noting a change takes about as long as copying this many bytes,
    BYTES_PER_CHANGE = 32,
    // and this many changes pay for what any copy costs.
    LEAST_ALLOWANCE = 32,
    VERSION_SIZE = sizeof(Sequence) + sizeof(Journal)
};

static void mark_cell(gvm_vm *vm, const void *cell) {
    if (cell) {
        collector_mark(vm, value_from_pointer(TAG_OTHER, cell));
    }
}

void journal_scan(gvm_vm *vm, const Sequence *version) {
    const Journal *journal = sequence_journal(version);
    mark_cell(vm, journal->elements);
    mark_cell(vm, journal->changes);
    mark_cell(vm, journal->unshared);
}

void change_scan(gvm_vm *vm, const Change *change) {
    collector_mark(vm, change->replaced);
    mark_cell(vm, change->next);
}

// The collector's barrier, before any pointer in a version's journal is overwritten.
INLINE void release_journal(gvm_vm *vm, const Sequence *version) {
    if (UNLIKELY(vm->collector.marking)) {
        journal_scan(vm, version);
    }
}

// ---- Versions -------------------------------------------------------------------------------

INLINE void show_elements(Sequence *latest) {
    const Sequence *elements = sequence_journal(latest)->elements;
    latest->length = elements->length;
    latest->items = elements->items;
}

INLINE gvm_status new_version(gvm_vm *vm, const Journal *journal, Sequence **version) {
    Sequence *made = heap_new_unpinned(vm, (CellKind)journal->elements->cell.kind, VERSION_SIZE);
    if (!made) {
        return error_out_of_memory(vm);
    }
    made->cell.flags = CELL_JOURNALED;
    made->capacity = 0;
    *sequence_journal(made) = *journal;
    show_elements(made);
    *version = made;
    return GVM_OK;
}

INLINE Change *new_change(gvm_vm *vm) {
    Change *change = heap_new_unpinned(vm, CELL_CHANGE, sizeof *change);
    if (change) {
        change->next = NULL;
        change->replaced = VALUE_UNDEFINED;
    }
    return change;
}

gvm_status journal_begin(gvm_vm *vm, Sequence *elements, Sequence **version) {
    const size_t size = elements->length * sequence_item_size(elements);
    const Journal journal = {.elements = elements,
                             .changes = new_change(vm),
                             .allowance = (uint32_t)(size / BYTES_PER_CHANGE + LEAST_ALLOWANCE)};
    if (!journal.changes) {
        return error_out_of_memory(vm);
    }
    GVM_TRY(heap_pin(vm, value_from_pointer(TAG_OTHER, journal.changes)));
    return new_version(vm, &journal, version);
}

gvm_status journal_copy(gvm_vm *vm, Sequence *latest, Sequence **version) {
    Journal *journal = sequence_journal(latest);
    GVM_TRY(new_version(vm, journal, version));
    for (Sequence *indexes = journal->unshared; indexes && indexes->length > 0;) {
        value_share(latest->items[value_small(indexes->items[--indexes->length])]);
    }
    journal->length = latest->length;
    latest->length = 0;
    latest->cell.flags |= CELL_OLD;
    return GVM_OK;
}

static void undo_changes(Sequence *sequence, const Change *change) {
    for (; change->next; change = change->next) {
        const size_t index = change->cell.extra;
        if (index >= sequence->length) {
            continue;
        }
        if (sequence->cell.kind == CELL_ARRAY) {
            sequence->items[index].bits ^= change->flipped;
        } else {
            sequence->bytes[index] ^= (uint8_t)change->flipped;
        }
    }
}

gvm_status journal_leave(gvm_vm *vm, Sequence *version) {
    const Journal *journal = sequence_journal(version);
    const size_t length = sequence_length(version);
    const size_t size = length * sequence_item_size(version);
    const size_t block_size = heap_rounded(size + 1);
    Value *block = heap_resize(vm, NULL, 0, block_size);
    if (!block) {
        return error_out_of_memory(vm);
    }
    // A host may be the reader, and it must not be refused for lack of fuel.
    meter_spend(&vm->meter, size / METER_BYTES_PER_UNIT);
    release_journal(vm, version);
    if (sequence_is_old(version)) {
        version->cell.room = 0; // The bet is lost: see update.c.
    }
    version->items = memcpy(block, journal->elements->items, size);
    version->length = (uint32_t)length;
    version->capacity = (uint32_t)(block_size / sequence_item_size(version));
    version->cell.flags = (version->cell.flags & ~(CELL_JOURNALED | CELL_OLD)) | CELL_EXTERNAL;
    undo_changes(version, journal->changes);
    return GVM_OK;
}

// ---- Changes --------------------------------------------------------------------------------

INLINE bool needs_sharing(const Sequence *latest, Value value) {
    return latest->cell.kind == CELL_ARRAY && value_is_cell(value) &&
           !(value_cell(value)->flags & CELL_SHARED);
}

static gvm_status note_unshared(gvm_vm *vm, Journal *journal, size_t index) {
    if (!journal->unshared) {
        Value indexes = VALUE_UNDEFINED;
        GVM_TRY(sequence_new(vm, CELL_ARRAY, 0, &indexes));
        journal->unshared = value_sequence(indexes);
    }
    return sequence_append(vm, journal->unshared, value_from_small((int64_t)index));
}

gvm_status journal_set(gvm_vm *vm, Sequence *latest, size_t index, Value value) {
    Journal *journal = sequence_journal(latest);
    if (needs_sharing(latest, value)) {
        GVM_TRY(note_unshared(vm, journal, index));
    }
    Change *next = new_change(vm);
    if (!next) {
        return error_out_of_memory(vm);
    }
    release_journal(vm, latest);
    Change *change = journal->changes;
    change->cell.extra = (uint32_t)index;
    change->replaced = sequence_get(latest, index);
    sequence_set(vm, latest, index, value);
    change->flipped = change->replaced.bits ^ sequence_get(latest, index).bits;
    change->next = next;
    journal->changes = next;
    journal->allowance--;
    return GVM_OK;
}

// No old version is long enough to show what these two add, so they have nothing to undo.

gvm_status journal_append(gvm_vm *vm, Sequence *latest, Value value) {
    Journal *journal = sequence_journal(latest);
    const size_t index = latest->length;
    GVM_TRY(sequence_append(vm, journal->elements, value));
    latest->items = journal->elements->items;
    const gvm_status status =
        needs_sharing(latest, value) ? note_unshared(vm, journal, index) : GVM_OK;
    if (status != GVM_OK) {
        journal->elements->length--;
        return status;
    }
    latest->length++;
    journal->allowance--;
    return GVM_OK;
}

gvm_status journal_extend(gvm_vm *vm, Sequence *latest, Sequence *more) {
    Journal *journal = sequence_journal(latest);
    GVM_TRY(sequence_extend(vm, journal->elements, more));
    show_elements(latest);
    journal->allowance--;
    return GVM_OK;
}

#include "runtime/sequence.h"

#include "runtime/allocate.h"
#include "runtime/journal.h"

enum {
    MAX_TAIL_SIZE = HEAP_MAX_SMALL - sizeof(Sequence),
    MAX_ITEMS_SIZE = HEAP_MAX_SMALL - sizeof(Items),
    MIN_GROWN_SIZE = 40,
    MIN_GROWN_BLOCK_SIZE = 2 * HEAP_MAX_SMALL,
    // A sequence gives memory back once it uses less than this fraction of its capacity.
    SPARSE_FRACTION = 4
};

static gvm_status refuse_length(gvm_vm *vm) {
    return gvm_raise(vm, "an array holds at most %d elements", SEQUENCE_MAX_LENGTH);
}

// ---- Storage --------------------------------------------------------------------------------

static size_t count_in(const Sequence *sequence, size_t size) {
    return sequence->cell.kind == CELL_ARRAY ? size / sizeof(Value) : size;
}

// Whole words, which every kind of storage has. Most of these moves are too short to pay for a
// call.
INLINE void move_elements(gvm_vm *vm, Sequence *sequence, Value *to) {
    const Value *from = sequence->items;
    const size_t size = sequence->length * sequence_item_size(sequence);
    for (size_t i = 0; i * sizeof *to < size; i++) {
        memcpy(&to[i], &from[i], sizeof *to);
    }
    if (UNLIKELY(sequence->cell.flags & CELL_EXTERNAL)) {
        heap_resize(vm, sequence->items, sequence->capacity * sequence_item_size(sequence), 0);
    }
    sequence->items = to;
}

INLINE bool move_to_cell(gvm_vm *vm, Sequence *sequence, size_t size) {
    size = heap_rounded(sizeof(Items) + size);
    Items *items = heap_new_unpinned(vm, CELL_ITEMS, size);
    if (items) {
        move_elements(vm, sequence, items->values);
        sequence->cell.flags &= ~CELL_EXTERNAL;
        sequence->capacity = (uint32_t)count_in(sequence, size - sizeof *items);
    }
    return items;
}

static NOINLINE bool move_to_block(gvm_vm *vm, Sequence *sequence, size_t size) {
    const bool has_block = sequence->cell.flags & CELL_EXTERNAL;
    Value *block = has_block ? heap_resize(vm, sequence->items,
                                           sequence->capacity * sequence_item_size(sequence), size)
                             : heap_resize(vm, NULL, 0, size);
    if (!block) {
        return false;
    }
    if (!has_block) {
        move_elements(vm, sequence, block);
    }
    sequence->items = block;
    sequence->cell.flags |= CELL_EXTERNAL;
    sequence->capacity = (uint32_t)count_in(sequence, size);
    return true;
}

// `capacity` is at least the length. False when memory runs out, and then nothing has changed.
INLINE bool set_capacity(gvm_vm *vm, Sequence *sequence, size_t capacity) {
    const size_t size = capacity * sequence_item_size(sequence);
    return size <= MAX_ITEMS_SIZE
               ? move_to_cell(vm, sequence, size > MIN_GROWN_SIZE ? size : MIN_GROWN_SIZE)
               : move_to_block(vm, sequence, size);
}

static gvm_status grow(gvm_vm *vm, Sequence *sequence, size_t length) {
    if (length > SEQUENCE_MAX_LENGTH) {
        return refuse_length(vm);
    }
    // The largest cell is worth a stop on the way, as a block costs several times as much.
    const size_t in_cell = count_in(sequence, MAX_ITEMS_SIZE);
    const size_t most = length <= in_cell ? in_cell : SEQUENCE_MAX_LENGTH;
    const size_t least = length <= in_cell ? 0 : count_in(sequence, MIN_GROWN_BLOCK_SIZE);
    const size_t twice = (size_t)sequence->capacity * 2;
    const size_t roomy = twice < least ? least : twice < most ? twice : most;
    return set_capacity(vm, sequence, roomy > length ? roomy : length) ? GVM_OK
                                                                       : error_out_of_memory(vm);
}

static inline gvm_status reserve(gvm_vm *vm, Sequence *sequence, size_t length) {
    return length <= sequence->capacity ? GVM_OK : grow(vm, sequence, length);
}

// ---- Making ---------------------------------------------------------------------------------

gvm_status sequence_new(gvm_vm *vm, CellKind kind, size_t capacity, Value *result) {
    if (capacity > SEQUENCE_MAX_LENGTH) {
        return refuse_length(vm);
    }
    const size_t wanted = kind == CELL_ARRAY ? capacity * sizeof(Value) : capacity;
    const size_t size =
        wanted <= MAX_TAIL_SIZE ? sequence_cell_size(wanted) : heap_rounded(sizeof(Sequence));
    Sequence *sequence = heap_new(vm, kind, size);
    if (!sequence) {
        return error_out_of_memory(vm);
    }
    sequence_init(sequence, size);
    if (capacity > sequence->capacity && !set_capacity(vm, sequence, capacity)) {
        return error_out_of_memory(vm);
    }
    *result = sequence_value(sequence);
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

gvm_status record_new(gvm_vm *vm, const CoreLayout *layout, const Value *fields, Value *result) {
    Record *record = heap_new(vm, CELL_RECORD, sizeof *record + layout->count * sizeof *fields);
    if (record) {
        record->cell.extra = layout->count;
        record->layout = layout;
        memcpy(record->fields, fields, layout->count * sizeof *fields);
    }
    return vm_yield_cell(vm, TAG_RECORD, record, result);
}

// ---- Changing in place ----------------------------------------------------------------------

gvm_status sequence_append(gvm_vm *vm, Sequence *sequence, Value value) {
    GVM_TRY(sequence_make_ordinary(vm, sequence));
    GVM_TRY(reserve(vm, sequence, (size_t)sequence->length + 1));
    sequence_push(sequence, value);
    return GVM_OK;
}

gvm_status sequence_extend(gvm_vm *vm, Sequence *sequence, Sequence *more) {
    GVM_TRY(sequence_make_ordinary(vm, sequence));
    GVM_TRY(sequence_make_readable(vm, more));
    const size_t item_size = sequence_item_size(sequence);
    GVM_TRY(meter_charge_bytes(vm, more->length * item_size));
    GVM_TRY(reserve(vm, sequence, (size_t)sequence->length + more->length));
    if (more->cell.kind == CELL_ARRAY) {
        values_copy_shared(sequence->items + sequence->length, more->items, more->length);
    } else {
        memcpy(sequence->bytes + sequence->length, more->bytes, more->length);
    }
    sequence->length += more->length;
    return GVM_OK;
}

INLINE gvm_status lengthen(gvm_vm *vm, Sequence *sequence, size_t length) {
    if (length > SEQUENCE_MAX_LENGTH) {
        return refuse_length(vm);
    }
    const size_t added = length - sequence->length;
    GVM_TRY(meter_charge_bytes(vm, added * sequence_item_size(sequence)));
    GVM_TRY(reserve(vm, sequence, length));
    if (sequence->cell.kind == CELL_ARRAY) {
        Value *end = sequence->items + sequence->length;
        for (size_t i = 0; i < added; i++) {
            end[i] = VALUE_UNDEFINED;
        }
    } else {
        memset(sequence->bytes + sequence->length, 0, added);
    }
    sequence->length = (uint32_t)length;
    return GVM_OK;
}

// It costs no fuel, as each element was paid for when it was added.
static void shorten(gvm_vm *vm, Sequence *sequence, size_t length) {
    if (vm->collector.marking && sequence->cell.kind == CELL_ARRAY) {
        // Dropping an element is overwriting it: see collector.h.
        for (size_t i = length; i < sequence->length; i++) {
            collector_mark(vm, sequence->items[i]);
        }
    }
    sequence->length = (uint32_t)length;
    if ((sequence->cell.flags & CELL_EXTERNAL) && length < sequence->capacity / SPARSE_FRACTION) {
        // Where even less memory cannot be had, it keeps what it has.
        (void)set_capacity(vm, sequence, 2 * length);
    }
}

gvm_status sequence_resize(gvm_vm *vm, Sequence *sequence, size_t length) {
    GVM_TRY(sequence_make_ordinary(vm, sequence));
    if (length > sequence->length) {
        return lengthen(vm, sequence, length);
    }
    shorten(vm, sequence, length);
    return GVM_OK;
}

gvm_status array_put(gvm_vm *vm, Sequence *array, size_t index, Value value) {
    GVM_TRY(sequence_make_ordinary(vm, array));
    if (index >= array->length) {
        GVM_TRY(lengthen(vm, array, index + 1));
    }
    vm_store(vm, &array->items[index], value);
    return GVM_OK;
}

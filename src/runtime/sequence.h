// Arrays, bytes and records.
//
// A sequence's elements start in its own cell. As it grows they move to a second cell, and only
// then to a block from the allocator, so that a short one never costs more than the free lists do:
//
//     [header|1 2 3]        [header|-]  [1 2 3 4 5]        [header|-]  malloc(1 2 3 ... 40)
//        `---^                 `--------^                     `--------^
#ifndef GVM_RUNTIME_SEQUENCE_H
#define GVM_RUNTIME_SEQUENCE_H

#include "module/module.h"
#include "runtime/vm.h"

enum {
    SEQUENCE_MAX_LENGTH = 1 << 30
};

// An array or bytes. `cell.extra` is its identity, or 0 until that is needed. Unless it is new,
// see journal.h before using its fields.
typedef struct Sequence {
    Cell cell;
    uint32_t length;
    uint32_t capacity;
    union {
        Value *items;
        uint8_t *bytes;
    };
    Value tail[]; // The elements, until they outgrow it.
} Sequence;

// The elements of one sequence, which marks them and this cell.
typedef struct Items {
    Cell cell;
    Value values[];
} Items;

// `cell.extra` is its count of fields.
typedef struct Record {
    Cell cell;
    const CoreLayout *layout;
    Value fields[];
} Record;

INLINE bool value_is_array(Value value) {
    return value_has_tag(value, TAG_ARRAY);
}

INLINE bool value_is_bytes(Value value) {
    return value_is_other(value, CELL_BYTES);
}

INLINE bool value_is_sequence(Value value) {
    return value_is_array(value) || value_is_bytes(value);
}

// Whether they are two arrays, or two bytes.
INLINE bool sequences_match(Value left, Value right) {
    return value_is_array(left) ? value_is_array(right)
                                : value_is_bytes(left) && value_is_bytes(right);
}

INLINE Sequence *value_sequence(Value value) {
    return value_pointer(value);
}

INLINE bool value_is_record(Value value) {
    return value_has_tag(value, TAG_RECORD);
}

INLINE Record *value_record(Value value) {
    return value_pointer(value);
}

INLINE uint32_t record_count(const Record *record) {
    return record->cell.extra;
}

INLINE size_t sequence_item_size(const Sequence *sequence) {
    return sequence->cell.kind == CELL_ARRAY ? sizeof(Value) : 1;
}

INLINE Value sequence_value(const Sequence *sequence) {
    return value_from_pointer(sequence->cell.kind == CELL_ARRAY ? TAG_ARRAY : TAG_OTHER, sequence);
}

// For the collector, on an ordinary sequence: its elements may have a cell of their own.
INLINE void sequence_mark_items_cell(const gvm_vm *vm, const Sequence *sequence) {
    if (sequence->items != sequence->tail && !(sequence->cell.flags & CELL_EXTERNAL)) {
        ((Items *)(sequence->bytes - sizeof(Items)))->cell.mark = vm->collector.epoch;
    }
}

// The size of a new sequence's cell, for that many bytes of elements. An empty one is about to be
// filled, so it starts with room for a few.
INLINE size_t sequence_cell_size(size_t contents) {
    return heap_rounded(sizeof(Sequence) + (contents > 0 ? contents : 5 * sizeof(Value)));
}

// Makes an empty sequence of a new cell, whose size is rounded.
INLINE void sequence_init(Sequence *sequence, size_t size) {
    const size_t room = size - sizeof *sequence;
    sequence->length = 0;
    sequence->capacity =
        (uint32_t)(sequence->cell.kind == CELL_ARRAY ? room / sizeof(Value) : room);
    sequence->items = sequence->tail;
}

INLINE Value sequence_get(const Sequence *sequence, size_t index) {
    return sequence->cell.kind == CELL_ARRAY ? sequence->items[index]
                                             : value_from_small(sequence->bytes[index]);
}

// Bytes hold only ints.
INLINE bool sequence_accepts(const Sequence *sequence, Value value) {
    return sequence->cell.kind == CELL_ARRAY || value_is_int(value);
}

// These two take a value that the sequence accepts, and the second needs room for it.
INLINE void sequence_set(gvm_vm *vm, Sequence *sequence, size_t index, Value value) {
    if (sequence->cell.kind == CELL_ARRAY) {
        vm_store(vm, &sequence->items[index], value);
    } else {
        sequence->bytes[index] = (uint8_t)value_int(value);
    }
}

INLINE void sequence_push(Sequence *sequence, Value value) {
    if (sequence->cell.kind == CELL_ARRAY) {
        sequence->items[sequence->length++] = value;
    } else {
        sequence->bytes[sequence->length++] = (uint8_t)value_int(value);
    }
}

// See update.h. Other kinds of cell bear the mark too, and nothing reads it there.
INLINE void value_share(Value value) {
    if (value_is_cell(value)) {
        value_cell(value)->flags |= CELL_SHARED;
    }
}

INLINE void values_copy_shared(Value *to, const Value *from, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const Value value = from[i];
        to[i] = value;
        value_share(value);
    }
}

// An empty array or bytes with at least that much room.
gvm_status sequence_new(gvm_vm *vm, CellKind kind, size_t capacity, Value *result);

gvm_status record_new(gvm_vm *vm, const CoreLayout *layout, const Value *fields, Value *result);

// The rest change a sequence in place, and pin nothing.

// Takes a value that the sequence accepts.
gvm_status sequence_append(gvm_vm *vm, Sequence *sequence, Value value);

// Appends the elements of a sequence of the same kind, which may be the same one, and shares them.
gvm_status sequence_extend(gvm_vm *vm, Sequence *sequence, Sequence *more);

// Cuts it short, or fills it up with undefined or zero, in amortised constant time for each
// element.
gvm_status sequence_resize(gvm_vm *vm, Sequence *sequence, size_t length);

// Sets an element, having filled the array up to there.
gvm_status array_put(gvm_vm *vm, Sequence *array, size_t index, Value value);

#endif

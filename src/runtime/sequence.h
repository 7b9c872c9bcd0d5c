// Arrays, bytes and records, with the copy-on-write that gives them value semantics on request.
//
// A cell that is not CELL_SHARED has one owner, which may change it in place. The mark is never
// cleared: whoever changes a shared cell takes a copy, which starts with one owner again.
#ifndef GVM_RUNTIME_SEQUENCE_H
#define GVM_RUNTIME_SEQUENCE_H

#include "module/module.h"
#include "runtime/vm.h"

enum {
    SEQUENCE_MAX_LENGTH = 1 << 30
};

// An array or bytes. `cell.extra` is its identity, or 0 until that is needed.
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

INLINE Value sequence_get(const Sequence *sequence, size_t index) {
    return sequence->cell.kind == CELL_ARRAY ? sequence->items[index]
                                             : value_from_small(sequence->bytes[index]);
}

// Bytes hold only ints.
INLINE bool sequence_accepts(const Sequence *sequence, Value value) {
    return sequence->cell.kind == CELL_ARRAY || value_is_int(value);
}

// Other kinds of cell bear the mark too, and nothing reads it there.
INLINE void value_share(Value value) {
    if (value_is_cell(value)) {
        value_cell(value)->flags |= CELL_SHARED;
    }
}

// An empty array or bytes with at least that much room.
gvm_status sequence_new(gvm_vm *vm, CellKind kind, size_t capacity, Value *result);

// These take a value that the sequence accepts.
void sequence_set(gvm_vm *vm, Sequence *sequence, size_t index, Value value);
gvm_status sequence_append(gvm_vm *vm, Sequence *sequence, Value value);

// Appends the elements of a sequence of the same kind, which may be the same one, and shares them.
gvm_status sequence_extend(gvm_vm *vm, Sequence *sequence, const Sequence *more);

// Makes an array at least that long, filling it with undefined.
gvm_status array_fill(gvm_vm *vm, Sequence *array, size_t length);

gvm_status record_new(gvm_vm *vm, const CoreLayout *layout, const Value *fields, Value *result);

// The sequence or record itself if it has one owner, or else a copy with room for `extra` more.
gvm_status value_own(gvm_vm *vm, Value value, size_t extra, Value *result);

#endif

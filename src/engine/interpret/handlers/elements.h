// Handlers for the elements of arrays, bytes and strings, and the fields of records.
//
// Anything but a small int reads as an index above every length, so one comparison checks both.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_ELEMENTS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_ELEMENTS_H

#include "engine/interpret/handlers/machine.h"
#include "runtime/journal.h"
#include "runtime/update.h"

INLINE size_t index_of(Value value) {
    return (size_t)value_small(value);
}

INLINE bool is_array(Value value, Sequence **array) {
    void *cell;
    const bool matches = unwrap(value, TAG_ARRAY, &cell);
    *array = cell;
    return matches;
}

INLINE bool is_bytes(Value value, Sequence **bytes) {
    *bytes = value_sequence(value);
    return LIKELY(value_is_bytes(value));
}

INLINE bool has_index(const Sequence *sequence, Value index) {
    return LIKELY(index_of(index) < sequence->length);
}

INLINE bool has_room(const Sequence *sequence) {
    return LIKELY(sequence->length < sequence->capacity);
}

INLINE bool may_change(const Cell *cell) {
    return LIKELY(!(cell->flags & (CELL_SHARED | CELL_JOURNALED)));
}

// Before calling the runtime to grow or copy something. That is no miss, but machine code should
// expect it as it does one.
INLINE gvm_vm *call_out(const Machine *m) {
    machine_save(m);
    m->pc->flags |= HAS_MISSED;
    return m->vm;
}

INLINE Value *destination(const Machine *m) {
    return &m->base[m->pc->a];
}

// ---- Reading --------------------------------------------------------------------------------

INLINE Outcome yield_length(Machine *m, const Sequence *sequence) {
    return sequence_is_old(sequence) ? MISSED : yield(m, value_from_small(sequence->length));
}

INLINE Outcome handle_length(Machine *m) {
    Sequence *array;
    return is_array(first(m), &array) ? yield_length(m, array) : MISSED;
}

INLINE Outcome handle_bytes_length(Machine *m) {
    Sequence *bytes;
    return is_bytes(first(m), &bytes) ? yield_length(m, bytes) : handle_length(m);
}

INLINE Outcome handle_string_length(Machine *m) {
    void *string;
    return unwrap(first(m), TAG_STRING, &string) ? yield(m, value_from_small(string_count(string)))
                                                 : handle_bytes_length(m);
}

INLINE Outcome handle_get_element(Machine *m) {
    Sequence *array;
    if (!is_array(first(m), &array) || !has_index(array, second(m))) {
        return MISSED;
    }
    return yield(m, array->items[index_of(second(m))]);
}

INLINE Outcome handle_find_element(Machine *m) {
    Sequence *array;
    if (!is_array(first(m), &array)) {
        return MISSED;
    }
    const size_t index = index_of(second(m));
    return index < array->length
               ? yield(m, array->items[index])
               : yield_if(m, index < SEQUENCE_MAX_LENGTH && !sequence_is_old(array),
                          VALUE_UNDEFINED);
}

INLINE Outcome handle_get_byte(Machine *m) {
    Sequence *bytes;
    if (!is_bytes(first(m), &bytes) || !has_index(bytes, second(m))) {
        return handle_get_element(m);
    }
    return yield(m, value_from_small(bytes->bytes[index_of(second(m))]));
}

// The code point at the second operand of the first, if that is a string of ASCII alone.
INLINE bool find_ascii(const Machine *m, uint8_t *code) {
    void *cell;
    if (!unwrap(first(m), TAG_STRING, &cell)) {
        return false;
    }
    const String *string = cell;
    if (UNLIKELY(index_of(second(m)) >= string->length || string->count != string->length)) {
        return false;
    }
    *code = (uint8_t)string->bytes[index_of(second(m))];
    return LIKELY(*code < ASCII_COUNT);
}

// Of any string, at any position.
INLINE Outcome find_character(Machine *m) {
    String *string = value_string(first(m));
    const size_t index = index_of(second(m));
    if (index >= string_count(string)) {
        return yield_if(m, index < SEQUENCE_MAX_LENGTH, VALUE_UNDEFINED);
    }
    const size_t pins = m->vm->heap.pins.count;
    const gvm_status status = string_character(call_out(m), string, index, destination(m));
    m->vm->heap.pins.count = pins;
    return conclude(m, status);
}

INLINE Outcome handle_get_character(Machine *m) {
    uint8_t code;
    if (find_ascii(m, &code) && LIKELY(value_is_string(m->vm->characters[code]))) {
        return yield(m, m->vm->characters[code]);
    }
    return value_is_string(first(m)) ? find_character(m) : handle_find_element(m);
}

INLINE Outcome handle_code_point(Machine *m) {
    uint8_t code;
    return find_ascii(m, &code) ? yield(m, value_from_small(code)) : MISSED;
}

INLINE bool has_slot(const Machine *m, Record **record) {
    void *cell;
    const bool matches = unwrap(first(m), TAG_RECORD, &cell);
    *record = cell;
    return matches && LIKELY(m->pc->d < record_count(cell));
}

INLINE Outcome handle_get_slot(Machine *m) {
    Record *record;
    return has_slot(m, &record) ? yield(m, record->fields[m->pc->d]) : MISSED;
}

// ---- Changing in place ----------------------------------------------------------------------

INLINE Outcome handle_set_element(Machine *m) {
    Sequence *array;
    if (!is_array(first(m), &array) || !has_index(array, second(m)) ||
        sequence_is_journaled(array)) {
        return MISSED;
    }
    return store(m, &array->items[index_of(second(m))], third(m));
}

INLINE Outcome handle_put_element(Machine *m) {
    Sequence *array;
    if (!is_array(first(m), &array)) {
        return MISSED;
    }
    const size_t index = index_of(second(m));
    if (index == array->length && has_room(array)) {
        array->items[array->length++] = third(m);
        return NEXT;
    }
    if (has_index(array, second(m)) && !sequence_is_journaled(array)) {
        return store(m, &array->items[index], third(m));
    }
    return index < SEQUENCE_MAX_LENGTH ? conclude(m, array_put(call_out(m), array, index, third(m)))
                                       : MISSED;
}

INLINE Outcome handle_append(Machine *m) {
    Sequence *array;
    if (!is_array(first(m), &array)) {
        return MISSED;
    }
    if (!has_room(array)) {
        return conclude(m, sequence_append(call_out(m), array, second(m)));
    }
    array->items[array->length++] = second(m);
    return NEXT;
}

INLINE Outcome handle_append_assign(Machine *m) {
    const Outcome outcome = handle_append(m);
    return outcome == NEXT ? yield(m, first(m)) : outcome;
}

// ---- Making ---------------------------------------------------------------------------------

INLINE Outcome handle_new_bytes(Machine *m) {
    const Value *row = m->base + m->pc->b;
    const size_t count = m->pc->c;
    for (size_t i = 0; i < count; i++) {
        if (UNLIKELY(!value_is_small(row[i]))) {
            return MISSED;
        }
    }
    const size_t size = sequence_cell_size(count);
    Sequence *bytes = vm_take_cell(m->vm, CELL_BYTES, size);
    if (UNLIKELY(!bytes)) {
        return MISSED;
    }
    sequence_init(bytes, size);
    bytes->length = (uint32_t)count;
    for (size_t i = 0; i < count; i++) {
        ((uint8_t *)bytes->tail)[i] = (uint8_t)row[i].bits;
    }
    return yield(m, value_from_pointer(TAG_OTHER, bytes));
}

// ---- With value semantics -------------------------------------------------------------------

INLINE Outcome handle_share(Machine *m) {
    const Value value = first(m);
    value_share(value);
    return yield(m, value);
}

INLINE Outcome set_by_call(Machine *m, Sequence *sequence) {
    return conclude(
        m, update_element(call_out(m), sequence, index_of(third(m)), first(m), destination(m)));
}

INLINE Outcome append_by_call(Machine *m, Sequence *sequence) {
    return conclude(m, update_append(call_out(m), sequence, second(m), destination(m)));
}

INLINE Outcome handle_with_element(Machine *m) {
    const Value value = second(m);
    Sequence *array;
    if (!is_array(value, &array) || !has_index(array, third(m))) {
        return MISSED;
    }
    if (!may_change(&array->cell)) {
        return set_by_call(m, array);
    }
    const Value element = first(m);
    Value *slot = &array->items[index_of(third(m))];
    yield(m, value);
    return store(m, slot, element);
}

INLINE Outcome handle_with_byte(Machine *m) {
    const Value value = second(m);
    Sequence *bytes;
    if (!is_bytes(value, &bytes) || !has_index(bytes, third(m)) || !value_is_small(first(m))) {
        return handle_with_element(m);
    }
    if (!may_change(&bytes->cell)) {
        return set_by_call(m, bytes);
    }
    bytes->bytes[index_of(third(m))] = (uint8_t)first(m).bits;
    return yield(m, value);
}

INLINE Outcome handle_with_appended(Machine *m) {
    const Value value = first(m);
    Sequence *array;
    if (!is_array(value, &array)) {
        return MISSED;
    }
    if (!has_room(array) || !may_change(&array->cell)) {
        return append_by_call(m, array);
    }
    array->items[array->length++] = second(m);
    return yield(m, value);
}

INLINE Outcome handle_with_appended_byte(Machine *m) {
    const Value value = first(m);
    Sequence *bytes;
    if (!is_bytes(value, &bytes) || !value_is_small(second(m))) {
        return handle_with_appended(m);
    }
    if (!has_room(bytes) || !may_change(&bytes->cell)) {
        return append_by_call(m, bytes);
    }
    bytes->bytes[bytes->length++] = (uint8_t)second(m).bits;
    return yield(m, value);
}

INLINE Outcome handle_with_joined(Machine *m) {
    if (!sequences_match(first(m), second(m))) {
        return MISSED;
    }
    return conclude(m, update_join(call_out(m), value_sequence(first(m)), value_sequence(second(m)),
                                   destination(m)));
}

INLINE Outcome handle_with_slot(Machine *m) {
    const Value value = first(m);
    Record *record;
    if (!has_slot(m, &record)) {
        return MISSED;
    }
    const Value field = second(m);
    if (!may_change(&record->cell)) {
        return conclude(m, update_slot(call_out(m), record, m->pc->d, field, destination(m)));
    }
    yield(m, value);
    return store(m, &record->fields[m->pc->d], field);
}

#endif

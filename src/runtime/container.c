// The public functions that work on any kind of container.
#include "runtime/journal.h"
#include "runtime/object.h"
#include "runtime/operation.h"

size_t gvm_length(const gvm_vm *vm, gvm_value value) {
    switch (gvm_kind_of(value)) {
    case GVM_STRING:
        return string_count(value_string(value));
    case GVM_ARRAY:
    case GVM_BYTES:
        return sequence_length(value_sequence(value));
    case GVM_OBJECT:
        return object_count(vm, value_object(value));
    case GVM_RECORD:
        return record_count(value_record(value));
    default:
        return 0;
    }
}

static gvm_status record_field_name(gvm_vm *vm, const Record *record, size_t position,
                                    Value *name) {
    if (!record->layout->fields) {
        return key_name(vm, value_from_small((int64_t)position), name);
    }
    const char *field = record->layout->fields[position];
    return gvm_new_string(vm, field, strlen(field), name);
}

gvm_status gvm_entry(gvm_vm *vm, gvm_value container, size_t position, gvm_value *name,
                     gvm_value *value) {
    if (value_is_string(container) || position >= gvm_length(vm, container)) {
        return gvm_raise(vm, "this %s has no entry %zu", gvm_type_name(vm, container), position);
    }
    if (value_is_object(container)) {
        GVM_TRY(object_named_entry(vm, value_object(container), position, name, value));
    } else if (value_is_record(container)) {
        *value = value_record(container)->fields[position];
        GVM_TRY(name ? record_field_name(vm, value_record(container), position, name) : GVM_OK);
    } else {
        GVM_TRY(sequence_read(vm, value_sequence(container), position, value));
        if (name) {
            *name = VALUE_UNDEFINED;
        }
    }
    return heap_pin(vm, *value);
}

gvm_status gvm_get(gvm_vm *vm, gvm_value container, gvm_value key, gvm_value *result) {
    GVM_TRY(operation_perform(vm, GVM_OP_GET_INDEX, NULL, (Value[]){container, key}, result));
    return heap_pin(vm, *result);
}

gvm_status gvm_set(gvm_vm *vm, gvm_value container, gvm_value key, gvm_value value) {
    Value ignored;
    return operation_perform(vm, GVM_OP_SET_INDEX, NULL, (Value[]){container, key, value},
                             &ignored);
}

gvm_status gvm_get_field(gvm_vm *vm, gvm_value object, const char *name, gvm_value *result) {
    Value key = VALUE_UNDEFINED;
    GVM_TRY(key_for_name(vm, name, &key));
    return gvm_get(vm, object, key, result);
}

gvm_status gvm_set_field(gvm_vm *vm, gvm_value object, const char *name, gvm_value value) {
    Value key = VALUE_UNDEFINED;
    GVM_TRY(key_for_name(vm, name, &key));
    return gvm_set(vm, object, key, value);
}

bool gvm_has(gvm_vm *vm, gvm_value object, gvm_value key) {
    return value_is_object(object) && value_is_key(key) &&
           object_has(vm, value_object(object), key);
}

gvm_status gvm_append(gvm_vm *vm, gvm_value array, gvm_value value) {
    Value ignored;
    return operation_perform(vm, GVM_OP_APPEND, NULL, (Value[]){array, value}, &ignored);
}

gvm_status gvm_set_length(gvm_vm *vm, gvm_value sequence, size_t length) {
    return value_is_sequence(sequence) ? sequence_resize(vm, value_sequence(sequence), length)
                                       : error_expected(vm, "an array or bytes", sequence);
}

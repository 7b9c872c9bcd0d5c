// Text forms. Containers are walked with a stack of their own, so depth is no danger, and one that
// is met inside itself is cut short.
#include "runtime/format.h"

#include "base/text.h"
#include "runtime/foreign.h"
#include "runtime/journal.h"
#include "runtime/object.h"

typedef struct Level {
    Value container;
    size_t position;
    size_t pins; // How many there were before this container's.
} Level;

typedef struct Formatter {
    gvm_vm *vm;
    Buffer *text;
    Quoting quoting;
    VECTOR(Level) levels;
} Formatter;

static gvm_status add_foreign(Formatter *formatter, Value value) {
    gvm_vm *vm = formatter->vm;
    const gvm_type *type = gvm_type_of(vm, value);
    if (!type->operations[GVM_TO_TEXT]) {
        buffer_format(formatter->text, "<%s>", type->name);
        return GVM_OK;
    }
    const size_t pins = vm->heap.pins.count;
    Value string;
    gvm_text text;
    GVM_TRY(heap_pin(vm, value));
    GVM_TRY(gvm_operate(vm, type, GVM_TO_TEXT, 1, &value, &string));
    GVM_TRY(gvm_as_text(vm, string, &text));
    buffer_add_text(formatter->text, text);
    vm->heap.pins.count = pins;
    return GVM_OK;
}

static gvm_status open_container(Formatter *formatter, Value container) {
    gvm_vm *vm = formatter->vm;
    const bool is_array = value_is_array(container);
    if (value_is_record(container)) {
        buffer_add_string(formatter->text, value_record(container)->layout->name);
    }
    if (value_cell(container)->flags & CELL_VISITING) {
        buffer_add_string(formatter->text, is_array ? "[...]" : "{...}");
        return GVM_OK;
    }
    const Level level = {container, 0, vm->heap.pins.count};
    GVM_TRY(heap_pin(vm, container));
    if (!VECTOR_PUSH(vm_allocator(vm), &formatter->levels, level)) {
        return error_out_of_memory(vm);
    }
    value_cell(container)->flags |= CELL_VISITING;
    buffer_add_byte(formatter->text, is_array ? '[' : '{');
    return GVM_OK;
}

static void close_container(Formatter *formatter) {
    const Level level = formatter->levels.items[--formatter->levels.count];
    value_cell(level.container)->flags &= ~CELL_VISITING;
    buffer_add_byte(formatter->text, value_is_array(level.container) ? ']' : '}');
    formatter->vm->heap.pins.count = level.pins;
}

static gvm_status add_value(Formatter *formatter, Value value, bool quoted) {
    Buffer *buffer = formatter->text;
    char digits[INT_TEXT_SIZE];
    gvm_text text;
    switch (gvm_kind_of(value)) {
    case GVM_BOOL:
        buffer_add_string(buffer, value_is_true(value) ? "true" : "false");
        return GVM_OK;
    case GVM_INT:
        buffer_add_text(buffer, int_to_text(value_int(value), digits));
        return GVM_OK;
    case GVM_FLOAT:
        buffer_add_shortest(buffer, value_float(value));
        return GVM_OK;
    case GVM_STRING:
    case GVM_BYTES:
        GVM_TRY(gvm_as_text(formatter->vm, value, &text));
        (quoted ? formatter->quoting.add_quoted : buffer_add_text)(buffer, text);
        return GVM_OK;
    case GVM_ARRAY:
    case GVM_OBJECT:
    case GVM_RECORD:
        return open_container(formatter, value);
    case GVM_FOREIGN:
        return add_foreign(formatter, value);
    case GVM_UNDEFINED:
        buffer_add_string(buffer, "undefined");
        return GVM_OK;
    default:
        buffer_format(buffer, "<%s>", gvm_type_name(formatter->vm, value));
        return GVM_OK;
    }
}

static gvm_status add_next_entry(Formatter *formatter) {
    const Value container = VECTOR_LAST(&formatter->levels).container;
    const size_t position = VECTOR_LAST(&formatter->levels).position++;
    if (position >= gvm_length(formatter->vm, container)) {
        close_container(formatter);
        return GVM_OK;
    }
    buffer_add_string(formatter->text, position > 0 ? ", " : "");
    Value value;
    if (value_is_object(container)) {
        Value key;
        object_entry(formatter->vm, value_object(container), position, &key, &value);
        GVM_TRY(add_value(formatter, key, false));
        buffer_add_string(formatter->text, ": ");
    } else if (value_is_record(container)) {
        const Record *record = value_record(container);
        value = record->fields[position];
        if (record->layout->fields) {
            buffer_format(formatter->text, "%s: ", record->layout->fields[position]);
        }
    } else {
        GVM_TRY(sequence_read(formatter->vm, value_sequence(container), position, &value));
    }
    return add_value(formatter, value, true);
}

static gvm_status add_all(Formatter *formatter, Value value) {
    gvm_vm *vm = formatter->vm;
    const Buffer *text = formatter->text;
    size_t start = text->length;
    GVM_TRY(add_value(formatter, value, formatter->quoting.outermost));
    GVM_TRY(meter_charge_bytes(vm, text->length - start));
    while (formatter->levels.count > 0 && !text->failed && text->length <= STRING_MAX_LENGTH) {
        start = text->length;
        GVM_TRY(add_next_entry(formatter));
        GVM_TRY(gvm_charge(vm, 1 + (text->length - start) / METER_BYTES_PER_UNIT));
    }
    return text->length <= STRING_MAX_LENGTH ? GVM_OK : gvm_raise(vm, "the text is too long");
}

gvm_status format_value(gvm_vm *vm, Buffer *output, gvm_value value, Quoting quoting) {
    Formatter formatter = {.vm = vm, .text = output, .quoting = quoting};
    const gvm_status status = add_all(&formatter, value);
    while (formatter.levels.count > 0) {
        close_container(&formatter);
    }
    VECTOR_FREE(vm_allocator(vm), &formatter.levels);
    return status;
}

gvm_status gvm_to_text(gvm_vm *vm, gvm_value value, gvm_value *result) {
    if (value_is_key(value)) {
        return key_name(vm, value, result);
    }
    Buffer text = {.allocator = vm_allocator(vm)};
    const gvm_status status = format_value(vm, &text, value, (Quoting){buffer_add_quoted, false});
    if (status != GVM_OK) {
        buffer_free(&text);
        return status;
    }
    return string_from_buffer(vm, &text, result);
}

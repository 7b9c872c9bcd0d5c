#include "lib/json.h"

#include "base/vector.h"
#include "lib/libraries.h"
#include "lib/strings.h"

#include <math.h>

typedef struct OpenContainer {
    gvm_value value;
    size_t position; // Of the next entry.
    bool has_output;
} OpenContainer;

typedef struct JsonWriter {
    gvm_vm *vm;
    Buffer output;
    VECTOR(OpenContainer) open;
} JsonWriter;

// A cycle makes the path repeat for ever. Comparing with the container at the last power of two
// finds that in constant time a step, as in Brent's algorithm.
static bool closes_cycle(const JsonWriter *writer, gvm_value container) {
    size_t depth = writer->open.count;
    while ((depth & (depth - 1)) != 0) {
        depth &= depth - 1;
    }
    return depth > 0 && gvm_same(writer->open.items[depth - 1].value, container);
}

static gvm_status open_container(JsonWriter *writer, gvm_value container, char bracket) {
    if (closes_cycle(writer, container)) {
        return gvm_raise(writer->vm, "JSON has no form for a value that contains itself");
    }
    buffer_add_byte(&writer->output, bracket);
    return VECTOR_PUSH(writer->output.allocator, &writer->open, (OpenContainer){.value = container})
               ? GVM_OK
               : error_out_of_memory(writer->vm);
}

static gvm_status write_string(JsonWriter *writer, gvm_value string) {
    gvm_text text;
    GVM_TRY(gvm_as_text(writer->vm, string, &text));
    buffer_add_quoted(&writer->output, text);
    return GVM_OK;
}

static gvm_status write_int(JsonWriter *writer, gvm_value value) {
    int64_t integer;
    char digits[INT_TEXT_SIZE];
    GVM_TRY(gvm_as_int(writer->vm, value, &integer));
    buffer_add_text(&writer->output, int_to_text(integer, digits));
    return GVM_OK;
}

static gvm_status write_float(JsonWriter *writer, gvm_value value) {
    double number;
    GVM_TRY(gvm_as_float(writer->vm, value, &number));
    if (!isfinite(number)) {
        return gvm_raise(writer->vm, "JSON has no form for %s", isnan(number) ? "nan" : "inf");
    }
    buffer_add_shortest(&writer->output, number);
    return GVM_OK;
}

// Writes a whole scalar, or opens a container.
static gvm_status begin_value(JsonWriter *writer, gvm_value value) {
    switch (gvm_kind_of(value)) {
    case GVM_UNDEFINED:
        buffer_add_string(&writer->output, "null");
        return GVM_OK;
    case GVM_BOOL:
        buffer_add_string(&writer->output, gvm_same(value, gvm_bool(true)) ? "true" : "false");
        return GVM_OK;
    case GVM_INT:
        return write_int(writer, value);
    case GVM_FLOAT:
        return write_float(writer, value);
    case GVM_STRING:
        return write_string(writer, value);
    case GVM_ARRAY:
        return open_container(writer, value, '[');
    case GVM_OBJECT:
        return open_container(writer, value, '{');
    default:
        return gvm_raise(writer->vm, "JSON has no form for a value of type %s",
                         gvm_type_name(writer->vm, value));
    }
}

// Goes on with the innermost container, by one entry or by closing it.
static gvm_status write_next(JsonWriter *writer) {
    OpenContainer *container = &VECTOR_LAST(&writer->open);
    bool is_object = gvm_kind_of(container->value) == GVM_OBJECT;
    if (container->position == gvm_length(writer->vm, container->value)) {
        buffer_add_byte(&writer->output, is_object ? '}' : ']');
        writer->open.count--;
        return GVM_OK;
    }
    gvm_value name;
    gvm_value value;
    GVM_TRY(gvm_entry(writer->vm, container->value, container->position++, &name, &value));
    if (is_object && gvm_kind_of(value) == GVM_FUNCTION) {
        return GVM_OK;
    }
    if (container->has_output) {
        buffer_add_byte(&writer->output, ',');
    }
    container->has_output = true;
    if (is_object) {
        GVM_TRY(write_string(writer, name));
        buffer_add_byte(&writer->output, ':');
    }
    return begin_value(writer, value);
}

// Shared parts are written each time they are met, so the price is only known along the way.
static gvm_status write_document(JsonWriter *writer, gvm_value document) {
    size_t charged = 0;
    size_t steps = 0;
    GVM_TRY(begin_value(writer, document));
    while (writer->open.count > 0 && !writer->output.failed) {
        GVM_TRY(write_next(writer));
        size_t due = writer->output.length / METER_BYTES_PER_UNIT + ++steps / METER_VALUES_PER_UNIT;
        if (due > charged) {
            GVM_TRY(gvm_charge(writer->vm, due - charged));
            charged = due;
        }
    }
    return steps == 0 ? meter_charge_bytes(writer->vm, writer->output.length) : GVM_OK;
}

gvm_status json_stringify(gvm_call *call) {
    Allocator *allocator = vm_allocator(call->vm);
    JsonWriter writer = {.vm = call->vm, .output.allocator = allocator};
    gvm_status status = write_document(&writer, call->args[0]);
    VECTOR_FREE(allocator, &writer.open);
    return strings_finish(call->vm, status, &writer.output, &call->result);
}

static const gvm_native natives[] = {
    {"parse", json_parse, 1}, {"stringify", json_stringify, 1}, {0}};

const gvm_library library_json = {.name = "gs.util.Json", .natives = natives};

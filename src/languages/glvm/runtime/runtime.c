// The natives that NATIVE calls, those that end a program, and the table of them all.
#include "languages/glvm/runtime/runtime.h"

#include "base/text.h"
#include "languages/glvm/runtime/fallbacks.h"
#include "languages/glvm/runtime/text.h"
#include "languages/glvm/runtime/values.h"
#include "runtime/journal.h"
#include "runtime/string.h"

#include <inttypes.h>

enum {
    MAX_QUOTED_IN_ERROR = 40
};

// ---- Text -----------------------------------------------------------------------------------

static Buffer new_text(const gvm_call *call) {
    return (Buffer){.allocator = vm_allocator(call->vm)};
}

// Unless making the text ended in a failure, writes it. Frees it in any case.
static gvm_status write_text(gvm_call *call, Buffer *text, gvm_status status) {
    if (status == GVM_OK) {
        status = text->failed ? error_out_of_memory(call->vm)
                              : gvm_write(call->vm, buffer_text(text).bytes, text->length);
    }
    buffer_free(text);
    return status;
}

static gvm_status yield_text_form(gvm_call *call, bool quoted) {
    Buffer text = new_text(call);
    gvm_status status = glvm_add_text_form(call->vm, &text, call->args[0], quoted);
    if (status != GVM_OK) {
        buffer_free(&text);
        return status;
    }
    return string_from_buffer(call->vm, &text, &call->result);
}

static gvm_status add_line(gvm_vm *vm, Buffer *text, gvm_value value) {
    GVM_TRY(glvm_add_text_form(vm, text, value, false));
    buffer_add_byte(text, '\n');
    return GVM_OK;
}

static gvm_status native_print(gvm_call *call) {
    Buffer text = new_text(call);
    return write_text(call, &text, add_line(call->vm, &text, call->args[0]));
}

static gvm_status native_write(gvm_call *call) {
    Buffer text = new_text(call);
    return write_text(call, &text, glvm_add_text_form(call->vm, &text, call->args[0], false));
}

static gvm_status native_readline(gvm_call *call) {
    gvm_text line = {0};
    GVM_TRY(gvm_read_line(call->vm, STRING_MAX_LENGTH, &line));
    if (line.length == 0) {
        call->result = VALUE_FALSE;
        return GVM_OK;
    }
    size_t ending = text_ends_with(line, "\r\n") ? 2 : text_ends_with(line, "\n");
    return gvm_new_string(call->vm, line.bytes, line.length - ending, &call->result);
}

static gvm_status native_str(gvm_call *call) {
    if (value_is_string(call->args[0])) {
        call->result = call->args[0];
        return GVM_OK;
    }
    return yield_text_form(call, false);
}

static gvm_status native_substr(gvm_call *call) {
    gvm_text text = {"", 0};
    int64_t from = 0;
    int64_t to = 0;
    GVM_TRY(glvm_as_string(call->vm, call->args[0], &text));
    GVM_TRY(glvm_as_int(call->vm, call->args[1], &from));
    GVM_TRY(glvm_as_int(call->vm, call->args[2], &to));
    if (from < 0 || from > to || to > (int64_t)text.length) {
        return gvm_raise(call->vm, "%" PRId64 " to %" PRId64 " is out of range for length %zu",
                         from, to, text.length);
    }
    GVM_TRY(meter_charge_bytes(call->vm, (size_t)(to - from)));
    return gvm_new_string(call->vm, text.bytes + from, (size_t)(to - from), &call->result);
}

static gvm_status native_type(gvm_call *call) {
    gvm_text name = text_of(glvm_type_name(call->vm, call->args[0]));
    return gvm_new_string(call->vm, name.bytes, name.length, &call->result);
}

static gvm_status describe(gvm_call *call) {
    if (value_is_undefined(call->args[0])) {
        gvm_text unbound = text_of("<unbound>");
        return gvm_new_string(call->vm, unbound.bytes, unbound.length, &call->result);
    }
    return yield_text_form(call, true);
}

// ---- Numbers --------------------------------------------------------------------------------

static gvm_status fail_to_convert(gvm_vm *vm, gvm_text text, const char *wanted) {
    bool is_cut = text.length > MAX_QUOTED_IN_ERROR;
    return gvm_raise(vm, "cannot convert \"%.*s%s\" to %s",
                     is_cut ? MAX_QUOTED_IN_ERROR : (int)text.length, text.bytes,
                     is_cut ? "..." : "", wanted);
}

static gvm_status convert_to_float(const gvm_call *call, const char *wanted, float *number) {
    gvm_value value = call->args[0];
    if (value_is_string(value)) {
        gvm_text text = string_text(value_string(value));
        GVM_TRY(meter_charge_bytes(call->vm, text.length));
        return glvm_text_to_float(text, number) ? GVM_OK : fail_to_convert(call->vm, text, wanted);
    }
    // Only a data entry on its way in is a core float.
    if (value_is_float(value)) {
        *number = (float)value_float(value);
        return GVM_OK;
    }
    if (!glvm_get_number(call->vm, value, number)) {
        return glvm_mismatch(call->vm, "a number or a string", value);
    }
    return GVM_OK;
}

static gvm_status native_float(gvm_call *call) {
    float number = 0;
    GVM_TRY(convert_to_float(call, "a float", &number));
    return glvm_new_float(call->vm, number, &call->result);
}

static gvm_status native_int(gvm_call *call) {
    gvm_value value = call->args[0];
    if (value_is_int(value)) {
        call->result = value;
        return GVM_OK;
    }
    if (value_is_string(value) && glvm_is_int_text(string_text(value_string(value)))) {
        gvm_text text = string_text(value_string(value));
        int64_t integer = 0;
        GVM_TRY(meter_charge_bytes(call->vm, text.length));
        return text_to_int(text, &integer) ? gvm_new_int(call->vm, integer, &call->result)
                                           : fail_to_convert(call->vm, text, "an int");
    }
    float number = 0;
    GVM_TRY(convert_to_float(call, "an int", &number));
    if (!(number >= (float)INT64_MIN && number < -(float)INT64_MIN)) {
        return gvm_raise(call->vm, "cannot convert this float to an int: it does not fit");
    }
    return gvm_new_int(call->vm, (int64_t)number, &call->result);
}

// ---- The stack as an array ------------------------------------------------------------------

static gvm_status reverse(gvm_call *call) {
    if (!value_is_array(call->args[0])) {
        return glvm_not_an_array(call);
    }
    Sequence *array = value_sequence(call->args[0]);
    GVM_TRY(sequence_make_ordinary(call->vm, array));
    GVM_TRY(meter_charge_values(call->vm, array->length));
    for (size_t low = 0; low < array->length / 2; low++) {
        size_t high = array->length - 1 - low;
        gvm_value lower = array->items[low];
        sequence_set(call->vm, array, low, array->items[high]);
        sequence_set(call->vm, array, high, lower);
    }
    call->result = call->args[0];
    return GVM_OK;
}

static gvm_status print_stack(gvm_call *call) {
    if (!value_is_array(call->args[0])) {
        return glvm_not_an_array(call);
    }
    Sequence *stack = value_sequence(call->args[0]);
    GVM_TRY(sequence_make_ordinary(call->vm, stack));
    Buffer text = new_text(call);
    gvm_status status = GVM_OK;
    for (size_t i = 0; i < stack->length && status == GVM_OK; i++) {
        status = add_line(call->vm, &text, stack->items[i]);
    }
    return write_text(call, &text, status);
}

// Takes the stack, and the part of the report that comes before it.
static gvm_status print_report(gvm_call *call) {
    Buffer text = new_text(call);
    gvm_status status = glvm_add_text_form(call->vm, &text, call->args[1], false);
    if (status == GVM_OK) {
        status = glvm_add_report_tail(call->vm, &text, call->args[0]);
    }
    return write_text(call, &text, status);
}

static const gvm_native natives[] = {
    {"print", native_print, 1},
    {"write", native_write, 1},
    {"readline", native_readline, 0},
    {"str", native_str, 1},
    {"int", native_int, 1},
    {"float", native_float, 1},
    {"substr", native_substr, 3},
    {"type", native_type, 1},

    {"describe", describe, 2},
    {"reverse", reverse, 1},
    {"print_stack", print_stack, 1},
    {"print_report", print_report, 2},

    {"add", glvm_add, 2},
    {"subtract", glvm_subtract, 2},
    {"multiply", glvm_multiply, 2},
    {"divide", glvm_divide, 2},
    {"remainder", glvm_remainder, 2},
    {"less", glvm_less, 2},
    {"less_or_equal", glvm_less_or_equal, 2},
    {"greater", glvm_greater, 2},
    {"greater_or_equal", glvm_greater_or_equal, 2},
    {"get_index", glvm_get_index, 2},
    {"length", glvm_length, 1},
    {"get_field", glvm_get_field, 2},

    {"not_a_bool", glvm_not_a_bool, 1},
    {"not_two_bools", glvm_not_a_bool, 2},
    {"not_an_array", glvm_not_an_array, 2},
    {"not_a_struct", glvm_not_a_struct, 3},
    {"no_such_element", glvm_no_such_element, 3},
    {"absent_field", glvm_absent_field, 1},
    {"unbound_variable", glvm_unbound_variable, 1},
    {"empty_stack", glvm_empty_stack, 0},
    {0},
};

const gvm_library glvm_library = {.name = "glvm", .natives = natives, .internal = true};

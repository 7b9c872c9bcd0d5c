#include "languages/glvm/runtime/values.h"

#include "languages/glvm/runtime/fallbacks.h"
#include "languages/glvm/runtime/text.h"
#include "runtime/format.h"
#include "runtime/journal.h"
#include "runtime/single.h"
#include "runtime/string.h"

static gvm_status float_equal(gvm_call *call) {
    float left = 0;
    float right = 0;
    call->result = gvm_bool(glvm_get_float(call->vm, call->args[0], &left) &&
                            glvm_get_float(call->vm, call->args[1], &right) && left == right);
    return GVM_OK;
}

static gvm_status float_to_text(gvm_call *call) {
    float number = 0;
    glvm_get_float(call->vm, call->args[0], &number);
    Buffer text = {.allocator = vm_allocator(call->vm)};
    glvm_add_float(&text, number);
    return string_from_buffer(call->vm, &text, &call->result);
}

// Arithmetic is left to the fallbacks, which also see an int on the left.
static const SingleType float_type = {
    .type = {.name = "float32",
             .operations = {[GVM_EQUAL] = float_equal, [GVM_TO_TEXT] = float_to_text},
             .parent = &SINGLE_FLOAT},
    .natives = {[GVM_OP_ADD] = glvm_add,
                [GVM_OP_SUB] = glvm_subtract,
                [GVM_OP_MUL] = glvm_multiply,
                [GVM_OP_DIV] = glvm_divide,
                [GVM_OP_LT] = glvm_less,
                [GVM_OP_LE] = glvm_less_or_equal,
                [GVM_OP_GT] = glvm_greater,
                [GVM_OP_GE] = glvm_greater_or_equal},
};

gvm_status glvm_new_float(gvm_vm *vm, float number, gvm_value *result) {
    const uint32_t payload = (uint32_t)value_from_single(0, number).bits;
    return gvm_new_immediate(vm, &float_type.type, payload, result);
}

bool glvm_get_float(gvm_vm *vm, gvm_value value, float *number) {
    *number = value_single(value);
    return single_type_of(vm, value) == &float_type;
}

bool glvm_get_number(gvm_vm *vm, gvm_value value, float *number) {
    if (value_is_int(value)) {
        *number = (float)value_int(value);
        return true;
    }
    return glvm_get_float(vm, value, number);
}

const char *glvm_type_name(const gvm_vm *vm, gvm_value value) {
    if (single_type_of(vm, value) == &float_type) {
        return "float";
    }
    return gvm_kind_of(value) == GVM_OBJECT ? "struct" : gvm_type_name(vm, value);
}

gvm_status glvm_mismatch(gvm_vm *vm, const char *wanted, gvm_value value) {
    return gvm_raise(vm, "expected %s, not %s", wanted, glvm_type_name(vm, value));
}

gvm_status glvm_as_int(gvm_vm *vm, gvm_value value, int64_t *number) {
    if (gvm_kind_of(value) != GVM_INT) {
        return glvm_mismatch(vm, "an int", value);
    }
    return gvm_as_int(vm, value, number);
}

gvm_status glvm_as_string(gvm_vm *vm, gvm_value value, gvm_text *text) {
    if (gvm_kind_of(value) != GVM_STRING) {
        return glvm_mismatch(vm, "a string", value);
    }
    return gvm_as_text(vm, value, text);
}

static void add_quoted(Buffer *output, gvm_text text) {
    glvm_add_quoted(output, text, GLVM_DISPLAY_ESCAPES);
}

gvm_status glvm_add_text_form(gvm_vm *vm, Buffer *output, gvm_value value, bool quoted) {
    return format_value(vm, output, value, (Quoting){add_quoted, quoted});
}

gvm_status glvm_add_report_tail(gvm_vm *vm, Buffer *output, gvm_value stack) {
    GVM_TRY(value_is_array(stack) ? sequence_make_ordinary(vm, value_sequence(stack)) : GVM_OK);
    buffer_add_string(output, "STACK\n| ");
    for (size_t i = 0; value_is_array(stack) && i < value_sequence(stack)->length; i++) {
        GVM_TRY(glvm_add_text_form(vm, output, value_sequence(stack)->items[i], true));
        buffer_add_string(output, " | ");
    }
    buffer_add_string(output, "\n==========\n\n");
    return GVM_OK;
}

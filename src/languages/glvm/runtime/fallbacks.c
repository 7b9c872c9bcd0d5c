#include "languages/glvm/runtime/fallbacks.h"

#include "base/text.h"
#include "languages/glvm/runtime/values.h"
#include "runtime/sequence.h"
#include "runtime/string.h"

#include <inttypes.h>

// ---- Numbers --------------------------------------------------------------------------------

typedef struct Floats {
    float a;
    float b;
} Floats;

// Promotes both operands. `verb` names the operation in an error.
static gvm_status read_floats(const gvm_call *call, const char *verb, Floats *floats) {
    gvm_vm *vm = call->vm;
    *floats = (Floats){0};
    if (glvm_get_number(vm, call->args[0], &floats->a) &&
        glvm_get_number(vm, call->args[1], &floats->b)) {
        return GVM_OK;
    }
    return gvm_raise(vm, "cannot %s %s and %s", verb, glvm_type_name(vm, call->args[0]),
                     glvm_type_name(vm, call->args[1]));
}

// The core divides two ints itself, unless the divisor is zero.
static gvm_status read_division(const gvm_call *call, Floats *floats) {
    GVM_TRY(read_floats(call, "divide", floats));
    if (value_is_int(call->args[0]) && value_is_int(call->args[1])) {
        return gvm_raise(call->vm, "division by zero");
    }
    return GVM_OK;
}

gvm_status glvm_add(gvm_call *call) {
    if (value_is_string(call->args[0]) && value_is_string(call->args[1])) {
        return string_join(call->vm, value_string(call->args[0]), value_string(call->args[1]),
                           &call->result);
    }
    Floats floats;
    GVM_TRY(read_floats(call, "add", &floats));
    return glvm_new_float(call->vm, floats.a + floats.b, &call->result);
}

gvm_status glvm_subtract(gvm_call *call) {
    Floats floats;
    GVM_TRY(read_floats(call, "subtract", &floats));
    return glvm_new_float(call->vm, floats.a - floats.b, &call->result);
}

gvm_status glvm_multiply(gvm_call *call) {
    Floats floats;
    GVM_TRY(read_floats(call, "multiply", &floats));
    return glvm_new_float(call->vm, floats.a * floats.b, &call->result);
}

gvm_status glvm_divide(gvm_call *call) {
    Floats floats;
    GVM_TRY(read_division(call, &floats));
    return glvm_new_float(call->vm, floats.a / floats.b, &call->result);
}

gvm_status glvm_remainder(gvm_call *call) {
    Floats floats;
    GVM_TRY(read_division(call, &floats));
    return glvm_new_float(call->vm, fmodf(floats.a, floats.b), &call->result);
}

gvm_status glvm_less(gvm_call *call) {
    Floats floats;
    GVM_TRY(read_floats(call, "compare", &floats));
    call->result = value_from_bool(floats.a < floats.b);
    return GVM_OK;
}

gvm_status glvm_less_or_equal(gvm_call *call) {
    Floats floats;
    GVM_TRY(read_floats(call, "compare", &floats));
    call->result = value_from_bool(floats.a <= floats.b);
    return GVM_OK;
}

gvm_status glvm_greater(gvm_call *call) {
    Floats floats;
    GVM_TRY(read_floats(call, "compare", &floats));
    call->result = value_from_bool(floats.a > floats.b);
    return GVM_OK;
}

gvm_status glvm_greater_or_equal(gvm_call *call) {
    Floats floats;
    GVM_TRY(read_floats(call, "compare", &floats));
    call->result = value_from_bool(floats.a >= floats.b);
    return GVM_OK;
}

// ---- Containers -----------------------------------------------------------------------------

static gvm_status read_index(const gvm_call *call, size_t length, size_t *index) {
    int64_t number = 0;
    GVM_TRY(glvm_as_int(call->vm, call->args[1], &number));
    if ((uint64_t)number >= length) {
        return gvm_raise(call->vm, "index %" PRId64 " is out of range for length %zu", number,
                         length);
    }
    *index = (size_t)number;
    return GVM_OK;
}

// The core handles arrays, so a string is all that is left to accept.
static gvm_status read_bytes(const gvm_call *call, gvm_text *text) {
    if (!value_is_string(call->args[0])) {
        return glvm_mismatch(call->vm, "an array or a string", call->args[0]);
    }
    *text = string_text(value_string(call->args[0]));
    return GVM_OK;
}

gvm_status glvm_get_index(gvm_call *call) {
    if (value_is_array(call->args[0])) {
        return glvm_no_such_element(call);
    }
    gvm_text text = {"", 0};
    size_t index = 0;
    GVM_TRY(read_bytes(call, &text));
    GVM_TRY(read_index(call, text.length, &index));
    return gvm_new_string(call->vm, text.bytes + index, 1, &call->result);
}

gvm_status glvm_length(gvm_call *call) {
    gvm_text text = {0};
    GVM_TRY(read_bytes(call, &text));
    return gvm_new_int(call->vm, (int64_t)text.length, &call->result);
}

gvm_status glvm_get_field(gvm_call *call) {
    if (gvm_kind_of(call->args[0]) != GVM_OBJECT) {
        return glvm_not_a_struct(call);
    }
    return gvm_get(call->vm, call->args[0], call->args[1], &call->result);
}

// ---- Errors ---------------------------------------------------------------------------------

gvm_status glvm_not_a_bool(gvm_call *call) {
    bool blames_second = call->count > 1 && value_is_bool(call->args[0]);
    return glvm_mismatch(call->vm, "a bool", call->args[blames_second]);
}

gvm_status glvm_not_an_array(gvm_call *call) {
    return glvm_mismatch(call->vm, "an array", call->args[0]);
}

gvm_status glvm_not_a_struct(gvm_call *call) {
    return glvm_mismatch(call->vm, "a struct", call->args[0]);
}

gvm_status glvm_no_such_element(gvm_call *call) {
    if (!value_is_array(call->args[0])) {
        return glvm_not_an_array(call);
    }
    size_t index = 0;
    return read_index(call, gvm_length(call->vm, call->args[0]), &index);
}

gvm_status glvm_absent_field(gvm_call *call) {
    gvm_text name = {0};
    GVM_TRY(glvm_as_string(call->vm, call->args[0], &name));
    return gvm_raise(call->vm, "the struct has no field '%.*s'", TEXT_FORMAT(name));
}

gvm_status glvm_unbound_variable(gvm_call *call) {
    gvm_text name = {0};
    GVM_TRY(glvm_as_string(call->vm, call->args[0], &name));
    return gvm_raise(call->vm, "the variable '%.*s' is not bound in this frame", TEXT_FORMAT(name));
}

gvm_status glvm_empty_stack(gvm_call *call) {
    return gvm_raise(call->vm, "the stack is empty");
}

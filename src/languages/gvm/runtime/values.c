#include "base/text.h"
#include "languages/gvm/runtime/natives.h"
#include "runtime/function.h"
#include "runtime/object.h"

#include <inttypes.h>

// ---- Pluggable types ------------------------------------------------------------------------

// Performs an operation of the type that args[0] names, on the other arguments.
static gvm_status make(gvm_call *call, gvm_operation operation, const char *mnemonic) {
    gvm_text name;
    GVM_TRY(gvm_as_text(call->vm, call->args[0], &name));
    const gvm_type *type = gvm_find_type(call->vm, name);
    if (!type) {
        return gvm_raise(call->vm, "%s cannot make a value of type %.*s", mnemonic,
                         TEXT_FORMAT(name));
    }
    return gvm_operate(call->vm, type, operation, call->count - 1, call->args + 1, &call->result);
}

gvm_status gsc_new(gvm_call *call) {
    return make(call, GVM_NEW, "NEW");
}

gvm_status gsc_typed_constant(gvm_call *call) {
    return make(call, GVM_FROM_INT, "LDC_D");
}

// ---- Functions ------------------------------------------------------------------------------

static gvm_status invoke_bare(gvm_call *call);

static gvm_status show_bare(gvm_call *call) {
    const gvm_text text = text_of("<function>");
    return gvm_new_string(call->vm, text.bytes, text.length, &call->result);
}

// A Function is only a number, so it may pick a native, or nothing at all.
static const gvm_type BARE_FUNCTION = {
    .name = "Function", .operations = {[GVM_INVOKE] = invoke_bare, [GVM_TO_TEXT] = show_bare}};

static gvm_status number_of(gvm_vm *vm, gvm_value function, int32_t *number) {
    uint32_t payload = 0;
    if (function_number(function) >= GSC_FIRST_FUNCTION) {
        *number = function_number(function) - GSC_FIRST_FUNCTION;
        return GVM_OK;
    }
    const gvm_status status = gvm_as_immediate(vm, function, &BARE_FUNCTION, &payload);
    *number = (int32_t)payload;
    return status;
}

static gvm_status invoke_bare(gvm_call *call) {
    int32_t number;
    GVM_TRY(number_of(call->vm, call->args[0], &number));
    return gvm_raise(call->vm, "there is no function %" PRId32, number);
}

gvm_status gsc_bare_function(gvm_call *call) {
    int64_t number;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &number));
    return gvm_new_immediate(call->vm, &BARE_FUNCTION, (uint32_t)number, &call->result);
}

// ---- Natives --------------------------------------------------------------------------------

gvm_status gsc_count_arguments(gvm_call *call) {
    int32_t number;
    gvm_text table;
    GVM_TRY(number_of(call->vm, call->args[0], &number));
    GVM_TRY(gvm_as_text(call->vm, call->args[1], &table));
    if (number < 0 || (size_t)number >= table.length / 2) {
        return gvm_raise(call->vm, "there is no native %" PRId32, number);
    }
    const char *entry = table.bytes + (size_t)number * 2;
    if (!entry[0]) {
        return gvm_raise(call->vm, "native %" PRId32 " has a count that no call fits", number);
    }
    call->result = gvm_int((uint8_t)entry[1]);
    return GVM_OK;
}

gvm_status gsc_find_native(gvm_call *call) {
    gvm_text library;
    gvm_text method;
    GVM_TRY(gvm_as_text(call->vm, call->args[0], &library));
    GVM_TRY(gvm_as_text(call->vm, call->args[1], &method));
    return gvm_find_native(call->vm, library, method, &call->result);
}

gvm_status gsc_narrow(gvm_call *call) {
    call->result = gsc_narrowed(call->vm, call->args[0]);
    return GVM_OK;
}

// ---- Threads --------------------------------------------------------------------------------

gvm_status gsc_twin(gvm_call *call) {
    if (gvm_kind_of(call->args[0]) == GVM_OBJECT) {
        return object_twin(call->vm, call->args[0], &call->result);
    }
    call->result = call->args[0];
    return GVM_OK;
}

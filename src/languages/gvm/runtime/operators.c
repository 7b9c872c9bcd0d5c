#include "languages/gvm/runtime/natives.h"
#include "runtime/string.h"

const char *gsc_type_of(const gvm_vm *vm, gvm_value value) {
    static const char *const NAMES[GVM_FOREIGN + 1] = {
        [GVM_UNDEFINED] = "Undefined", [GVM_BOOL] = "Boolean", [GVM_INT] = "Number",
        [GVM_STRING] = "String",       [GVM_ARRAY] = "Array",  [GVM_OBJECT] = "Object",
        [GVM_FUNCTION] = "Function"};
    const char *name = NAMES[gvm_kind_of(value)];
    return name ? name : gvm_type_name(vm, value);
}

// Hands the operation to the left operand's pluggable type, if it has one.
static gvm_status delegate(gvm_call *call, gvm_operation operation, const char *mnemonic) {
    const gvm_type *type = gvm_type_of(call->vm, call->args[0]);
    if (type) {
        return gvm_operate(call->vm, type, operation, 2, call->args, &call->result);
    }
    return gvm_raise(call->vm, "%s does not take %s and %s", mnemonic,
                     gsc_type_of(call->vm, call->args[0]), gsc_type_of(call->vm, call->args[1]));
}

gvm_status gsc_add(gvm_call *call) {
    const gvm_value left = call->args[0];
    const gvm_value right = call->args[1];
    const gvm_kind kind = gvm_kind_of(left);
    if (kind == GVM_STRING || (kind == GVM_INT && gvm_kind_of(right) == GVM_STRING)) {
        return string_join_values(call->vm, left, right, &call->result);
    }
    if (kind == GVM_ARRAY) {
        call->result = left;
        return gvm_append(call->vm, left, right);
    }
    return delegate(call, GVM_ADD, "ADD");
}

static bool joins_in_classic(gvm_value string, gvm_value other) {
    const gvm_kind kind = gvm_kind_of(other);
    return gvm_kind_of(string) == GVM_STRING &&
           (kind == GVM_STRING || kind == GVM_INT || kind == GVM_BOOL || kind == GVM_OBJECT);
}

gvm_status gsc_classic_add(gvm_call *call) {
    const gvm_value left = call->args[0];
    const gvm_value right = call->args[1];
    if (joins_in_classic(left, right) || joins_in_classic(right, left)) {
        return string_join_values(call->vm, left, right, &call->result);
    }
    return delegate(call, GVM_ADD, "ADD");
}

static bool is_true(gvm_vm *vm, gvm_value value) {
    switch (gvm_kind_of(value)) {
    case GVM_UNDEFINED:
        return false;
    case GVM_BOOL:
        return gvm_same(value, gvm_bool(true));
    case GVM_INT:
        return gsc_int(vm, value) > 0;
    default:
        return true;
    }
}

gvm_status gsc_truth(gvm_call *call) {
    call->result = gvm_bool(is_true(call->vm, call->args[0]));
    return GVM_OK;
}

gvm_status gsc_and(gvm_call *call) {
    if (gvm_kind_of(call->args[0]) != GVM_BOOL) {
        return delegate(call, GVM_AND, "AND");
    }
    call->result = gvm_bool(is_true(call->vm, call->args[0]) && is_true(call->vm, call->args[1]));
    return GVM_OK;
}

gvm_status gsc_or(gvm_call *call) {
    if (gvm_kind_of(call->args[0]) != GVM_BOOL) {
        return delegate(call, GVM_OR, "OR");
    }
    call->result = gvm_bool(is_true(call->vm, call->args[0]) || is_true(call->vm, call->args[1]));
    return GVM_OK;
}

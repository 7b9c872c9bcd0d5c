// Bytecode's rules for operands of another kind than a core instruction covers.
#include "languages/golem/runtime/natives.h"

#include <math.h>

static gvm_value truncated(double number) {
    return gvm_int(isnan(number) ? 0 : (int32_t)fmin(fmax(number, INT32_MIN), INT32_MAX));
}

// A unary one has its operand in both `a` and `b`.
#define ON_FLOATS(name, expression)                                                                \
    gvm_status golem_fallback_##name(gvm_call *call) {                                             \
        double a = 0;                                                                              \
        double b = 0;                                                                              \
        GVM_TRY(golem_as_float(call->vm, call->args[0], &a));                                      \
        GVM_TRY(golem_as_float(call->vm, call->args[call->count - 1], &b));                        \
        call->result = (expression);                                                               \
        return GVM_OK;                                                                             \
    }

ON_FLOATS(fadd, gvm_float(a + b))
ON_FLOATS(fsub, gvm_float(a - b))
ON_FLOATS(fmul, gvm_float((a * b)))
ON_FLOATS(fdiv, gvm_float(a / b))
ON_FLOATS(fminus, gvm_float(-a))
ON_FLOATS(fsqrt, gvm_float(sqrt(a)))
ON_FLOATS(f2i, truncated(a))
ON_FLOATS(feq, gvm_bool(a == b))
ON_FLOATS(fne, gvm_bool(a != b))
ON_FLOATS(flt, gvm_bool(a < b))
ON_FLOATS(fle, gvm_bool(a <= b))
ON_FLOATS(fgt, gvm_bool(a > b))
ON_FLOATS(fge, gvm_bool(a >= b))

static gvm_status give_bool(gvm_call *call, bool truth) {
    call->result = gvm_bool(truth);
    return GVM_OK;
}

static bool is_true(gvm_value value) {
    return gvm_same(value, gvm_bool(true));
}

// Every read copies, so no container is the same as another.
static bool operands_are_same(const gvm_call *call) {
    return gvm_kind_of(call->args[0]) <= GVM_FLOAT && gvm_same(call->args[0], call->args[1]);
}

gvm_status golem_fallback_ieq(gvm_call *call) {
    return give_bool(call, operands_are_same(call));
}

gvm_status golem_fallback_ine(gvm_call *call) {
    return give_bool(call, !operands_are_same(call));
}

gvm_status golem_fallback_not(gvm_call *call) {
    return give_bool(call, !is_true(call->args[0]));
}

gvm_status golem_fallback_band(gvm_call *call) {
    return give_bool(call, is_true(call->args[0]) && is_true(call->args[1]));
}

gvm_status golem_fallback_bor(gvm_call *call) {
    return give_bool(call, is_true(call->args[0]) || is_true(call->args[1]));
}

gvm_status golem_fallback_is_true(gvm_call *call) {
    return give_bool(call, is_true(call->args[0]));
}

gvm_status golem_unwrap_none(gvm_call *call) {
    return gvm_raise(call->vm, "cannot unwrap None");
}

gvm_status golem_no_field(gvm_call *call) {
    gvm_value object = call->args[0];
    switch (gvm_kind_of(object)) {
    case GVM_UNDEFINED:
        return golem_unwrap_none(call);
    case GVM_RECORD:
        return gvm_raise(call->vm, "no such field: the object has %zu",
                         gvm_length(call->vm, object));
    default:
        return gvm_raise(call->vm, "expected an object, not %s", gvm_type_name(call->vm, object));
    }
}

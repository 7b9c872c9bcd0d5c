#include "runtime/intrinsics.h"

#include "base/text.h"
#include "runtime/operation.h"
#include "runtime/string.h"

#include <math.h>

// 2^63, the first float above every int.
#define INT_RANGE_END 0x1p63

static gvm_status read_number(gvm_call *call, size_t index, double *number) {
    return gvm_as_float(call->vm, call->args[index], number);
}

static gvm_status yield_int(gvm_call *call, int64_t number) {
    return gvm_new_int(call->vm, number, &call->result);
}

static gvm_status apply(gvm_call *call, double (*function)(double)) {
    double number;
    GVM_TRY(read_number(call, 0, &number));
    call->result = value_from_foreign_float(function(number));
    return GVM_OK;
}

gvm_status intrinsic_sqrt(gvm_call *call) {
    return apply(call, sqrt);
}

gvm_status intrinsic_sin(gvm_call *call) {
    return apply(call, sin);
}

gvm_status intrinsic_cos(gvm_call *call) {
    return apply(call, cos);
}

gvm_status intrinsic_to_float(gvm_call *call) {
    double number;
    GVM_TRY(read_number(call, 0, &number));
    call->result = value_from_float(number);
    return GVM_OK;
}

static gvm_status make_whole(gvm_call *call, bool rounds_down) {
    if (value_is_int(call->args[0])) {
        call->result = call->args[0];
        return GVM_OK;
    }
    double number;
    GVM_TRY(read_number(call, 0, &number));
    if (!(number >= -INT_RANGE_END && number < INT_RANGE_END)) {
        return gvm_raise(call->vm, "the number does not fit in an integer");
    }
    int64_t whole = (int64_t)number;
    return yield_int(call, rounds_down && (double)whole > number ? whole - 1 : whole);
}

gvm_status intrinsic_floor(gvm_call *call) {
    return make_whole(call, true);
}

gvm_status intrinsic_to_int(gvm_call *call) {
    return make_whole(call, false);
}

gvm_status intrinsic_abs(gvm_call *call) {
    if (!value_is_int(call->args[0])) {
        return apply(call, fabs);
    }
    int64_t number = value_int(call->args[0]);
    return yield_int(call, number < 0 ? (int64_t)(0 - (uint64_t)number) : number);
}

// The second argument if `left < right`, and otherwise the first.
static gvm_status choose(gvm_call *call, Value left, Value right) {
    Value is_less;
    double ignored;
    GVM_TRY(read_number(call, 0, &ignored));
    GVM_TRY(read_number(call, 1, &ignored));
    GVM_TRY(arithmetic_perform(call->vm, GVM_OP_LT, (Value[]){left, right}, &is_less));
    call->result = call->args[value_is_true(is_less) ? 1 : 0];
    return GVM_OK;
}

gvm_status intrinsic_min(gvm_call *call) {
    return choose(call, call->args[1], call->args[0]);
}

gvm_status intrinsic_max(gvm_call *call) {
    return choose(call, call->args[0], call->args[1]);
}

gvm_status intrinsic_pow(gvm_call *call) {
    const Value *args = call->args;
    if (value_is_int(args[0]) && value_is_int(args[1]) && value_int(args[1]) >= 0) {
        return yield_int(
            call, wrapping_power((uint64_t)value_int(args[0]), (uint64_t)value_int(args[1])));
    }
    double base;
    double exponent;
    GVM_TRY(read_number(call, 0, &base));
    GVM_TRY(read_number(call, 1, &exponent));
    call->result = value_from_foreign_float(pow(base, exponent));
    return GVM_OK;
}

gvm_status intrinsic_char_code(gvm_call *call) {
    if (!value_is_string(call->args[0])) {
        return error_expected(call->vm, "a string", call->args[0]);
    }
    const String *string = value_string(call->args[0]);
    int64_t index;
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &index));
    if ((uint64_t)index >= string_count(string)) {
        return gvm_raise(call->vm, "position %lld is outside a string of length %u",
                         (long long)index, (unsigned)string_count(string));
    }
    size_t offset = string_offset(call->vm, string, (size_t)index);
    uint32_t code_point;
    if (utf8_decode((gvm_text){string->bytes + offset, string->length - offset}, &code_point) ==
        0) {
        code_point = UNICODE_REPLACEMENT;
    }
    call->result = value_from_small(code_point);
    return GVM_OK;
}

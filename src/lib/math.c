#include "lib/libraries.h"

#include "runtime/operation.h"

#include <math.h>

// 2^63, the first float above every int.
#define INT_RANGE_END 0x1p63

static inline gvm_status read_number(gvm_call *call, size_t index, double *number) {
    Value value = call->args[index];
    if (LIKELY(value_is_number(value))) {
        *number = value_number(value);
        return GVM_OK;
    }
    *number = 0;
    return error_expected(call->vm, "a number", value);
}

static inline gvm_status yield_int(gvm_call *call, int64_t number) {
    Value small = value_from_small(number);
    if (LIKELY(value_is_small(small))) {
        call->result = small;
        return GVM_OK;
    }
    return gvm_new_int(call->vm, number, &call->result);
}

static inline gvm_status apply(gvm_call *call, double (*function)(double)) {
    double number;
    GVM_TRY(read_number(call, 0, &number));
    call->result = value_from_foreign_float(function(number));
    return GVM_OK;
}

static gvm_status math_sqrt(gvm_call *call) {
    return apply(call, sqrt);
}

static gvm_status math_sin(gvm_call *call) {
    return apply(call, sin);
}

static gvm_status math_cos(gvm_call *call) {
    return apply(call, cos);
}

static gvm_status math_to_float(gvm_call *call) {
    double number;
    GVM_TRY(read_number(call, 0, &number));
    call->result = value_from_float(number);
    return GVM_OK;
}

static inline gvm_status make_whole(gvm_call *call, bool rounds_down) {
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

static gvm_status math_floor(gvm_call *call) {
    return make_whole(call, true);
}

static gvm_status math_to_int(gvm_call *call) {
    return make_whole(call, false);
}

static gvm_status math_abs(gvm_call *call) {
    if (!value_is_int(call->args[0])) {
        return apply(call, fabs);
    }
    int64_t number = value_int(call->args[0]);
    return yield_int(call, number < 0 ? (int64_t)(0 - (uint64_t)number) : number);
}

// The second argument if `left < right`, and otherwise the first.
static inline gvm_status choose(gvm_call *call, Value left, Value right) {
    Value is_less;
    if (LIKELY(values_are_small(left, right))) {
        is_less = value_from_bool(value_small(left) < value_small(right));
    } else if (value_is_float(left) && value_is_float(right)) {
        is_less = value_from_bool(value_float(left) < value_float(right));
    } else {
        double ignored;
        GVM_TRY(read_number(call, 0, &ignored));
        GVM_TRY(read_number(call, 1, &ignored));
        GVM_TRY(arithmetic_perform(call->vm, GVM_OP_LT, (Value[]){left, right}, &is_less));
    }
    call->result = call->args[value_is_true(is_less) ? 1 : 0];
    return GVM_OK;
}

static gvm_status math_min(gvm_call *call) {
    return choose(call, call->args[1], call->args[0]);
}

static gvm_status math_max(gvm_call *call) {
    return choose(call, call->args[0], call->args[1]);
}

static int64_t wrapping_power(uint64_t base, uint64_t exponent) {
    uint64_t power = 1;
    for (; exponent > 0; exponent >>= 1) {
        power *= (exponent & 1) != 0 ? base : 1;
        base *= base;
    }
    return (int64_t)power;
}

static gvm_status math_pow(gvm_call *call) {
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

static const gvm_native natives[] = {{"sqrt", math_sqrt, 1},
                                     {"sin", math_sin, 1},
                                     {"cos", math_cos, 1},
                                     {"floor", math_floor, 1},
                                     {"toFloat", math_to_float, 1},
                                     {"toInt", math_to_int, 1},
                                     {"abs", math_abs, 1},
                                     {"min", math_min, 2},
                                     {"max", math_max, 2},
                                     {"pow", math_pow, 2},
                                     {0}};

const gvm_library library_math = {.name = "gs.util.Math", .natives = natives};

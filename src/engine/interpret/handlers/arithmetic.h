// Handlers for arithmetic, logic and joining strings.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_ARITHMETIC_H
#define GVM_ENGINE_INTERPRET_HANDLERS_ARITHMETIC_H

#include "engine/interpret/handlers/machine.h"
#include "runtime/arithmetic.h"
#include "runtime/sequence.h"

// ---- Small ints -----------------------------------------------------------------------------

INLINE int64_t first_small(const Machine *m) {
    return value_small(first(m));
}

INLINE int64_t second_small(const Machine *m) {
    return value_small(second(m));
}

// One test shows that both operands were small, and that the result is.
INLINE Outcome yield_small(Machine *m, uint64_t number) {
    const Value result = value_from_small((int64_t)number);
    return yield_if(m, (small_evidence(m) & result.bits) >= SMALL_INT_FLOOR, result);
}

INLINE bool product_overflows(int64_t a, int64_t b, int64_t *product) {
#if defined(__GNUC__)
    return __builtin_mul_overflow(a, b, product);
#else
    *product = (int64_t)((uint64_t)a * (uint64_t)b);
    return fabs((double)a * (double)b) > 0x1p62;
#endif
}

INLINE Outcome handle_add(Machine *m) {
    return yield_small(m, (uint64_t)first_small(m) + (uint64_t)second_small(m));
}

INLINE Outcome handle_subtract(Machine *m) {
    return yield_small(m, (uint64_t)first_small(m) - (uint64_t)second_small(m));
}

INLINE Outcome handle_multiply(Machine *m) {
    int64_t product;
    if (UNLIKELY(product_overflows(first_small(m), second_small(m), &product))) {
        return MISSED;
    }
    return yield_small(m, (uint64_t)product);
}

typedef struct Division {
    int64_t quotient;
    int64_t remainder;
} Division;

// Multiplying by a constant's reciprocal is quicker than dividing. With only 32 bits of it, the
// quotient is a guess for a large dividend, but the remainder shows whether the guess is right.
// False also unless the first operand is a small int that is not negative.
INLINE bool guess_division(const Machine *m, Division *division) {
#if defined(__SIZEOF_INT128__)
    const uint64_t dividend = (uint64_t)first_small(m);
    if (m->with_constant && LIKELY(dividend >> (SMALL_INT_BITS - 1) == 0)) {
        const uint64_t reciprocal = (uint64_t)m->pc->d << (m->pc->c & 63);
        const uint64_t guess = (uint64_t)((__uint128_t)dividend * reciprocal >> 64);
        const uint64_t divisor = (uint64_t)second_small(m);
        const uint64_t rest = dividend - guess * divisor;
        *division = (Division){(int64_t)guess, (int64_t)rest};
        return LIKELY(rest < divisor && reciprocal != 0);
    }
#endif
    (void)m;
    (void)division;
    return false;
}

// These two serve the ops whose c and d hold no reciprocal, as well.
INLINE Outcome divide_small(Machine *m) {
    if (!both_small(m) || UNLIKELY(second_small(m) == 0)) {
        return MISSED;
    }
    return yield_small(m, (uint64_t)(first_small(m) / second_small(m)));
}

INLINE Outcome remainder_small(Machine *m) {
    if (!both_small(m) || UNLIKELY(second_small(m) == 0)) {
        return MISSED;
    }
    return yield(m, value_from_small(first_small(m) % second_small(m)));
}

INLINE Outcome handle_divide(Machine *m) {
    Division division;
    return guess_division(m, &division) ? yield(m, value_from_small(division.quotient))
                                        : divide_small(m);
}

INLINE Outcome handle_remainder(Machine *m) {
    Division division;
    return guess_division(m, &division) ? yield(m, value_from_small(division.remainder))
                                        : remainder_small(m);
}

INLINE Outcome handle_bit_and(Machine *m) {
    return yield_if(m, both_small(m), value_from_small(first_small(m) & second_small(m)));
}

INLINE Outcome handle_bit_or(Machine *m) {
    return yield_if(m, both_small(m), value_from_small(first_small(m) | second_small(m)));
}

INLINE Outcome handle_bit_xor(Machine *m) {
    return yield_if(m, both_small(m), value_from_small(first_small(m) ^ second_small(m)));
}

INLINE Outcome handle_shift_left(Machine *m) {
    return yield_small(m, (uint64_t)first_small(m) << (second(m).bits & 63));
}

INLINE Outcome handle_shift_right(Machine *m) {
    return yield_if(m, both_small(m), value_from_small(first_small(m) >> (second(m).bits & 63)));
}

INLINE Outcome handle_negate(Machine *m) {
    const Value result = value_from_small((int64_t)(0 - (uint64_t)first_small(m)));
    return yield_if(m, values_are_small(first(m), result), result);
}

// ---- 32 bits: the bias leaves the low half of a small int as it is --------------------------

INLINE uint32_t first_32(const Machine *m) {
    return (uint32_t)first(m).bits;
}

INLINE uint32_t second_32(const Machine *m) {
    return (uint32_t)second(m).bits;
}

INLINE Outcome yield_32(Machine *m, uint32_t number) {
    return yield_if(m, both_small(m), value_from_small((int32_t)number));
}

// Neither 0 nor -1, which can trap.
INLINE bool is_safe_divisor(uint32_t divisor) {
    return LIKELY(divisor + 1 > 1);
}

INLINE Outcome handle_add_32(Machine *m) {
    return yield_32(m, first_32(m) + second_32(m));
}

INLINE Outcome handle_subtract_32(Machine *m) {
    return yield_32(m, first_32(m) - second_32(m));
}

INLINE Outcome handle_multiply_32(Machine *m) {
    return yield_32(m, first_32(m) * second_32(m));
}

INLINE Outcome handle_divide_32(Machine *m) {
    if (!is_safe_divisor(second_32(m))) {
        return MISSED;
    }
    return yield_32(m, (uint32_t)((int32_t)first_32(m) / (int32_t)second_32(m)));
}

INLINE Outcome handle_remainder_32(Machine *m) {
    if (!is_safe_divisor(second_32(m))) {
        return MISSED;
    }
    return yield_32(m, (uint32_t)((int32_t)first_32(m) % (int32_t)second_32(m)));
}

INLINE Outcome handle_shift_left_32(Machine *m) {
    return yield_32(m, first_32(m) << (second_32(m) & 31));
}

INLINE Outcome handle_shift_right_32(Machine *m) {
    return yield_32(m, (uint32_t)((int32_t)first_32(m) >> (second_32(m) & 31)));
}

// ---- Floats: any other operand makes the result NaN -----------------------------------------

INLINE double first_float(const Machine *m) {
    return value_float(first(m));
}

INLINE double second_float(const Machine *m) {
    return value_float(second(m));
}

INLINE Outcome yield_float(Machine *m, double number) {
    return yield_if(m, !isnan(number), value_from_float(number));
}

INLINE Outcome handle_add_floats(Machine *m) {
    return yield_float(m, first_float(m) + second_float(m));
}

INLINE Outcome handle_subtract_floats(Machine *m) {
    return yield_float(m, first_float(m) - second_float(m));
}

INLINE Outcome handle_multiply_floats(Machine *m) {
    return yield_float(m, first_float(m) * second_float(m));
}

INLINE Outcome handle_divide_floats(Machine *m) {
    return yield_float(m, first_float(m) / second_float(m));
}

INLINE Outcome handle_negate_float(Machine *m) {
    return yield_float(m, -first_float(m));
}

INLINE Outcome handle_square_root(Machine *m) {
    return yield_float(m, sqrt(first_float(m)));
}

INLINE Outcome handle_int_to_float(Machine *m) {
    return yield_if(m, value_is_small(first(m)), value_from_float((double)first_small(m)));
}

INLINE Outcome handle_float_to_int(Machine *m) {
    return yield_if(m, !isnan(first_float(m)), value_from_small(saturate_to_int32(first_float(m))));
}

// ---- Ints and floats together ---------------------------------------------------------------

// NaN for what is neither a small int nor a float.
INLINE double widen(Value value) {
    return value_is_small(value) ? (double)value_small(value) : value_float(value);
}

INLINE bool happen_to_be_small(const Machine *m) {
    return values_are_small(first(m), second(m));
}

INLINE Outcome handle_add_mixed(Machine *m) {
    return happen_to_be_small(m) ? handle_add(m)
                                 : yield_float(m, widen(first(m)) + widen(second(m)));
}

INLINE Outcome handle_subtract_mixed(Machine *m) {
    return happen_to_be_small(m) ? handle_subtract(m)
                                 : yield_float(m, widen(first(m)) - widen(second(m)));
}

INLINE Outcome handle_multiply_mixed(Machine *m) {
    return happen_to_be_small(m) ? handle_multiply(m)
                                 : yield_float(m, widen(first(m)) * widen(second(m)));
}

INLINE Outcome handle_divide_mixed(Machine *m) {
    return happen_to_be_small(m) ? divide_small(m)
                                 : yield_float(m, widen(first(m)) / widen(second(m)));
}

INLINE Outcome handle_remainder_mixed(Machine *m) {
    return happen_to_be_small(m)
               ? remainder_small(m)
               : yield_float(m, float_remainder(widen(first(m)), widen(second(m))));
}

INLINE Outcome handle_negate_mixed(Machine *m) {
    return value_is_small(first(m)) ? handle_negate(m) : handle_negate_float(m);
}

INLINE Outcome handle_square_root_mixed(Machine *m) {
    return yield_float(m, sqrt(widen(first(m))));
}

// ---- Bools and strings ----------------------------------------------------------------------

INLINE Outcome handle_invert(Machine *m) {
    return yield_if(m, value_is_bool(first(m)), value_from_bool(!value_is_true(first(m))));
}

INLINE Outcome handle_both(Machine *m) {
    return yield_if(m, value_is_bool(first(m)) && value_is_bool(second(m)),
                    (Value){first(m).bits & second(m).bits});
}

INLINE Outcome handle_either(Machine *m) {
    return yield_if(m, value_is_bool(first(m)) && value_is_bool(second(m)),
                    (Value){first(m).bits | second(m).bits});
}

INLINE Outcome handle_join(Machine *m) {
    // An array on the left may be one to append to.
    if (UNLIKELY(!value_is_string(first(m)) &&
                 (!value_is_string(second(m)) || value_is_array(first(m))))) {
        return MISSED;
    }
    const String *left = value_string(first(m));
    const String *right = value_string(second(m));
    if (value_is_string(first(m)) && value_is_string(second(m)) &&
        left->length + right->length < STRING_TINY_SIZE) {
        String *joined = vm_take_cell(m->vm, CELL_STRING, sizeof *joined + STRING_TINY_SIZE);
        if (LIKELY(joined)) {
            string_join_tiny(joined, left, right);
            return yield(m, value_from_pointer(TAG_STRING, joined));
        }
    }
    machine_save(m);
    const size_t pins = m->vm->heap.pins.count;
    const gvm_status status = string_join_values(m->vm, first(m), second(m), &m->base[m->pc->a]);
    m->vm->heap.pins.count = pins;
    return conclude(m, status);
}

#endif

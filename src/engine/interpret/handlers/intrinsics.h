// Handlers for calls to intrinsics.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_INTRINSICS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_INTRINSICS_H

#include "engine/interpret/handlers/arithmetic.h"
#include "runtime/intrinsics.h"

// The arguments of an intrinsic that takes `count`.
INLINE const Value *arguments_of(const Machine *m, size_t count) {
    return m->base + ((size_t)m->pc->b + m->pc->c) - count;
}

INLINE Value only_argument(const Machine *m) {
    return arguments_of(m, 1)[0];
}

INLINE Outcome yield_if_small(Machine *m, int64_t number) {
    return yield_if(m, value_is_small(value_from_small(number)), value_from_small(number));
}

INLINE Outcome handle_absolute(Machine *m) {
    const Value value = only_argument(m);
    const int64_t number = value_small(value);
    return value_is_small(value) ? yield_if_small(m, number < 0 ? -number : number)
                                 : yield_float(m, fabs(value_float(value)));
}

// The second argument if argument `less` is below the other, and otherwise the first.
INLINE Outcome choose_argument(Machine *m, size_t less) {
    const Value *args = arguments_of(m, 2);
    const Value left = args[less];
    const Value right = args[1 - less];
    if (values_are_small(left, right)) {
        return yield(m, (Value){left.bits < right.bits ? args[1].bits : args[0].bits});
    }
    return yield_if(m, !isunordered(widen(left), widen(right)),
                    args[isless(widen(left), widen(right))]);
}

INLINE Outcome handle_minimum(Machine *m) {
    return choose_argument(m, 1);
}

INLINE Outcome handle_maximum(Machine *m) {
    return choose_argument(m, 0);
}

INLINE Outcome make_whole(Machine *m, bool rounds_down) {
    const Value value = only_argument(m);
    const double number = value_float(value);
    if (!isless(fabs(number), (double)(INT64_C(1) << (SMALL_INT_BITS - 1)))) {
        return yield_if(m, value_is_int(value), value);
    }
    const int64_t whole = (int64_t)number;
    return yield(m, value_from_small(whole - (rounds_down && (double)whole > number)));
}

INLINE Outcome handle_floor(Machine *m) {
    return make_whole(m, true);
}

INLINE Outcome handle_to_int(Machine *m) {
    return make_whole(m, false);
}

INLINE Outcome handle_to_float(Machine *m) {
    return yield_float(m, widen(only_argument(m)));
}

INLINE Outcome handle_root(Machine *m) {
    return yield_float(m, sqrt(widen(only_argument(m))));
}

INLINE Outcome handle_sine(Machine *m) {
    return yield_float(m, sin(widen(only_argument(m))));
}

INLINE Outcome handle_cosine(Machine *m) {
    return yield_float(m, cos(widen(only_argument(m))));
}

INLINE Outcome handle_power(Machine *m) {
    const Value *args = arguments_of(m, 2);
    if (values_are_small(args[0], args[1]) && value_small(args[1]) >= 0) {
        return yield_if_small(
            m, wrapping_power((uint64_t)value_small(args[0]), (uint64_t)value_small(args[1])));
    }
    // A power of NaN need not be NaN, so the result does not vouch for the operands.
    const double base = widen(args[0]);
    const double exponent = widen(args[1]);
    return isunordered(base, exponent) ? MISSED : yield_float(m, pow(base, exponent));
}

INLINE Outcome handle_char_code(Machine *m) {
    const Value *args = arguments_of(m, 2);
    const size_t index = (size_t)value_small(args[1]);
    void *cell;
    if (!unwrap(args[0], TAG_STRING, &cell)) {
        return MISSED;
    }
    const String *string = cell;
    if (UNLIKELY(index >= string->length || string->count != string->length)) {
        return MISSED;
    }
    const uint8_t code = (uint8_t)string->bytes[index];
    return yield_if(m, code < ASCII_COUNT, value_from_small(code));
}

#endif

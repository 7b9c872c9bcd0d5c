// Handlers for single-precision floats: see runtime/single.h. Each also takes the small ints that
// its instruction covers, so that a site may meet both.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_SINGLES_H
#define GVM_ENGINE_INTERPRET_HANDLERS_SINGLES_H

#include "engine/interpret/handlers/jumps.h"
#include "engine/interpret/specialise/singles.h"
#include "runtime/single.h"

typedef struct Singles {
    float a;
    float b;
} Singles;

// NaN for what is neither a small int nor a float with that head.
INLINE float narrow(Value value, uint32_t head) {
    if (LIKELY(immediate_head(value) == head)) {
        return value_single(value);
    }
    return value_is_small(value) ? (float)value_small(value) : NAN;
}

// False for two small ints. One op serves both forms.
INLINE bool read_singles(Machine *m, uint32_t head, Singles *singles) {
    m->with_constant = UNLIKELY(m->pc->flags & WITH_CONSTANT);
    *singles = (Singles){narrow(first(m), head), narrow(second(m), head)};
    return LIKELY(!values_are_small(first(m), second(m)));
}

// A real NaN misses too, so that the native decides its bits.
INLINE Outcome yield_single(Machine *m, float number) {
    return yield_if(m, !isnan(number), value_from_single(m->pc->d, number));
}

INLINE Outcome handle_add_singles(Machine *m) {
    Singles s;
    return read_singles(m, m->pc->d, &s) ? yield_single(m, s.a + s.b) : handle_add(m);
}

INLINE Outcome handle_subtract_singles(Machine *m) {
    Singles s;
    return read_singles(m, m->pc->d, &s) ? yield_single(m, s.a - s.b) : handle_subtract(m);
}

INLINE Outcome handle_multiply_singles(Machine *m) {
    Singles s;
    return read_singles(m, m->pc->d, &s) ? yield_single(m, s.a * s.b) : handle_multiply(m);
}

INLINE Outcome handle_divide_singles(Machine *m) {
    Singles s;
    return read_singles(m, m->pc->d, &s) ? yield_single(m, s.a / s.b) : divide_small(m);
}

INLINE Outcome jump_on_order(Machine *m, bool less, bool greater) {
    return jump_if(m, m->pc->a & (less ? ORDER_LESS : greater ? ORDER_GREATER : ORDER_EQUAL));
}

INLINE Outcome handle_if_singles(Machine *m) {
    Singles s;
    if (!read_singles(m, single_test_head(m->pc), &s)) {
        return jump_on_order(m, first(m).bits<second(m).bits, first(m).bits> second(m).bits);
    }
    return UNLIKELY(isunordered(s.a, s.b)) ? MISSED : jump_on_order(m, s.a<s.b, s.a> s.b);
}

// No int equals a float.
INLINE Outcome handle_if_singles_equal(Machine *m) {
    Singles s;
    if (!read_singles(m, single_test_head(m->pc), &s)) {
        return jump_on_order(m, !value_same(first(m), second(m)), false);
    }
    const bool is_mixed = value_is_small(first(m)) || value_is_small(second(m));
    return UNLIKELY(isunordered(s.a, s.b)) ? MISSED
                                           : jump_on_order(m, is_mixed || s.a != s.b, false);
}

#endif

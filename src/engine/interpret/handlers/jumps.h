// Handlers for jumps, and for the comparisons that decide them.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_JUMPS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_JUMPS_H

#include "engine/interpret/handlers/arithmetic.h"
#include "engine/interpret/handlers/intrinsics.h"
#include "engine/interpret/handlers/unusual.h"

INLINE Outcome handle_jump(Machine *m) {
    return jump(m);
}

INLINE Outcome handle_loop(Machine *m) {
    return jump_back(m);
}

INLINE Outcome jump_if_valid(Machine *m, bool valid, bool condition) {
    return LIKELY(valid) ? jump_if(m, condition) : MISSED;
}

INLINE Outcome jump_if_bool(Machine *m, bool wanted) {
    const uint64_t truth = first(m).bits ^ VALUE_FALSE.bits;
    return jump_if_valid(m, truth <= 1, truth == wanted);
}

INLINE Outcome handle_if_true(Machine *m) {
    return jump_if_bool(m, true);
}

INLINE Outcome handle_if_false(Machine *m) {
    return jump_if_bool(m, false);
}

// ---- Small ints, whose bits keep their order ------------------------------------------------

INLINE Outcome handle_if_less(Machine *m) {
    return jump_if_valid(m, both_small(m), first(m).bits < second(m).bits);
}

INLINE Outcome handle_if_less_or_equal(Machine *m) {
    return jump_if_valid(m, both_small(m), first(m).bits <= second(m).bits);
}

INLINE Outcome handle_if_greater(Machine *m) {
    return jump_if_valid(m, both_small(m), first(m).bits > second(m).bits);
}

INLINE Outcome handle_if_greater_or_equal(Machine *m) {
    return jump_if_valid(m, both_small(m), first(m).bits >= second(m).bits);
}

INLINE Outcome handle_if_equal(Machine *m) {
    return jump_if_valid(m, both_small(m), first(m).bits == second(m).bits);
}

INLINE Outcome handle_if_unequal(Machine *m) {
    return jump_if_valid(m, both_small(m), first(m).bits != second(m).bits);
}

// Any of the six, by the set of orders in `a`.
INLINE Outcome handle_if_in_order(Machine *m) {
    const int order = (first(m).bits > second(m).bits) + (first(m).bits >= second(m).bits);
    return jump_if_valid(m, both_small(m), m->pc->a >> order & 1);
}

// ---- Floats ---------------------------------------------------------------------------------

INLINE bool both_ordered(const Machine *m) {
    return !isunordered(first_float(m), second_float(m));
}

INLINE Outcome handle_if_float_less(Machine *m) {
    return jump_if_valid(m, both_ordered(m), isless(first_float(m), second_float(m)));
}

INLINE Outcome handle_if_float_less_or_equal(Machine *m) {
    return jump_if_valid(m, both_ordered(m), islessequal(first_float(m), second_float(m)));
}

INLINE Outcome handle_if_float_greater(Machine *m) {
    return jump_if_valid(m, both_ordered(m), isgreater(first_float(m), second_float(m)));
}

INLINE Outcome handle_if_float_greater_or_equal(Machine *m) {
    return jump_if_valid(m, both_ordered(m), isgreaterequal(first_float(m), second_float(m)));
}

INLINE Outcome handle_if_float_equal(Machine *m) {
    return jump_if_valid(m, both_ordered(m), first_float(m) == second_float(m));
}

INLINE Outcome handle_if_float_unequal(Machine *m) {
    return jump_if_valid(m, both_ordered(m), first_float(m) != second_float(m));
}

INLINE Outcome handle_if_floats_in_order(Machine *m) {
    const int order = isgreater(first_float(m), second_float(m)) +
                      isgreaterequal(first_float(m), second_float(m));
    return jump_if_valid(m, both_ordered(m), m->pc->a >> order & 1);
}

// ---- Values of several kinds ----------------------------------------------------------------

// Only one of the two needs to be a value that equals nothing but itself.
INLINE bool identity_decides(const Machine *m) {
    return m->with_constant || value_is_unique(first(m)) || value_is_unique(second(m));
}

INLINE Outcome handle_if_same(Machine *m) {
    return jump_if_valid(m, identity_decides(m), value_same(first(m), second(m)));
}

INLINE Outcome handle_if_not_same(Machine *m) {
    return jump_if_valid(m, identity_decides(m), !value_same(first(m), second(m)));
}

INLINE bool both_strings(const Machine *m, const String **left, const String **right) {
    void *cells[2] = {NULL, NULL};
    const bool are_strings =
        unwrap(first(m), TAG_STRING, &cells[0]) && unwrap(second(m), TAG_STRING, &cells[1]);
    *left = cells[0];
    *right = cells[1];
    return are_strings;
}

INLINE Outcome jump_on_equality(Machine *m, bool equal) {
    return jump_if(m, equal == (m->pc->a == ORDER_EQUAL));
}

// For what cannot be told at a glance: strings that begin alike, which may cost fuel, NaN and wide
// ints. Two values without an order are unequal, unless a pluggable type says otherwise.
INLINE Outcome jump_by_call(Machine *m, bool is_equality) {
    const Value a = first(m);
    const Value b = second(m);
    const bool are_numbers = value_is_number(a) && value_is_number(b);
    if (!are_numbers && !(value_is_string(a) && value_is_string(b))) {
        return is_equality && (value_is_number(a) || value_is_number(b))
                   ? jump_on_equality(m, false)
                   : MISSED;
    }
    machine_save(m);
    const Order order = arithmetic_order(m->vm, a, b, is_equality);
    conclude(m, GVM_OK);
    if (is_equality) {
        return jump_on_equality(m, order == ORDER_EQUAL);
    }
    return jump_if(m, order == ORDER_NONE ? m->pc->flags & JUMPS_IF_FALSE : m->pc->a & order);
}

INLINE Outcome handle_if_ordered(Machine *m) {
    const String *left;
    const String *right;
    if (both_strings(m, &left, &right)) {
        const int sign = string_compare_first(left, right);
        if (LIKELY(sign != 0 || left == right)) {
            return jump_if(m, m->pc->a >> ((sign > 0) + (sign >= 0)) & 1);
        }
    } else if (LIKELY(!isunordered(widen(first(m)), widen(second(m))))) {
        const int order =
            (widen(first(m)) > widen(second(m))) + (widen(first(m)) >= widen(second(m)));
        return jump_if(m, m->pc->a >> order & 1);
    }
    return jump_by_call(m, false);
}

INLINE Outcome handle_if_equality(Machine *m) {
    const String *left;
    const String *right;
    const Value a = first(m);
    const Value b = second(m);
    if (both_strings(m, &left, &right)) {
        if (LIKELY(string_is_tiny(right))) {
            return jump_on_equality(m, string_has_same_bytes(right, left));
        }
        const bool differ = left->length != right->length || string_compare_first(left, right) != 0;
        return differ ? jump_on_equality(m, false) : jump_by_call(m, true);
    }
    if (values_are_small(a, b) || value_is_unique(a) || value_is_unique(b) || value_is_string(a) ||
        value_is_string(b)) {
        return jump_on_equality(m, value_same(a, b));
    }
    return LIKELY(!isunordered(widen(a), widen(b))) ? jump_on_equality(m, widen(a) == widen(b))
                                                    : jump_by_call(m, true);
}

INLINE Outcome handle_if_kind(Machine *m) {
    enum {
        UNTOLD = UINT8_MAX
    };
    // By the last digit of the tag, which every float but NaN shares with infinity.
    static const uint8_t kinds[] = {
        GVM_FLOAT, GVM_STRING, GVM_ARRAY, GVM_OBJECT, GVM_RECORD, GVM_FUNCTION, GVM_BOX, UNTOLD,
        GVM_FLOAT, UNTOLD,     UNTOLD,    UNTOLD,     GVM_INT,    GVM_INT,      GVM_INT, GVM_INT};
    const uint64_t tag = first(m).bits >> TAG_SHIFT;
    unsigned kind = kinds[(tag < TAG_STRING ? 0 : tag) % COUNT_OF(kinds)];
    if (UNLIKELY(kind == UNTOLD)) {
        kind = value_is_undefined(first(m)) ? GVM_UNDEFINED : gvm_kind_of(first(m));
        machine_refresh(m);
    }
    return jump_if(m, (kind == m->pc->c) == m->pc->a);
}

#endif

// Handlers for jumps, and for the comparisons that decide them.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_JUMPS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_JUMPS_H

#include "engine/interpret/handlers/arithmetic.h"
#include "engine/interpret/handlers/intrinsics.h"
#include "engine/interpret/handlers/unusual.h"

INLINE Outcome handle_jump(Machine *m) {
    m->pc = instruction_target(m->pc);
    return JUMPED;
}

INLINE Outcome handle_loop(Machine *m) {
    m->pc = instruction_target(m->pc);
    return tick(m);
}

INLINE Outcome jump_if_valid(Machine *m, bool valid, bool condition) {
    return LIKELY(valid) ? jump_if(m, condition) : MISSED;
}

INLINE Outcome handle_if_true(Machine *m) {
    return jump_if_valid(m, value_is_bool(first(m)), first(m).bits & 1);
}

INLINE Outcome handle_if_false(Machine *m) {
    return jump_if_valid(m, value_is_bool(first(m)), !(first(m).bits & 1));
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

INLINE bool both_strings(const Machine *m) {
    return value_is_string(first(m)) && value_is_string(second(m));
}

INLINE Order order_by_sign(int sign) {
    return (Order)(ORDER_LESS << ((sign > 0) + (sign >= 0)));
}

// Long strings cost fuel.
INLINE int compare_strings(Machine *m, const String *a, const String *b) {
    m->vm->meter.ticks = m->ticks;
    const int sign = string_compare(m->vm, a, b);
    m->ticks = m->vm->meter.ticks;
    return sign;
}

INLINE Outcome handle_if_ordered(Machine *m) {
    const Value a = first(m);
    const Value b = second(m);
    if (both_strings(m)) {
        int sign = string_compare_first(value_string(a), value_string(b));
        sign = sign != 0 || value_same(a, b) ? sign
                                             : compare_strings(m, value_string(a), value_string(b));
        return jump_if(m, m->pc->a & order_by_sign(sign));
    }
    const double left = widen(a);
    const double right = widen(b);
    if (LIKELY(!isunordered(left, right))) {
        return jump_if(m, m->pc->a & order_by_sign((left > right) - (left < right)));
    }
    if (!value_is_number(a) || !value_is_number(b)) {
        return MISSED;
    }
    const Order order = arithmetic_compare(a, b);
    return jump_if(m, order == ORDER_NONE ? m->pc->flags & JUMPS_IF_FALSE : m->pc->a & order);
}

INLINE Outcome handle_if_equality(Machine *m) {
    const Value a = first(m);
    const Value b = second(m);
    bool equal;
    if (both_strings(m)) {
        const String *left = value_string(a);
        const String *right = value_string(b);
        equal = LIKELY(string_is_tiny(right))
                    ? string_has_same_bytes(right, left)
                    : left->length == right->length && compare_strings(m, left, right) == 0;
    } else if (values_are_small(a, b) || value_is_unique(a) || value_is_unique(b) ||
               value_is_string(a) || value_is_string(b)) {
        equal = value_same(a, b);
    } else if (LIKELY(!isunordered(widen(a), widen(b)))) {
        equal = widen(a) == widen(b);
    } else if (value_is_number(a) || value_is_number(b)) {
        equal = value_is_number(a) && value_is_number(b) && arithmetic_compare(a, b) == ORDER_EQUAL;
    } else {
        return MISSED;
    }
    return jump_if(m, m->pc->a & (equal ? ORDER_EQUAL : ORDER_LESS));
}

// As gvm_kind_of(), which it calls only where the tag does not tell.
INLINE gvm_kind kind_of(Value value) {
    static const uint8_t kinds[] = {GVM_STRING, GVM_ARRAY,    GVM_OBJECT,
                                    GVM_RECORD, GVM_FUNCTION, GVM_BOX};
    const uint64_t tag = value.bits >> TAG_SHIFT;
    if (tag - TAG_STRING < COUNT_OF(kinds)) {
        return kinds[tag - TAG_STRING];
    }
    return value_is_small(value)       ? GVM_INT
           : tag < TAG_STRING          ? GVM_FLOAT
           : value_is_undefined(value) ? GVM_UNDEFINED
           : value_is_bool(value)      ? GVM_BOOL
                                       : gvm_kind_of(value);
}

INLINE Outcome handle_if_kind(Machine *m) {
    return jump_if(m, (kind_of(first(m)) == m->pc->c) == m->pc->a);
}

#endif

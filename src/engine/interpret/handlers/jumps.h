// Handlers for jumps, and for the comparisons that decide them.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_JUMPS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_JUMPS_H

#include "engine/interpret/handlers/arithmetic.h"
#include "engine/interpret/handlers/intrinsics.h"

INLINE Outcome handle_jump(Machine *m) {
    m->pc = instruction_target(m->pc);
    return JUMPED;
}

INLINE Outcome handle_loop(Machine *m) {
    m->pc = instruction_target(m->pc);
    return tick(m);
}

INLINE Outcome jump_if(Machine *m, bool condition) {
    if (!condition) {
        return NEXT;
    }
    return UNLIKELY(m->pc->jump < 0) ? handle_loop(m) : handle_jump(m);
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

// Comparing a long string costs fuel, which is the slow path's business.
INLINE bool are_short_strings(Value a, Value b) {
    return value_is_string(a) && value_is_string(b) &&
           (value_string(a)->length < METER_BYTES_PER_UNIT ||
            value_string(b)->length < METER_BYTES_PER_UNIT);
}

INLINE Outcome handle_if_ordered(Machine *m) {
    double a = widen(first(m));
    double b = widen(second(m));
    if (isunordered(a, b)) {
        if (!are_short_strings(first(m), second(m))) {
            return MISSED;
        }
        a = string_compare(m->vm, value_string(first(m)), value_string(second(m)));
        b = 0;
    }
    return jump_if(m, m->pc->a & (a < b ? ORDER_LESS : a > b ? ORDER_GREATER : ORDER_EQUAL));
}

INLINE Outcome handle_if_equality(Machine *m) {
    const Value a = first(m);
    const Value b = second(m);
    bool equal;
    if (are_short_strings(a, b)) {
        equal = string_has_same_bytes(value_string(a), value_string(b));
    } else if (value_is_unique(a) || value_is_unique(b) ||
               value_is_string(a) != value_is_string(b)) {
        equal = value_same(a, b);
    } else if (!isunordered(widen(a), widen(b))) {
        equal = widen(a) == widen(b);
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

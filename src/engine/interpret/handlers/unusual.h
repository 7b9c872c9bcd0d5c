// Handlers for arithmetic on unusual operands: ints that are not small, NaN, and mixes of kinds.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_UNUSUAL_H
#define GVM_ENGINE_INTERPRET_HANDLERS_UNUSUAL_H

#include "engine/interpret/handlers/arithmetic.h"
#include "engine/program.h"

// ---- Ints of any size -----------------------------------------------------------------------

INLINE bool read_int(Value value, int64_t *number) {
    void *cell;
    *number = value_small(value);
    if (LIKELY(value_is_small(value))) {
        return true;
    }
    if (!unwrap(value, TAG_OTHER, &cell) || UNLIKELY(((Cell *)cell)->kind != CELL_LARGE_INT)) {
        return false;
    }
    *number = ((LargeInt *)cell)->number;
    return true;
}

INLINE Outcome yield_int(Machine *m, int64_t number) {
    if (value_is_small(value_from_small(number))) {
        return yield(m, value_from_small(number));
    }
    LargeInt *large = vm_take_cell(m->vm, CELL_LARGE_INT, sizeof *large);
    if (LIKELY(large)) {
        large->number = number;
        return yield(m, value_from_pointer(TAG_OTHER, large));
    }
    machine_save(m);
    const size_t pins = m->vm->heap.pins.count;
    const gvm_status status = gvm_new_int(m->vm, number, &m->base[m->pc->a]);
    m->vm->heap.pins.count = pins;
    return conclude(m, status);
}

INLINE bool compute_wide(const Machine *m, int64_t *number) {
    int64_t a;
    int64_t b;
    return LIKELY(read_int(first(m), &a) && read_int(second(m), &b) &&
                  int_operation(m->pc->d, a, b, 63, number));
}

INLINE Outcome handle_on_wide_ints(Machine *m) {
    int64_t number;
    return compute_wide(m, &number) ? yield_int(m, number) : MISSED;
}

// Does the next instruction on `number`, which stands in for this one's result, and its other
// operand. Binding has seen to it that the two may go in that order.
INLINE bool compute_next_wide(const Machine *m, int64_t *number) {
    const Instruction *next = m->pc + 1;
    const Value *other =
        next->flags & WITH_CONSTANT ? &next->constant : &m->base[next->b ^ next->c ^ m->pc->a];
    int64_t b;
    int64_t result;
    if (UNLIKELY(!read_int(*other, &b) || !int_operation(next->d, *number, b, 63, &result))) {
        return false;
    }
    *number = result;
    return true;
}

// Every instruction of a chain but the last is bound to this handler. The first link has code of
// its own, which spares most chains the loop.
INLINE Outcome handle_wide_chain(Machine *m) {
    const void *const handler = m->pc->handler;
    int64_t number;
    m->with_constant = m->pc->flags & WITH_CONSTANT;
    if (!compute_wide(m, &number)) {
        return MISSED;
    }
    if (compute_next_wide(m, &number)) {
        do {
            set_pc(m, m->pc + 1);
        } while (m->pc->handler == handler && compute_next_wide(m, &number));
    }
    return yield_int(m, number);
}

// ---- NaN ------------------------------------------------------------------------------------

INLINE bool is_float_or_small(Value value) {
    return value_is_float(value) || value_is_small(value);
}

// For any instruction that has missed. A handler for floats takes NaN to mean an operand of another
// kind; this, off their common path, finds that it was NaN after all.
INLINE Outcome handle_not_a_number(Machine *m) {
    const Op op = (Op)m->pc->op;
    const bool computes = op >= OP_FADD && op <= OP_FSQRT;
    const bool mixes = op >= OP_MIXED_ADD && op <= OP_MIXED_SQRT;
    const bool compares = op >= OP_IF_FLT && op <= OP_IF_FGE_K;
    if (!computes && !mixes && !compares) {
        return MISSED;
    }
    m->with_constant = m->pc->flags & WITH_CONSTANT;
    m->has_jumped = false;
    m->step = 0;
    const bool is_unary =
        op == OP_FNEG || op == OP_FSQRT || op == OP_MIXED_NEG || op == OP_MIXED_SQRT;
    const Value a = first(m);
    const Value b = is_unary ? a : second(m);
    if (mixes ? !is_float_or_small(a) || !is_float_or_small(b) ||
                    (values_are_small(a, b) && op != OP_MIXED_SQRT)
              : !value_is_float(a) || !value_is_float(b)) {
        return MISSED;
    }
    if (!compares) {
        return yield(m, value_from_foreign_float(NAN));
    }
    const bool is_equality = !(m->pc->a & ORDER_LESS) == !(m->pc->a & ORDER_GREATER);
    return jump_if(m, is_equality ? m->pc->a != ORDER_EQUAL : m->pc->flags & JUMPS_IF_FALSE);
}

// ---- Mixes of kinds -------------------------------------------------------------------------

INLINE Outcome handle_any_operator(Machine *m) {
    const Instruction *pc = m->pc;
    const Value other = pc->flags & WITH_CONSTANT ? pc->constant : m->base[pc->c];
    const bool is_swapped = pc->flags & SWAPPED;
    const Value operands[] = {is_swapped ? other : first(m), is_swapped ? first(m) : other};
    const gvm_opcode opcode = instruction_origin(pc)->opcode;
    const bool adds = opcode == GVM_OP_ADD || opcode == GVM_OP_ADD_ASSIGN;
    const Value sum = {operands[0].bits + (uint64_t)value_small(operands[1])};
    if (adds && values_are_small(operands[0], operands[1]) && value_is_small(sum)) {
        return yield(m, sum);
    }
    machine_save(m);
    const size_t pins = m->vm->heap.pins.count;
    Value result;
    gvm_status status = arithmetic_perform(m->vm, opcode, operands, &result);
    if (status == OPERATION_UNCOVERED && adds &&
        (value_is_string(operands[0]) || value_is_string(operands[1])) &&
        !program_fallback(code_of(pc)->program, opcode)) {
        status = string_join_values(m->vm, operands[0], operands[1], &result);
    } else if (status == OPERATION_UNCOVERED) {
        return MISSED;
    }
    m->vm->heap.pins.count = pins;
    if (conclude(m, status) == FAILED) {
        return FAILED;
    }
    return pc->flags & STORES_RESULT
               ? yield(m, result)
               : jump_if(m, pc->flags & (value_is_true(result) ? JUMPS_IF_TRUE : JUMPS_IF_FALSE));
}

#endif

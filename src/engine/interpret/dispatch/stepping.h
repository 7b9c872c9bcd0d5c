// For each step of steps.h, a function step_NAME() that runs it within a threaded handler. It gives
// NEXT once `pc` is at the instruction for the next step.
#ifndef GVM_ENGINE_INTERPRET_DISPATCH_STEPPING_H
#define GVM_ENGINE_INTERPRET_DISPATCH_STEPPING_H

#include "engine/interpret/bind.h"
#include "engine/interpret/dispatch/recover.h"

// Gives the accumulator a new value that costs nothing, so that the old need not survive a call.
INLINE void forget_accumulator(Machine *m) {
#if defined(__x86_64__)
    __asm__ volatile("" : "=x"(m->accumulator));
#elif defined(__aarch64__)
    __asm__ volatile("" : "=w"(m->accumulator));
#else
    m->accumulator = 0;
#endif
}

// Loading a float that has only just been stored takes several times as long as arithmetic on it.
// The accumulator has that float already, unless the thread came here another way. Nothing waits
// for this test, so long as the compiler cannot see through it.
INLINE Value checked_accumulator(Machine *m, Value stored) {
    uint64_t bits = value_from_float(m->accumulator).bits;
    __asm__("" : "+r"(bits));
    if (UNLIKELY(bits != stored.bits)) {
        __asm__ volatile("");
        m->accumulator = value_float(stored);
    }
    return value_from_float(m->accumulator);
}

// False if the instruction lies beyond a jump, and has been rewritten since it was bound.
INLINE bool begin_step(Machine *m, int step, int position) {
    const int op = step & STEP_OP_MASK;
    machine_refresh(m);
    m->step = step;
    m->has_jumped = position > 0 && m->has_jumped;
    if (m->has_jumped && UNLIKELY(m->pc->op != op)) {
        catch_up(m);
        return false;
    }
    if (position == 0 && (step & FORWARDS_RESULT)) {
        m->result = checked_accumulator(m, m->base[m->pc[-1].a]);
    } else if (position > 0 && !m->has_result && (op == OP_LOOP || (step & FORWARDS_RESULT))) {
        m->result = m->base[m->pc[-1].a];
    }
    m->has_result = op == OP_LOOP;
    if (op_reads_container(op)) {
        m->container = first(m);
    }
    return true;
}

INLINE Outcome end_step(Machine *m, int op, Outcome outcome) {
    if (outcome == NEXT && op_fills_accumulator(op)) {
        m->accumulator = value_float(m->result);
    } else {
        forget_accumulator(m);
    }
    if (outcome == NEXT) {
        machine_refresh(m);
        m->pc++;
        m->lead++;
    }
    if (op_is_followed(op) && (outcome == NEXT || outcome == JUMPED)) {
        m->has_jumped = true;
        catch_up(m);
        return outcome == JUMPED ? NEXT : JUMPED;
    }
    return outcome;
}

#define DEFINE_STEP(name, op, forwarding)                                                          \
    INLINE Outcome step_##name(Machine *m, int position) {                                         \
        return begin_step(m, AS_##name, position) ? end_step(m, OP_##op, run_##op(m)) : JUMPED;    \
    }
#define INSTRUCTION(name, handler, has_constant) EACH_STEP(DEFINE_STEP, name)
#define VARIANT(name, handler, has_constant)                                                       \
    INLINE Outcome run_##name(Machine *m) {                                                        \
        m->with_constant = (has_constant);                                                         \
        return handle_##handler(m);                                                                \
    }                                                                                              \
    EACH_STEP(DEFINE_STEP, name)
#include "engine/instructions.def"
#include "engine/interpret/variants.def"
#undef VARIANT
#undef INSTRUCTION
#undef DEFINE_STEP

#endif

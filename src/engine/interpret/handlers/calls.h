// Handlers for calls and returns. The arguments are already where the callee wants them, so a
// call only writes the link and moves `base`.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_CALLS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_CALLS_H

#include "engine/interpret/handlers/machine.h"

INLINE Outcome enter(Machine *m, Instruction *entry, size_t frame_size) {
    Value *base = m->base + m->pc->b;
    if (UNLIKELY(base + frame_size > m->thread->limit)) {
        return MISSED;
    }
    base[m->pc->c] = link_to(m->pc);
    m->base = base;
    m->pc = entry;
    return tick(m);
}

INLINE Outcome handle_call_function(Machine *m) {
    return enter(m, m->pc->target, m->pc->d);
}

INLINE Value callee(const Machine *m) {
    return m->base[m->pc->callee];
}

INLINE Outcome enter_closure(Machine *m, Value closure, const Code *code) {
    const size_t place = m->pc->c + 1U;
    const Outcome outcome = enter(m, code->entry, code->frame_size);
    if (LIKELY(outcome != MISSED)) {
        m->base[place] = closure;
    }
    return outcome;
}

// The return that follows a tail call knows where the link is.
INLINE Outcome replace_frame(Machine *m, Value closure, const Code *code) {
    if (UNLIKELY(m->base + code->frame_size > m->thread->limit)) {
        return MISSED;
    }
    const Value link = m->base[m->pc[1].b];
    const Value *arguments = m->base + m->pc->b;
    const size_t count = m->pc->c;
    for (size_t i = 0; i < count; i++) {
        m->base[i] = arguments[i];
    }
    m->base[count] = link;
    m->base[count + 1] = closure;
    m->pc = code->entry;
    return tick(m);
}

// A native's second word is never the address of code, so this needs no test of the kind.
INLINE bool calls_known_code(const Machine *m) {
    void *closure;
    return unwrap(callee(m), TAG_FUNCTION, &closure) &&
           LIKELY(closure_code(closure) == m->pc->code);
}

INLINE Outcome handle_call_known(Machine *m) {
    return calls_known_code(m) ? enter_closure(m, callee(m), m->pc->code) : MISSED;
}

INLINE Outcome handle_tail_call_known(Machine *m) {
    return calls_known_code(m) ? replace_frame(m, callee(m), m->pc->code) : MISSED;
}

INLINE Outcome run_native(Machine *m, const Native *native, const Value *args, size_t count) {
    machine_save(m);
    return conclude(m, native_run(m->vm, native->native->function, native->data, args, count,
                                  &m->base[m->pc->a]));
}

INLINE Outcome handle_call_native(Machine *m) {
    return run_native(m, m->pc->native, m->base + m->pc->b, m->pc->c);
}

// Natives take no receiver.
INLINE Outcome run_native_callee(Machine *m, const Native *native) {
    const size_t receivers = m->pc->pattern & 1;
    if (UNLIKELY(!value_is_undefined(native->self))) {
        return MISSED;
    }
    return run_native(m, native, m->base + m->pc->b + receivers, m->pc->c - receivers);
}

INLINE Outcome handle_call_known_native(Machine *m) {
    void *native;
    if (!unwrap(callee(m), TAG_FUNCTION, &native) ||
        UNLIKELY(((const Native *)native)->native != m->pc->entry)) {
        return MISSED;
    }
    return run_native_callee(m, native);
}

INLINE Outcome call_any(Machine *m, bool is_tail_call) {
    void *function;
    if (!unwrap(callee(m), TAG_FUNCTION, &function)) {
        return MISSED;
    }
    const uint32_t pattern = ((const Cell *)function)->extra;
    if (LIKELY(pattern == m->pc->pattern)) {
        const Code *code = closure_code(function);
        return is_tail_call && code_may_replace(code, m->pc) ? replace_frame(m, callee(m), code)
                                                             : enter_closure(m, callee(m), code);
    }
    const Native *native = function;
    if (pattern != PATTERN_NATIVE || !native_accepts(native->native, m->pc->pattern / 2)) {
        return MISSED;
    }
    return run_native_callee(m, native);
}

INLINE Outcome handle_call_any(Machine *m) {
    return call_any(m, false);
}

INLINE Outcome handle_tail_call_any(Machine *m) {
    return call_any(m, true);
}

INLINE Outcome handle_leave(Machine *m) {
    const Value result = second(m);
    Instruction *call = link_call(first(m));
    m->base -= call->b;
    m->base[call->a] = result;
    m->pc = call + 1;
    return JUMPED;
}

INLINE Outcome handle_spend(Machine *m) {
    m->ticks -= m->pc->d;
    return NEXT;
}

#endif

// Handlers for calls and returns. The arguments are already where the callee wants them, so a call
// only adds the receiver, the link and the captures, and moves `base`.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_CALLS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_CALLS_H

#include "engine/interpret/call.h"
#include "engine/interpret/handlers/machine.h"
#include "runtime/object.h"

INLINE Value callee(const Machine *m) {
    return m->with_constant ? m->pc->constant : m->base[m->pc->callee];
}

INLINE bool has_stack_for(const Machine *m, const Value *frame, const Instruction *entry) {
    return LIKELY(frame + entry_frame_size(entry) <= m->thread->limit);
}

// ---- Entering a function --------------------------------------------------------------------

INLINE Outcome handle_call_function(Machine *m) {
    Value *frame = m->base + m->pc->b;
    if (UNLIKELY(frame + m->pc->d > m->thread->limit)) {
        return MISSED;
    }
    frame[m->pc->c] = link_to(m->pc);
    set_base(m, frame);
    set_pc(m, m->pc->target);
    return tick(m);
}

// Makes all of the callee's frame but its captures, and gives where those go. The return that
// follows a tail call knows where the link is.
INLINE Value *enter(Machine *m, Value *frame, Instruction *entry, bool is_tail) {
    const Instruction *call = m->pc;
    const Value *row = m->base + call->b;
    const Value link = is_tail ? m->base[call[1].b] : link_to(call);
    const size_t count = call->c;
    frame[0] = m->base[call->receiver];
    for (size_t i = 1; is_tail && i < count; i++) {
        frame[i] = row[i];
    }
    frame[count] = link;
    set_base(m, frame);
    set_pc(m, entry);
    return &frame[count + 1];
}

INLINE Outcome enter_closure(Machine *m, Value closure, Instruction *entry, bool is_tail) {
    Value *frame = is_tail ? m->base : m->base + m->pc->b;
    if (!has_stack_for(m, frame, entry)) {
        return MISSED;
    }
    closure_unpack(closure, entry_unpacked(entry), enter(m, frame, entry, is_tail));
    return tick(m);
}

INLINE Outcome enter_method(Machine *m, const Method *method, Instruction *entry, bool is_tail) {
    Value *frame = is_tail ? m->base : m->base + m->pc->b;
    if (!has_stack_for(m, frame, entry)) {
        return MISSED;
    }
    const Value home = m->base[m->pc->receiver];
    method_unpack(method, home, value_object(home)->slots, enter(m, frame, entry, is_tail));
    return tick(m);
}

// ---- Calls that have met one callee ---------------------------------------------------------

INLINE Outcome handle_call_constant(Machine *m) {
    return enter_closure(m, callee(m), m->pc->target, false);
}

INLINE Outcome handle_tail_call_constant(Machine *m) {
    return enter_closure(m, callee(m), m->pc->target, true);
}

// No other function's second word is the address of code, so this needs no test of the kind.
INLINE Outcome call_known(Machine *m, bool is_tail) {
    void *closure;
    return unwrap(callee(m), TAG_FUNCTION, &closure) && LIKELY(closure_code(closure) == m->pc->code)
               ? enter_closure(m, callee(m), m->pc->target, is_tail)
               : MISSED;
}

INLINE Outcome handle_call_known(Machine *m) {
    return call_known(m, false);
}

INLINE Outcome handle_tail_call_known(Machine *m) {
    return call_known(m, true);
}

INLINE Outcome call_method(Machine *m, bool is_tail) {
    return LIKELY(value_same(callee(m), m->pc->constant))
               ? enter_method(m, value_pointer(m->pc->constant), m->pc->target, is_tail)
               : MISSED;
}

INLINE Outcome handle_call_method(Machine *m) {
    return call_method(m, false);
}

INLINE Outcome handle_tail_call_method(Machine *m) {
    return call_method(m, true);
}

// ---- Natives --------------------------------------------------------------------------------

INLINE Outcome run_native(Machine *m, const Native *native, size_t receivers) {
    machine_save(m);
    return conclude(m, native_run(m->vm, native->native->function, native->data,
                                  m->base + m->pc->b + receivers, m->pc->c - receivers,
                                  &m->base[m->pc->a]));
}

INLINE Outcome handle_call_native(Machine *m) {
    return run_native(m, m->pc->native, 0);
}

// Natives take no receiver.
INLINE Outcome handle_call_known_native(Machine *m) {
    void *native = value_pointer(callee(m));
    if (!m->with_constant && (!unwrap(callee(m), TAG_FUNCTION, &native) ||
                              UNLIKELY(((const Native *)native)->native != m->pc->entry ||
                                       !value_is_undefined(((const Native *)native)->self)))) {
        return MISSED;
    }
    return run_native(m, native, m->pc->has_receiver);
}

// ---- Calls that have met several ------------------------------------------------------------

// Natives, classes, bound methods, and functions whose receiver is one more or less than is given.
INLINE Outcome call_adapted(Machine *m) {
    machine_save(m);
    m->status = call_again(m->vm, m->thread);
    machine_refresh(m);
    machine_load(m);
    return m->status != GVM_OK ? FAILED : m->thread->yielding ? EXPIRED : JUMPED;
}

INLINE Outcome call_any(Machine *m, bool is_tail) {
    void *target;
    if (unwrap(callee(m), TAG_METHOD, &target)) {
        const Code *code = (const Code *)((const Method *)target)->prototype;
        if (LIKELY(code->prototype.pattern == m->pc->pattern && (!is_tail || !code->hidden))) {
            return enter_method(m, target, code->entry, is_tail);
        }
    } else if (unwrap(callee(m), TAG_FUNCTION, &target) &&
               LIKELY(((const Cell *)target)->extra == m->pc->pattern)) {
        const Code *code = closure_code(target);
        if (LIKELY(!is_tail || !code->hidden)) {
            return enter_closure(m, callee(m), code->entry, is_tail);
        }
    }
    return call_adapted(m);
}

INLINE Outcome handle_call_any(Machine *m) {
    return m->with_constant ? call_adapted(m) : call_any(m, false);
}

INLINE Outcome handle_tail_call_any(Machine *m) {
    return call_any(m, true);
}

// ---- Leaving --------------------------------------------------------------------------------

INLINE Outcome handle_leave(Machine *m) {
    const Value result = second(m);
    Instruction *call = link_call(first(m));
    set_base(m, m->base - call->b);
    m->base[call->a] = result;
    set_pc(m, call + 1);
    return JUMPED;
}

INLINE Outcome handle_spend(Machine *m) {
    set_ticks(m, m->ticks - m->pc->d);
    return NEXT;
}

#endif

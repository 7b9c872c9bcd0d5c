// Handlers for operands that the core leaves to a module's fallback or to a pluggable type.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_FALLBACKS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_FALLBACKS_H

#include "engine/interpret/fallback.h"
#include "engine/interpret/handlers/jumps.h"
#include "engine/interpret/handlers/singles.h"
#include "engine/threads/scope.h"

// Stores the result, jumps on it, or drops it, as thread_complete() does.
INLINE Outcome conclude_attempt(Machine *m, Attempt attempt) {
    if (UNLIKELY(!attempt.applied)) {
        return MISSED;
    }
    if (conclude(m, attempt.status) == FAILED) {
        return FAILED;
    }
    if (m->pc->flags & STORES_RESULT) {
        return yield(m, attempt.result);
    }
    return jump_if(m,
                   m->pc->flags & (value_is_true(attempt.result) ? JUMPS_IF_TRUE : JUMPS_IF_FALSE));
}

INLINE Outcome handle_fallback(Machine *m) {
    machine_save(m);
    return conclude_attempt(m, fallback_attempt(m->vm, m->pc, m->base));
}

INLINE Outcome handle_fallback_short(Machine *m) {
    machine_save(m);
    return conclude_attempt(m, fallback_attempt_short(m->vm, m->pc, m->base));
}

INLINE Outcome handle_operate(Machine *m) {
    machine_save(m);
    return conclude_attempt(m, fallback_attempt_operate(m->vm, m->pc, m->base));
}

INLINE Outcome handle_get_token(Machine *m) {
    return yield_if(m, token_method(m->vm, m->pc->constant, first(m)) != NULL, m->pc->constant);
}

INLINE Outcome handle_call_foreign(Machine *m) {
    machine_save(m);
    return conclude_attempt(m, fallback_attempt_call(m->vm, m->pc, m->base));
}

INLINE Outcome handle_search_scope(Machine *m) {
    const Value name = m->pc->flags & WITH_CONSTANT ? m->pc->constant : first(m);
    const size_t pins = m->vm->heap.pins.count;
    Value scope = VALUE_UNDEFINED;
    machine_save(m);
    const gvm_status status = scope_find(m->vm, m->thread, name, &scope);
    m->vm->heap.pins.count = pins;
    return conclude(m, status) == NEXT ? yield(m, scope) : FAILED;
}

// Filling the stack with many values costs fuel, which is the slow path's business.
INLINE Outcome handle_side_resize(Machine *m) {
    Thread *thread = m->thread;
    const size_t depth = (size_t)value_small(first(m));
    if (UNLIKELY(depth > thread->side.capacity || depth > THREAD_MAX_SIDE ||
                 depth >= thread->side.count + METER_VALUES_PER_UNIT)) {
        return MISSED;
    }
    for (size_t i = thread->side.count; i < depth; i++) {
        thread->side.items[i] = VALUE_UNDEFINED;
    }
    thread->side.count = depth;
    return NEXT;
}

#endif

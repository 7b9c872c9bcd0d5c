// Handlers for operands that the core leaves to a module's fallback or to a pluggable type.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_FALLBACKS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_FALLBACKS_H

#include "engine/interpret/fallback.h"
#include "engine/interpret/handlers/jumps.h"
#include "engine/interpret/handlers/singles.h"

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

#endif

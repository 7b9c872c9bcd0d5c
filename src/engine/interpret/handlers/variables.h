// Handlers that move values between registers, globals, captures, boxes and the side stack.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_VARIABLES_H
#define GVM_ENGINE_INTERPRET_HANDLERS_VARIABLES_H

#include "engine/interpret/handlers/machine.h"

INLINE Outcome handle_move(Machine *m) {
    return yield(m, second(m));
}

INLINE Outcome handle_clear(Machine *m) {
    for (size_t i = m->pc->b; i <= m->pc->c; i++) {
        m->base[i] = VALUE_UNDEFINED;
    }
    return NEXT;
}

INLINE Outcome handle_exchange(Machine *m) {
    const Value kept = first(m);
    m->base[m->pc->b] = second(m);
    m->base[m->pc->c] = kept;
    return NEXT;
}

INLINE Outcome handle_load_global(Machine *m) {
    return yield(m, *m->pc->global);
}

INLINE Outcome handle_store_global(Machine *m) {
    *m->pc->global = first(m);
    return NEXT;
}

INLINE Outcome handle_load_capture(Machine *m) {
    const Closure *closure = value_pointer(first(m));
    return yield(m, closure->captures[m->pc->c]);
}

INLINE Outcome handle_load_box(Machine *m) {
    void *box;
    return unwrap(first(m), TAG_BOX, &box) ? yield(m, ((Box *)box)->value) : MISSED;
}

INLINE Outcome handle_store_box(Machine *m) {
    void *box;
    if (!unwrap(second(m), TAG_BOX, &box)) {
        return MISSED;
    }
    return store(m, &((Box *)box)->value, first(m));
}

// ---- The side stack -------------------------------------------------------------------------

INLINE Outcome handle_side_push(Machine *m) {
    Thread *thread = m->thread;
    if (UNLIKELY(thread->side.count == thread->side.capacity)) {
        return MISSED;
    }
    thread->side.items[thread->side.count++] = first(m);
    return NEXT;
}

INLINE Outcome handle_side_pop(Machine *m) {
    Thread *thread = m->thread;
    return LIKELY(thread->side.count > 0) ? yield(m, thread->side.items[--thread->side.count])
                                          : MISSED;
}

INLINE Outcome handle_side_depth(Machine *m) {
    return yield(m, value_from_small((int64_t)m->thread->side.count));
}

INLINE Outcome handle_side_load(Machine *m) {
    const Value *entry = thread_side_entry(m->thread, first(m));
    return LIKELY(entry) ? yield(m, *entry) : MISSED;
}

INLINE Outcome handle_side_store(Machine *m) {
    Value *entry = thread_side_entry(m->thread, second(m));
    if (UNLIKELY(!entry)) {
        return MISSED;
    }
    *entry = first(m);
    return NEXT;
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

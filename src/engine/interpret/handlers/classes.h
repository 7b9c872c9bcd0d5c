// Handlers for classes.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_CLASSES_H
#define GVM_ENGINE_INTERPRET_HANDLERS_CLASSES_H

#include "engine/interpret/handlers/machine.h"
#include "engine/interpret/specialise/field_cache.h"
#include "runtime/class.h"

INLINE Outcome handle_find_method(Machine *m) {
    if (UNLIKELY(!value_is_class(first(m)))) {
        return MISSED;
    }
    Class *class = value_class(first(m));
    if (UNLIKELY(class->shape != m->pc->d || m->pc->epoch != m->vm->class_epoch)) {
        field_cache_learn_method(m->vm, m->pc, class);
    }
    return yield(m, m->pc->constant);
}

INLINE Outcome handle_get_class(Machine *m) {
    return yield(m, value_is_object(first(m)) ? object_class(m->vm, value_object(first(m)))
                                              : VALUE_UNDEFINED);
}

INLINE Outcome handle_bind(Machine *m) {
    machine_save(m);
    const size_t pins = m->vm->heap.pins.count;
    const gvm_status status = method_bind(m->vm, first(m), second(m), &m->base[m->pc->a]);
    m->vm->heap.pins.count = pins;
    return conclude(m, status);
}

#endif

// Handlers that make a container smaller.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_SHRINKING_H
#define GVM_ENGINE_INTERPRET_HANDLERS_SHRINKING_H

#include "engine/interpret/handlers/fields.h"
#include "runtime/sequence.h"

INLINE Outcome handle_remove_field(Machine *m) {
    if (!is_object_with_key(m)) {
        return MISSED;
    }
    machine_save(m);
    return conclude(m, object_remove(m->vm, value_object(first(m)), second(m)));
}

INLINE Outcome handle_set_length(Machine *m) {
    const size_t length = (size_t)value_small(second(m));
    if (UNLIKELY(!value_is_sequence(first(m)) || length > SEQUENCE_MAX_LENGTH)) {
        return MISSED;
    }
    machine_save(m);
    return conclude(m, sequence_resize(m->vm, value_sequence(first(m)), length));
}

#endif

// Handlers for the members of objects. An instruction remembers the shapes that it has met, and
// where they keep its member.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_FIELDS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_FIELDS_H

#include "engine/interpret/handlers/machine.h"
#include "engine/interpret/members.h"
#include "engine/interpret/specialise/field_cache.h"
#include "engine/threads/scope.h"

INLINE bool is_object(Value value, Object **object) {
    void *cell;
    const bool matches = unwrap(value, TAG_OBJECT, &cell);
    *object = cell;
    return matches;
}

// ---- One shape ------------------------------------------------------------------------------

INLINE bool has_cached_shape(const Machine *m, Object **object) {
    return is_object(first(m), object) && LIKELY((*object)->shape == m->pc->field.shape);
}

INLINE Outcome handle_get_field(Machine *m) {
    Object *object;
    return has_cached_shape(m, &object) ? yield(m, object->slots[m->pc->field.slot]) : MISSED;
}

INLINE Outcome handle_set_field(Machine *m) {
    Object *object;
    return has_cached_shape(m, &object) ? store(m, &object->slots[m->pc->field.slot], second(m))
                                        : MISSED;
}

INLINE Outcome handle_add_field(Machine *m) {
    Object *object;
    if (!has_cached_shape(m, &object) || UNLIKELY(m->pc->field.slot >= object->cell.room)) {
        return MISSED;
    }
    object->slots[m->pc->field.slot] = second(m);
    object->shape = m->pc->field.next_shape;
    return NEXT;
}

// ---- Any number of shapes -------------------------------------------------------------------

INLINE bool has_case(const Machine *m, const Object *object, const ShapeCase **known) {
    *known = &m->pc->cases[object->shape & m->pc->d];
    return LIKELY((*known)->shape == object->shape);
}

INLINE Outcome handle_get_field_poly(Machine *m) {
    Object *object;
    const ShapeCase *known;
    if (!is_object(first(m), &object)) {
        return MISSED;
    }
    if (has_case(m, object, &known)) {
        return LIKELY(known->slot != CASE_ABSENT) ? yield(m, object->slots[known->slot])
                                                  : yield(m, VALUE_UNDEFINED);
    }
    machine_save(m);
    return conclude(m, field_cache_read(m->vm, m->pc, object, &m->base[m->pc->a]));
}

INLINE Outcome handle_set_field_poly(Machine *m) {
    Object *object;
    const ShapeCase *known;
    if (!is_object(first(m), &object)) {
        return MISSED;
    }
    if (has_case(m, object, &known)) {
        if (LIKELY(known->next_shape == object->shape)) {
            return store(m, &object->slots[known->slot], second(m));
        }
        if (LIKELY(known->slot < object->cell.room)) {
            object->slots[known->slot] = second(m);
            object->shape = known->next_shape;
            return NEXT;
        }
    }
    machine_save(m);
    return conclude(m, field_cache_write(m->vm, m->pc, object, second(m)));
}

// ---- Callees. Register c holds the receiver that the call will have. ------------------------

INLINE Outcome handle_get_callee(Machine *m) {
    if (!value_is_object(first(m))) {
        return MISSED;
    }
    machine_save(m);
    return conclude(m, field_cache_read_callee(m->vm, m->pc, value_object(first(m)), second(m),
                                               &m->base[m->pc->a]));
}

INLINE Outcome handle_get_method(Machine *m) {
    Object *object;
    return is_object(first(m), &object) && LIKELY(object->shape == m->pc->d)
               ? yield(m, m->pc->constant)
               : handle_get_callee(m);
}

INLINE Outcome handle_get_own_method(Machine *m) {
    return LIKELY(value_same(first(m), second(m))) ? handle_get_method(m) : handle_get_callee(m);
}

INLINE Outcome handle_get_method_poly(Machine *m) {
    Object *object;
    const ShapeCase *known;
    if (is_object(first(m), &object) && has_case(m, object, &known)) {
        const bool is_receiver = value_same(first(m), second(m));
        if (LIKELY(known->slot == CASE_METHOD && is_receiver)) {
            return yield(m, known->callee);
        }
        if (known->slot < CASE_ABSENT) {
            return yield(m, object->slots[known->slot]);
        }
        if (is_receiver && m->pc->cache->epoch == m->vm->class_epoch) {
            return yield(m, known->callee);
        }
    }
    return handle_get_callee(m);
}

// ---- Several members at once ----------------------------------------------------------------

INLINE Outcome handle_set_members(Machine *m) {
    Object *object;
    const Plan *plan = m->pc->plan;
    if (!is_object(first(m), &object)) {
        return NEXT;
    }
    if (LIKELY(object->shape == plan->shape && plan->slot_count <= object->cell.room &&
               !(plan->overwrites & m->vm->collector.marking))) {
        plan_apply(plan, object, m->base);
    } else {
        bool is_done = false;
        machine_save(m);
        const Outcome outcome = conclude(m, members_set(m->vm, m->pc, object, m->base, &is_done));
        if (outcome != NEXT || !is_done) {
            return outcome;
        }
    }
    set_pc(m, instruction_target(m->pc));
    return JUMPED;
}

// ---- Scopes ---------------------------------------------------------------------------------

INLINE Outcome handle_find_scope(Machine *m) {
    Object *object;
    return yield_if(m, is_object(m->base[0], &object) && object->shape == m->pc->d, m->base[0]);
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

// ---- Computed keys --------------------------------------------------------------------------

INLINE bool is_object_with_key(const Machine *m) {
    return LIKELY(value_is_object(first(m)) &&
                  (value_is_string(second(m)) || value_is_small(second(m))));
}

INLINE Outcome handle_get_key(Machine *m) {
    if (!is_object_with_key(m)) {
        return MISSED;
    }
    machine_save(m);
    return conclude(m, object_read(m->vm, value_object(first(m)), second(m), &m->base[m->pc->a]));
}

INLINE Outcome handle_set_key(Machine *m) {
    if (!is_object_with_key(m)) {
        return MISSED;
    }
    machine_save(m);
    return conclude(m, object_write(m->vm, value_object(first(m)), second(m), true, third(m)));
}

#endif

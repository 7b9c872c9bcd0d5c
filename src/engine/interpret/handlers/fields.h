// Handlers for the fields of objects. An instruction remembers the shapes that it has met, and
// where they keep its field.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_FIELDS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_FIELDS_H

#include "engine/interpret/handlers/machine.h"
#include "runtime/object.h"

INLINE bool has_cached_shape(const Machine *m, Value value, Object **object) {
    void *cell;
    const bool is_object = unwrap(value, TAG_OBJECT, &cell);
    *object = cell;
    return is_object && LIKELY(object_shape(cell) == m->pc->field.shape);
}

INLINE Outcome handle_get_field(Machine *m) {
    Object *object;
    return has_cached_shape(m, first(m), &object) ? yield(m, object->slots[m->pc->field.slot])
                                                  : MISSED;
}

INLINE Outcome handle_set_field(Machine *m) {
    Object *object;
    if (!has_cached_shape(m, first(m), &object)) {
        return MISSED;
    }
    return store(m, &object->slots[m->pc->field.slot], second(m));
}

INLINE Outcome add_field(const Machine *m, Object *object, uint32_t slot, ShapeId shape) {
    if (UNLIKELY(slot >= object->cell.room)) {
        return MISSED;
    }
    object->slots[slot] = second(m);
    object->cell.extra = shape;
    return NEXT;
}

INLINE Outcome handle_add_field(Machine *m) {
    Object *object;
    if (!has_cached_shape(m, first(m), &object)) {
        return MISSED;
    }
    return add_field(m, object, m->pc->field.slot, m->pc->d);
}

INLINE Outcome handle_find_scope(Machine *m) {
    void *object;
    return yield_if(m, unwrap(m->base[0], TAG_OBJECT, &object) && object_shape(object) == m->pc->d,
                    m->base[0]);
}

// ---- Lookups --------------------------------------------------------------------------------

// Where the field is, or NULL. A long key costs fuel.
INLINE Value *look_up(Machine *m, const Object *object, Value key) {
    m->vm->meter.ticks = m->ticks;
    Value *slot = object_look_up(m->vm, object, key);
    m->ticks = m->vm->meter.ticks;
    return slot;
}

// An object that the cache should learn from is left to the slow path.
INLINE bool is_uncacheable(const FieldCache *cache, const Object *object) {
    return object_is_dictionary(object) || cache->count == FIELD_CACHE_SIZE;
}

INLINE Outcome handle_get_field_poly(Machine *m) {
    void *cell;
    if (!unwrap(first(m), TAG_OBJECT, &cell)) {
        return MISSED;
    }
    const Object *object = cell;
    const FieldCache *cache = m->pc->cache;
    for (size_t i = 0; i < cache->count; i++) {
        const FieldSlot field = cache->cases[i].field;
        if (field.shape == object_shape(object)) {
            return yield(m,
                         field.slot == FIELD_ABSENT ? VALUE_UNDEFINED : object->slots[field.slot]);
        }
    }
    if (!is_uncacheable(cache, object)) {
        return MISSED;
    }
    const Value *slot = look_up(m, object, cache->name);
    return yield(m, slot ? *slot : VALUE_UNDEFINED);
}

INLINE Outcome replace_field(Machine *m, const Object *object, Value key, Value value) {
    Value *slot = look_up(m, object, key);
    if (!slot) {
        return MISSED;
    }
    vm_store(m->vm, slot, value);
    return NEXT;
}

INLINE Outcome handle_set_field_poly(Machine *m) {
    void *cell;
    if (!unwrap(first(m), TAG_OBJECT, &cell)) {
        return MISSED;
    }
    Object *object = cell;
    const FieldCache *cache = m->pc->cache;
    for (size_t i = 0; i < cache->count; i++) {
        const FieldSlot field = cache->cases[i].field;
        const ShapeId next = cache->cases[i].next_shape;
        if (field.shape == object_shape(object)) {
            return next == field.shape ? store(m, &object->slots[field.slot], second(m))
                                       : add_field(m, object, field.slot, next);
        }
    }
    return is_uncacheable(cache, object) ? replace_field(m, object, cache->name, second(m))
                                         : MISSED;
}

INLINE bool is_object_with_key(const Machine *m) {
    return LIKELY(value_is_object(first(m)) &&
                  (value_is_string(second(m)) || value_is_small(second(m))));
}

INLINE Outcome handle_get_key(Machine *m) {
    if (!is_object_with_key(m)) {
        return MISSED;
    }
    const Value *slot = look_up(m, value_object(first(m)), second(m));
    return yield(m, slot ? *slot : VALUE_UNDEFINED);
}

INLINE Outcome handle_set_key(Machine *m) {
    if (!is_object_with_key(m)) {
        return MISSED;
    }
    machine_save(m);
    return conclude(m, object_put(m->vm, value_object(first(m)), second(m), third(m)));
}

#endif

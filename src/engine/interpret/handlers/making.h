// Handlers that make values straight from the heap's free lists. An empty list is a miss, so none
// of them ever collects.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_MAKING_H
#define GVM_ENGINE_INTERPRET_HANDLERS_MAKING_H

#include "engine/interpret/handlers/machine.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

INLINE void copy_row(const Machine *m, Value *to) {
    const Value *row = m->base + m->pc->b;
    for (size_t i = 0, count = m->pc->c; i < count; i++) {
        to[i] = row[i];
    }
}

INLINE size_t size_with_row(const Machine *m, size_t header) {
    return header + m->pc->c * sizeof(Value);
}

INLINE Outcome handle_new_box(Machine *m) {
    Box *box = vm_take_cell(m->vm, CELL_BOX, sizeof *box);
    if (UNLIKELY(!box)) {
        return MISSED;
    }
    box->value = first(m);
    return yield(m, value_from_pointer(TAG_BOX, box));
}

INLINE Outcome handle_new_closure(Machine *m) {
    Closure *closure = vm_take_cell(m->vm, CELL_CLOSURE, size_with_row(m, sizeof *closure));
    if (UNLIKELY(!closure)) {
        return MISSED;
    }
    closure->cell.extra = m->pc->code->prototype.pattern;
    closure->prototype = &m->pc->code->prototype;
    copy_row(m, closure->captures);
    return yield(m, value_from_pointer(TAG_FUNCTION, closure));
}

INLINE Outcome handle_new_array(Machine *m) {
    const size_t size = sequence_cell_size(m->pc->c * sizeof(Value));
    Sequence *array = vm_take_cell(m->vm, CELL_ARRAY, size);
    if (UNLIKELY(!array)) {
        return MISSED;
    }
    sequence_init(array, size);
    array->length = m->pc->c;
    copy_row(m, array->tail);
    return yield(m, value_from_pointer(TAG_ARRAY, array));
}

INLINE Outcome handle_new_record(Machine *m) {
    Record *record = vm_take_cell(m->vm, CELL_RECORD, size_with_row(m, sizeof *record));
    if (UNLIKELY(!record)) {
        return MISSED;
    }
    record->cell.extra = m->pc->c;
    record->layout = m->pc->layout;
    copy_row(m, record->fields);
    return yield(m, value_from_pointer(TAG_RECORD, record));
}

INLINE Outcome make_object(Machine *m, AllocSiteId site) {
    const size_t room = alloc_site_room(m->vm, site);
    Object *object = vm_take_cell(m->vm, CELL_OBJECT, object_size(room));
    if (UNLIKELY(!object)) {
        return MISSED;
    }
    object_init(object, site, room);
    return yield(m, value_from_object(object));
}

INLINE Outcome handle_new_object(Machine *m) {
    return make_object(m, m->pc->site);
}

// Each closure's code is a site. The instruction holds that of its constant, or one for the rest.
INLINE Outcome handle_new_receiver(Machine *m) {
    const Code *constructor = m->with_constant ? NULL : value_code(first(m));
    const AllocSiteId site = constructor ? constructor->site : m->pc->site;
    return m->with_constant || LIKELY(site != ALLOC_SITE_NONE) ? make_object(m, site) : MISSED;
}

#endif

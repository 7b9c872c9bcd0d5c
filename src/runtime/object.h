// Objects keep their fields in slots that a shape names, until they are used as maps, grow large
// or need anything unusual; then they become dictionaries, for good.
//
// To scripts a method is a field that holds a closure. It becomes exactly that when it is read as a
// value or overwritten, so it has one identity from then on; only calling it leaves it in the
// shape.
#ifndef GVM_RUNTIME_OBJECT_H
#define GVM_RUNTIME_OBJECT_H

#include "runtime/alloc_site.h"
#include "runtime/shape.h"

// `cell.room` is its count of slots. A shape takes the place of `cell.extra`.
typedef struct Object {
    union {
        Cell cell;
        struct {
            uint8_t before_extra[offsetof(Cell, extra)];
            ShapeId shape;
            AllocSiteId site;
        };
    };
    Value *slots; // A dictionary has only hidden ones: see dictionary.h.
    Value tail[]; // The slots, until they outgrow it.
} Object;

INLINE bool value_is_object(Value value) {
    return value_has_tag(value, TAG_OBJECT);
}

INLINE Object *value_object(Value value) {
    return value_pointer(value);
}

INLINE Value value_from_object(const Object *object) {
    return value_from_pointer(TAG_OBJECT, object);
}

INLINE ShapeId object_shape(const Object *object) {
    return object->shape;
}

INLINE bool object_is_dictionary(const Object *object) {
    return object->shape == SHAPE_DICTIONARY;
}

INLINE const Shape *shape_of(const gvm_vm *vm, const Object *object) {
    return shape_numbered(vm, object->shape);
}

// Of an object that is no dictionary.
INLINE size_t object_slot_count(const gvm_vm *vm, const Object *object) {
    return shape_of(vm, object)->slot_count;
}

// ---- Making ---------------------------------------------------------------------------------

INLINE size_t object_size(size_t room) {
    return sizeof(Object) + room * sizeof(Value);
}

INLINE void object_init(Object *object, AllocSiteId site, size_t room) {
    object->cell.room = (uint8_t)room;
    object->site = site;
    object->slots = object->tail;
}

gvm_status object_new(gvm_vm *vm, size_t expected_fields, Value *result);

// With the room that the site has learnt. The first two arguments are as for alloc_site_prepare().
gvm_status object_new_at(gvm_vm *vm, AllocSiteId *site, size_t hint, Value *result);

// Makes sure of that many slots, at most SHAPE_MAX_SLOTS.
gvm_status object_reserve(gvm_vm *vm, Object *object, size_t slots);

// ---- By key, which is any value that value_is_key() -----------------------------------------

// A field; or else a method of its class, bound to it; or else undefined. It is not pinned.
gvm_status object_read(gvm_vm *vm, Object *object, Value key, Value *result);

// The same, but a class's method is left unbound, for a call that brings the receiver.
gvm_status object_read_callee(gvm_vm *vm, Object *object, Value key, Value *result);

// Creates or replaces a field. `computed` is as for shape_with_field().
gvm_status object_write(gvm_vm *vm, Object *object, Value key, bool computed, Value value);

// Does nothing if there is no such field.
gvm_status object_remove(gvm_vm *vm, Object *object, Value key);

// Whether it has such a field of its own.
bool object_has(gvm_vm *vm, const Object *object, Value key);

// ---- By position, below the count -----------------------------------------------------------

size_t object_count(const gvm_vm *vm, const Object *object);

// It allocates nothing, so a method is given as value_from_method(), which is only fit to be shown.
void object_entry(gvm_vm *vm, const Object *object, size_t position, Value *key, Value *value);

// As gvm_entry(). `name` may be NULL.
gvm_status object_named_entry(gvm_vm *vm, Object *object, size_t position, Value *name,
                              Value *value);

// A new array of the field names.
gvm_status object_keys(gvm_vm *vm, Value object, Value *array);

// ---- The rest -------------------------------------------------------------------------------

// A new closure that does what one of the object's methods does.
gvm_status object_close_method(gvm_vm *vm, const Object *object, const Method *method,
                               Value *closure);

// Gives the object `next`, a shape that adds one field to its own, and that field's value.
gvm_status object_extend(gvm_vm *vm, Object *object, const Shape *next, Value value);

// Undefined unless it is an instance of a class.
Value object_class(const gvm_vm *vm, const Object *object);

// Where it keeps its identity, which is 0 until someone sets it.
gvm_status object_identity(gvm_vm *vm, Object *object, Value **identity);

// A new object that shares every field that `object` has now.
gvm_status object_twin(gvm_vm *vm, Value object, Value *twin);

// The box that is, or will be once it is set, the field of that name.
gvm_status object_declare(gvm_vm *vm, Object *object, Value key, Value *box);

// What cells.h asks of an object. The first two are for a dictionary.
bool object_is_long(const Object *object, size_t position);
void object_scan(gvm_vm *vm, const Object *object, size_t position);
size_t object_external_size(const Object *object);
void object_release(gvm_vm *vm, Object *object);

#endif

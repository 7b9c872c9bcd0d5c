// Objects keep their fields in slots that a shape names, until they are used as maps, grow large
// or need anything unusual; then they become dictionaries, for good.
//
// A dictionary's field may be linked to a box. That is how a namespace's fields are its module's
// globals, and how twins share fields.
#ifndef GVM_RUNTIME_OBJECT_H
#define GVM_RUNTIME_OBJECT_H

#include "runtime/function.h"
#include "runtime/table.h"

typedef struct Dictionary {
    Table fields;
    Table declared; // Linked entries that join the fields when they are first set.
    uint32_t identity;
} Dictionary;

// `cell.extra` is its shape, and `cell.room` its count of slots.
typedef struct Object {
    Cell cell;
    union {
        Value *slots;
        Dictionary *dictionary;
    };
    Value tail[]; // The slots, until they outgrow it.
} Object;

enum {
    OBJECT_MAX_TAIL = (HEAP_MAX_SMALL - sizeof(Object)) / sizeof(Value)
};

INLINE bool value_is_object(Value value) {
    return value_has_tag(value, TAG_OBJECT);
}

INLINE Object *value_object(Value value) {
    return value_pointer(value);
}

INLINE ShapeId object_shape(const Object *object) {
    return object->cell.extra;
}

INLINE bool object_is_dictionary(const Object *object) {
    return object_shape(object) == SHAPE_DICTIONARY;
}

INLINE const Shape *shape_of(const gvm_vm *vm, const Object *object) {
    return &vm->shapes.all.items[object_shape(object)];
}

// Of an object that is no dictionary.
INLINE size_t object_slot_count(const gvm_vm *vm, const Object *object) {
    return shape_of(vm, object)->count;
}

// The slots that a new object gets when about `fields` are expected.
INLINE size_t object_room_for(size_t fields) {
    return fields >= OBJECT_MAX_TAIL ? OBJECT_MAX_TAIL
           : fields <= 2             ? 2
                                     : (fields + 1) & ~(size_t)1;
}

INLINE void object_init(Object *object, size_t room) {
    object->cell.room = (uint8_t)room;
    object->slots = object->tail;
}

INLINE Value *entry_slot(Entry *entry) {
    return UNLIKELY(entry->linked) ? &value_box(entry->value)->value : &entry->value;
}

// Where the field's value is until the object gains another, or NULL.
INLINE Value *object_find(gvm_vm *vm, const Object *object, Key key) {
    if (object_is_dictionary(object)) {
        Entry *entry = table_find(vm, &object->dictionary->fields, key);
        return entry ? entry_slot(entry) : NULL;
    }
    // A copy's address is taken, so that the key itself can stay in registers.
    return shape_find_in(vm, object_shape(object), &(Key){key.value, key.hash}, object->slots);
}

gvm_status object_new(gvm_vm *vm, size_t expected_fields, Value *result);

// Creates or replaces a field. `computed` is as for shape_with_field().
gvm_status object_set(gvm_vm *vm, Object *object, Key key, bool computed, Value value);

// A field, or undefined; and its replacement. Both take any value that value_is_key().
gvm_status object_read(gvm_vm *vm, Object *object, Value key, Value *result);
gvm_status object_write(gvm_vm *vm, Object *object, Value key, bool computed, Value value);

bool object_has(gvm_vm *vm, const Object *object, Value key);

// As object_find() and object_set(), for a computed key that is a string or a small int.
Value *object_look_up(gvm_vm *vm, const Object *object, Value key);
gvm_status object_put(gvm_vm *vm, Object *object, Value key, Value value);

size_t object_count(const gvm_vm *vm, const Object *object);

// The field at a position below the count.
void object_entry(const gvm_vm *vm, const Object *object, size_t position, Value *key,
                  Value *value);

// The same as gvm_entry() gives it. `name` may be NULL.
gvm_status object_named_entry(gvm_vm *vm, Object *object, size_t position, Value *name,
                              Value *value);

// A new array of the field names.
gvm_status object_keys(gvm_vm *vm, Value object, Value *array);

// A new object that shares every field that `object` has now.
gvm_status object_twin(gvm_vm *vm, Value object, Value *twin);

// The box that is, or will be once it is set, the field of that name.
gvm_status object_declare(gvm_vm *vm, Object *object, Key key, Value *box);

gvm_status object_become_dictionary(gvm_vm *vm, Object *object);

// What cells.h asks of a dictionary.
bool object_is_long(const Object *object, size_t position);
void object_scan(gvm_vm *vm, const Object *object, size_t position);

size_t object_external_size(const Object *object);
void object_release(gvm_vm *vm, Object *object);

#endif

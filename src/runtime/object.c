#include "runtime/object.h"

#include "runtime/cells.h"
#include "runtime/class.h"
#include "runtime/dictionary.h"
#include "runtime/sequence.h"

enum {
    DEFAULT_FIELDS = 4
};

// The hidden field that holds an object's identity.
#define IDENTITY_KEY ((Key){VALUE_TRUE, 0})

static Dictionary *dictionary_of(const Object *object) {
    return dictionary_at(object->slots);
}

// ---- Making and growing ---------------------------------------------------------------------

static gvm_status make_object(gvm_vm *vm, AllocSiteId site, size_t room, Value *result) {
    Object *object = heap_new(vm, CELL_OBJECT, object_size(room));
    if (object) {
        object_init(object, site, room);
    }
    return vm_yield_cell(vm, TAG_OBJECT, object, result);
}

gvm_status object_new(gvm_vm *vm, size_t expected_fields, Value *result) {
    return make_object(vm, ALLOC_SITE_NONE, alloc_site_room_for(expected_fields), result);
}

gvm_status object_new_at(gvm_vm *vm, AllocSiteId *site, size_t hint, Value *result) {
    GVM_TRY(alloc_site_prepare(vm, site, hint));
    if (!vm->heap.free[heap_size_class(object_size(alloc_site_room(vm, *site)))]) {
        alloc_site_leak(vm, *site);
    }
    return make_object(vm, *site, alloc_site_room(vm, *site), result);
}

gvm_status gvm_new_object(gvm_vm *vm, gvm_value *result) {
    return object_new(vm, DEFAULT_FIELDS, result);
}

gvm_status object_reserve(gvm_vm *vm, Object *object, size_t slots) {
    if (slots <= object->cell.room) {
        return GVM_OK;
    }
    const size_t room = slots * 2 < SHAPE_MAX_SLOTS ? slots * 2 : SHAPE_MAX_SLOTS;
    Value *block = heap_resize(vm, NULL, 0, room * sizeof *block);
    if (!block) {
        return error_out_of_memory(vm);
    }
    if (object->slots == object->tail) {
        alloc_site_vote(vm, object->site, slots);
    }
    memcpy(block, object->slots, object_slot_count(vm, object) * sizeof *block);
    object_release(vm, object);
    object->cell.flags |= CELL_EXTERNAL;
    object->cell.room = (uint8_t)room;
    object->slots = block;
    return GVM_OK;
}

gvm_status object_extend(gvm_vm *vm, Object *object, const Shape *next, Value value) {
    GVM_TRY(object_reserve(vm, object, next->slot_count));
    object->slots[next->slot] = value;
    object->shape = next->id;
    return GVM_OK;
}

gvm_status object_close_method(gvm_vm *vm, const Object *object, const Method *method,
                               Value *closure) {
    Value captures[FUNCTION_MAX_UNPACKED + 1];
    method_unpack(method, value_from_object(object), object->slots, captures);
    return closure_new(vm, method->prototype, captures, closure);
}

// ---- Becoming a dictionary ------------------------------------------------------------------

// The closures are pinned, as the collector cannot see the dictionary yet.
static gvm_status copy_members(gvm_vm *vm, const Object *object, Dictionary *dictionary) {
    const Shape *shape = shape_of(vm, object);
    const Shape *identity = shape_find(vm, shape, IDENTITY_KEY);
    dictionary->identity = identity ? object->slots[identity->slot] : dictionary->identity;
    dictionary->has_class = shape->root != SHAPE_EMPTY;
    memcpy(dictionary->slots, object->slots, dictionary->slot_count * sizeof(Value));
    for (size_t i = 0; i < shape->member_count; i++) {
        const Shape *member = shape_member_at(shape, i);
        Entry entry = {.key = member->key, .hash = member->hash};
        if (member->method.prototype) {
            GVM_TRY(object_close_method(vm, object, &member->method, &entry.value));
        } else {
            entry.value = object->slots[member->slot];
        }
        if (!member->method.prototype && dictionary->slot_count > 0) {
            dictionary->slots[member->slot] = VALUE_UNDEFINED;
        }
        table_add(&dictionary->fields, entry);
    }
    return GVM_OK;
}

static gvm_status become_dictionary(gvm_vm *vm, Object *object) {
    if (object_is_dictionary(object)) {
        return GVM_OK;
    }
    const Shape *shape = shape_of(vm, object);
    Dictionary *dictionary = NULL;
    GVM_TRY(dictionary_new(vm, shape->member_count, shape->has_hidden_slots ? shape->slot_count : 0,
                           &dictionary));
    const size_t pins = vm->heap.pins.count;
    const gvm_status status = copy_members(vm, object, dictionary);
    vm->heap.pins.count = pins;
    if (status != GVM_OK) {
        dictionary_free(vm, dictionary);
        return status;
    }
    object_release(vm, object);
    object->cell.flags |= CELL_EXTERNAL;
    object->shape = SHAPE_DICTIONARY;
    object->slots = dictionary->slots;
    return GVM_OK;
}

// ---- By key ---------------------------------------------------------------------------------

// Adds a field, or puts one in place of a method.
static gvm_status add_field(gvm_vm *vm, Object *object, Key key, bool computed, Value value) {
    const Shape *next = NULL;
    GVM_TRY(shape_with_field(vm, shape_of(vm, object), key, computed, &next));
    if (next) {
        return object_extend(vm, object, next, value);
    }
    GVM_TRY(become_dictionary(vm, object));
    Entry *entry = table_find(vm, &dictionary_of(object)->fields, key);
    if (!entry) {
        return dictionary_add(vm, dictionary_of(object), key, value);
    }
    entry_store(vm, entry, value);
    return GVM_OK;
}

static gvm_status bind_method(gvm_vm *vm, Object *object, const Shape *member, Value *result) {
    const size_t pins = vm->heap.pins.count;
    Value closure = VALUE_UNDEFINED;
    GVM_TRY(object_close_method(vm, object, &member->method, &closure));
    GVM_TRY(add_field(vm, object, (Key){member->key, member->hash}, false, closure));
    vm->heap.pins.count = pins;
    *result = closure;
    return GVM_OK;
}

static gvm_status read_from_class(gvm_vm *vm, Object *object, Key key, bool binds, Value *result) {
    const Value method = class_find_method(vm, value_class(object->slots[SHAPE_CLASS_SLOT]), key);
    const size_t pins = vm->heap.pins.count;
    GVM_TRY(method_bind(vm, binds ? method : VALUE_UNDEFINED, value_from_object(object), result));
    vm->heap.pins.count = pins;
    *result = binds ? *result : method;
    return GVM_OK;
}

INLINE gvm_status read_field(gvm_vm *vm, Object *object, Value name, bool binds, Value *result) {
    Key key;
    bool has_class;
    GVM_TRY(key_of(vm, name, &key));
    if (object_is_dictionary(object)) {
        const Entry *entry = table_find(vm, &dictionary_of(object)->fields, key);
        if (entry) {
            *result = entry_value(entry);
            return GVM_OK;
        }
        has_class = dictionary_of(object)->has_class;
    } else {
        const Shape *shape = shape_of(vm, object);
        shape_expect_search(vm, shape);
        const Shape *member = shape_find(vm, shape, key);
        if (member && UNLIKELY(member->method.prototype)) {
            return bind_method(vm, object, member, result);
        }
        if (member) {
            *result = object->slots[member->slot];
            return GVM_OK;
        }
        has_class = shape->root != SHAPE_EMPTY;
    }
    if (UNLIKELY(has_class)) {
        return read_from_class(vm, object, key, binds, result);
    }
    *result = VALUE_UNDEFINED;
    return GVM_OK;
}

gvm_status object_read(gvm_vm *vm, Object *object, Value key, Value *result) {
    return read_field(vm, object, key, true, result);
}

gvm_status object_read_callee(gvm_vm *vm, Object *object, Value key, Value *result) {
    return read_field(vm, object, key, false, result);
}

gvm_status object_write(gvm_vm *vm, Object *object, Value key, bool computed, Value value) {
    Key found;
    GVM_TRY(key_of(vm, key, &found));
    if (object_is_dictionary(object)) {
        Entry *entry = table_find(vm, &dictionary_of(object)->fields, found);
        if (!entry) {
            return dictionary_add(vm, dictionary_of(object), found, value);
        }
        entry_store(vm, entry, value);
        return GVM_OK;
    }
    const Shape *shape = shape_of(vm, object);
    shape_expect_search(vm, shape);
    const Shape *member = shape_find(vm, shape, found);
    if (!member || member->method.prototype) {
        return add_field(vm, object, found, computed && !member, value);
    }
    vm_store(vm, &object->slots[member->slot], value);
    return GVM_OK;
}

gvm_status object_remove(gvm_vm *vm, Object *object, Value key) {
    Key found;
    GVM_TRY(key_of(vm, key, &found));
    if (!object_is_dictionary(object)) {
        const Shape *shape = shape_of(vm, object);
        const Shape *member = shape_find(vm, shape, found);
        if (!member) {
            return GVM_OK;
        }
        // Taking back the newest field is only a step back to the shape before it.
        if (member == shape && !member->method.prototype &&
            shape->member_count > shape->parent->member_count) {
            vm_store(vm, &object->slots[member->slot], VALUE_UNDEFINED);
            object->shape = shape->parent->id;
            return GVM_OK;
        }
        GVM_TRY(become_dictionary(vm, object));
    }
    return dictionary_remove(vm, dictionary_of(object), found);
}

gvm_status gvm_remove(gvm_vm *vm, gvm_value object, gvm_value key) {
    if (!value_is_object(object)) {
        return error_expected(vm, "an object", object);
    }
    return value_is_key(key) ? object_remove(vm, value_object(object), key)
                             : error_expected(vm, "a string or an int as the key", key);
}

bool object_has(gvm_vm *vm, const Object *object, Value key) {
    Key found;
    if (key_of(vm, key, &found) != GVM_OK) {
        return false;
    }
    return object_is_dictionary(object)
               ? table_find(vm, &dictionary_of(object)->fields, found) != NULL
               : shape_find(vm, shape_of(vm, object), found) != NULL;
}

// ---- By position ----------------------------------------------------------------------------

size_t object_count(const gvm_vm *vm, const Object *object) {
    return object_is_dictionary(object) ? dictionary_of(object)->fields.count
                                        : shape_of(vm, object)->member_count;
}

void object_entry(gvm_vm *vm, const Object *object, size_t position, Value *key, Value *value) {
    if (object_is_dictionary(object)) {
        const Entry *entry = table_entry_at(vm, &dictionary_of(object)->fields, position);
        *key = entry->key;
        *value = entry_value(entry);
    } else {
        const Shape *member = shape_member_at(shape_of(vm, object), position);
        *key = member->key;
        *value = member->method.prototype ? value_from_method(&member->method)
                                          : object->slots[member->slot];
    }
}

gvm_status object_named_entry(gvm_vm *vm, Object *object, size_t position, Value *name,
                              Value *value) {
    Value key;
    Value found;
    object_entry(vm, object, position, &key, &found);
    if (value_has_tag(found, TAG_METHOD)) {
        GVM_TRY(object_read(vm, object, key, &found));
    }
    *value = found;
    if (!name) {
        return GVM_OK;
    }
    GVM_TRY(heap_pin(vm, key));
    return key_name(vm, key, name);
}

gvm_status object_keys(gvm_vm *vm, Value object, Value *array) {
    const size_t count = object_count(vm, value_object(object));
    Value keys = VALUE_UNDEFINED;
    GVM_TRY(meter_charge_values(vm, count));
    GVM_TRY(sequence_new(vm, CELL_ARRAY, count, &keys));
    const size_t pins = vm->heap.pins.count;
    for (size_t i = 0; i < count; i++) {
        Value name;
        Value ignored;
        object_entry(vm, value_object(object), i, &name, &ignored);
        GVM_TRY(key_name(vm, name, &name));
        GVM_TRY(sequence_append(vm, value_sequence(keys), name));
        vm->heap.pins.count = pins;
    }
    *array = keys;
    return GVM_OK;
}

// ---- What scripts do not see as fields ------------------------------------------------------

Value object_class(const gvm_vm *vm, const Object *object) {
    const bool has_class = object_is_dictionary(object) ? dictionary_of(object)->has_class
                                                        : shape_of(vm, object)->root != SHAPE_EMPTY;
    return has_class ? object->slots[SHAPE_CLASS_SLOT] : VALUE_UNDEFINED;
}

gvm_status object_identity(gvm_vm *vm, Object *object, Value **identity) {
    if (!object_is_dictionary(object)) {
        const Shape *member = shape_find(vm, shape_of(vm, object), IDENTITY_KEY);
        if (!member) {
            GVM_TRY(shape_with_field(vm, shape_of(vm, object), IDENTITY_KEY, false, &member));
            GVM_TRY(member ? object_extend(vm, object, member, value_from_small(0))
                           : become_dictionary(vm, object));
        }
        if (member) {
            *identity = &object->slots[member->slot];
            return GVM_OK;
        }
    }
    *identity = &dictionary_of(object)->identity;
    return GVM_OK;
}

gvm_status object_twin(gvm_vm *vm, Value object, Value *twin) {
    Value made = VALUE_UNDEFINED;
    GVM_TRY(gvm_charge(vm, object_count(vm, value_object(object))));
    GVM_TRY(become_dictionary(vm, value_object(object)));
    GVM_TRY(object_new(vm, 0, &made));
    GVM_TRY(become_dictionary(vm, value_object(made)));
    GVM_TRY(dictionary_share(vm, dictionary_of(value_object(object)),
                             dictionary_of(value_object(made))));
    *twin = made;
    return GVM_OK;
}

gvm_status object_declare(gvm_vm *vm, Object *object, Value key, Value *box) {
    Key found;
    GVM_TRY(key_of(vm, key, &found));
    GVM_TRY(become_dictionary(vm, object));
    return dictionary_declare(vm, dictionary_of(object), found, box);
}

// ---- For the collector ----------------------------------------------------------------------

bool object_is_long(const Object *object, size_t position) {
    return object_is_dictionary(object) &&
           dictionary_of(object)->fields.used > position + CELL_SCAN_CHUNK;
}

void object_scan(gvm_vm *vm, const Object *object, size_t position) {
    dictionary_scan(vm, dictionary_of(object), position);
}

size_t object_external_size(const Object *object) {
    return object_is_dictionary(object) ? dictionary_size(dictionary_of(object))
                                        : object->cell.room * sizeof(Value);
}

void object_release(gvm_vm *vm, Object *object) {
    if (object_is_dictionary(object)) {
        dictionary_free(vm, dictionary_of(object));
    } else if (object->cell.flags & CELL_EXTERNAL) {
        heap_resize(vm, object->slots, object_external_size(object), 0);
    }
}

#include "runtime/object.h"

#include "runtime/cells.h"
#include "runtime/sequence.h"

enum {
    DEFAULT_FIELDS = 4
};

gvm_status object_new(gvm_vm *vm, size_t expected_fields, Value *result) {
    const size_t room = object_room_for(expected_fields);
    Object *object = heap_new(vm, CELL_OBJECT, sizeof *object + room * sizeof(Value));
    if (object) {
        object_init(object, room);
    }
    return vm_yield_cell(vm, TAG_OBJECT, object, result);
}

gvm_status gvm_new_object(gvm_vm *vm, gvm_value *result) {
    return object_new(vm, DEFAULT_FIELDS, result);
}

bool object_is_long(const Object *object, size_t position) {
    return object_is_dictionary(object) &&
           object->dictionary->fields.count > position + CELL_SCAN_CHUNK;
}

static void scan_entries(gvm_vm *vm, const Table *table, size_t position, size_t count) {
    for (size_t i = position; i < position + count; i++) {
        collector_mark(vm, table->entries[i].key);
        collector_mark(vm, table->entries[i].value);
    }
    vm->collector.live_bytes += count * sizeof *table->entries;
}

void object_scan(gvm_vm *vm, const Object *object, size_t position) {
    const Dictionary *dictionary = object->dictionary;
    scan_entries(vm, &dictionary->fields, position,
                 cell_chunk_length(dictionary->fields.count, position));
    if (position == 0) {
        scan_entries(vm, &dictionary->declared, 0, dictionary->declared.count);
    }
}

size_t object_external_size(const Object *object) {
    if (object_is_dictionary(object)) {
        const Dictionary *dictionary = object->dictionary;
        return sizeof *dictionary + table_size(&dictionary->fields) +
               table_size(&dictionary->declared);
    }
    return object->cell.room * sizeof(Value);
}

static void free_dictionary(gvm_vm *vm, Dictionary *dictionary) {
    table_free(vm, &dictionary->fields);
    table_free(vm, &dictionary->declared);
    heap_resize(vm, dictionary, sizeof *dictionary, 0);
}

void object_release(gvm_vm *vm, Object *object) {
    if (object_is_dictionary(object)) {
        free_dictionary(vm, object->dictionary);
    } else if (object->cell.flags & CELL_EXTERNAL) {
        heap_resize(vm, object->slots, object_external_size(object), 0);
    }
}

// ---- Reading --------------------------------------------------------------------------------

size_t object_count(const gvm_vm *vm, const Object *object) {
    return object_is_dictionary(object) ? object->dictionary->fields.count
                                        : shape_of(vm, object)->count;
}

static Entry entry_at(const gvm_vm *vm, const Object *object, size_t position) {
    if (object_is_dictionary(object)) {
        return object->dictionary->fields.entries[position];
    }
    const Shape *shape = shape_of(vm, object);
    while (shape->count > position + 1) {
        shape = &vm->shapes.all.items[shape->parent];
    }
    return (Entry){shape->key, object->slots[position], shape->hash, false};
}

void object_entry(const gvm_vm *vm, const Object *object, size_t position, Value *key,
                  Value *value) {
    Entry entry = entry_at(vm, object, position);
    *key = entry.key;
    *value = *entry_slot(&entry);
}

gvm_status object_named_entry(gvm_vm *vm, Object *object, size_t position, Value *name,
                              Value *value) {
    Value key;
    object_entry(vm, object, position, &key, value);
    if (!name) {
        return GVM_OK;
    }
    GVM_TRY(heap_pin(vm, key));
    return key_name(vm, key, name);
}

gvm_status object_read(gvm_vm *vm, Object *object, Value key, Value *result) {
    Key found;
    GVM_TRY(key_of(vm, key, &found));
    const Value *slot = object_find(vm, object, found);
    *result = slot ? *slot : VALUE_UNDEFINED;
    return GVM_OK;
}

bool object_has(gvm_vm *vm, const Object *object, Value key) {
    Key found;
    return key_of(vm, key, &found) == GVM_OK && object_find(vm, object, found);
}

gvm_status object_keys(gvm_vm *vm, Value object, Value *array) {
    const size_t count = object_count(vm, value_object(object));
    Value keys = VALUE_UNDEFINED;
    GVM_TRY(meter_charge_values(vm, count));
    GVM_TRY(sequence_new(vm, CELL_ARRAY, count, &keys));
    const size_t pins = vm->heap.pins.count;
    for (size_t i = 0; i < count; i++) {
        Value name = VALUE_UNDEFINED;
        GVM_TRY(key_name(vm, entry_at(vm, value_object(object), i).key, &name));
        GVM_TRY(sequence_append(vm, value_sequence(keys), name));
        vm->heap.pins.count = pins;
    }
    *array = keys;
    return GVM_OK;
}

// ---- Growing --------------------------------------------------------------------------------

gvm_status object_become_dictionary(gvm_vm *vm, Object *object) {
    if (object_is_dictionary(object)) {
        return GVM_OK;
    }
    Dictionary *dictionary = heap_resize(vm, NULL, 0, sizeof *dictionary);
    if (!dictionary) {
        return error_out_of_memory(vm);
    }
    *dictionary = (Dictionary){0};
    const size_t count = object_count(vm, object);
    const gvm_status status = table_reserve(vm, &dictionary->fields, count);
    if (status != GVM_OK) {
        free_dictionary(vm, dictionary);
        return status;
    }
    for (size_t i = 0; i < count; i++) {
        table_add(&dictionary->fields, entry_at(vm, object, i));
    }
    object_release(vm, object);
    object->cell.flags |= CELL_EXTERNAL;
    object->cell.extra = SHAPE_DICTIONARY;
    object->dictionary = dictionary;
    return GVM_OK;
}

static gvm_status add_slots(gvm_vm *vm, Object *object) {
    const size_t old_room = object->cell.room;
    const size_t room = old_room * 2 + 4 < SHAPE_MAX_FIELDS ? old_room * 2 + 4 : SHAPE_MAX_FIELDS;
    Value *slots = heap_resize(vm, NULL, 0, room * sizeof *slots);
    if (!slots) {
        return error_out_of_memory(vm);
    }
    memcpy(slots, object->slots, old_room * sizeof *slots);
    object_release(vm, object);
    object->cell.flags |= CELL_EXTERNAL;
    object->cell.room = (uint8_t)room;
    object->slots = slots;
    return GVM_OK;
}

static gvm_status add_entry(gvm_vm *vm, Dictionary *dictionary, Key key, Value value) {
    GVM_TRY(table_reserve(vm, &dictionary->fields, (size_t)dictionary->fields.count + 1));
    Entry *declared = table_find(vm, &dictionary->declared, key);
    if (declared) {
        vm_store(vm, entry_slot(declared), value);
    }
    table_add(&dictionary->fields,
              declared ? *declared : (Entry){key.value, value, key.hash, false});
    return GVM_OK;
}

static gvm_status add_field(gvm_vm *vm, Object *object, Key key, bool computed, Value value) {
    ShapeId shape = SHAPE_NONE;
    if (!object_is_dictionary(object)) {
        GVM_TRY(shape_with_field(vm, object_shape(object), &key, computed, &shape));
    }
    if (shape == SHAPE_NONE) {
        GVM_TRY(object_become_dictionary(vm, object));
        return add_entry(vm, object->dictionary, key, value);
    }
    const size_t count = object_count(vm, object);
    if (count == object->cell.room) {
        GVM_TRY(add_slots(vm, object));
    }
    object->slots[count] = value;
    object->cell.extra = shape;
    return GVM_OK;
}

INLINE Key plain_key(gvm_vm *vm, Value key) {
    return value_is_small(key) ? key_of_small(vm, key) : key_of_string(vm, key);
}

Value *object_look_up(gvm_vm *vm, const Object *object, Value key) {
    return object_find(vm, object, plain_key(vm, key));
}

INLINE gvm_status set_field(gvm_vm *vm, Object *object, Key key, bool computed, Value value) {
    Value *slot = object_find(vm, object, key);
    if (!slot) {
        return add_field(vm, object, key, computed, value);
    }
    vm_store(vm, slot, value);
    return GVM_OK;
}

gvm_status object_set(gvm_vm *vm, Object *object, Key key, bool computed, Value value) {
    return set_field(vm, object, key, computed, value);
}

gvm_status object_write(gvm_vm *vm, Object *object, Value key, bool computed, Value value) {
    Key found;
    GVM_TRY(key_of(vm, key, &found));
    return object_set(vm, object, found, computed, value);
}

gvm_status object_put(gvm_vm *vm, Object *object, Value key, Value value) {
    return set_field(vm, object, plain_key(vm, key), true, value);
}

// ---- Linked fields --------------------------------------------------------------------------

static gvm_status link_entry(gvm_vm *vm, Entry *entry) {
    if (!entry->linked) {
        Value box = VALUE_UNDEFINED;
        GVM_TRY(box_new(vm, entry->value, &box));
        vm_store(vm, &entry->value, box);
        entry->linked = true;
    }
    return GVM_OK;
}

gvm_status object_twin(gvm_vm *vm, Value object, Value *twin) {
    Value made = VALUE_UNDEFINED;
    GVM_TRY(gvm_charge(vm, object_count(vm, value_object(object))));
    GVM_TRY(object_become_dictionary(vm, value_object(object)));
    GVM_TRY(object_new(vm, 0, &made));
    GVM_TRY(object_become_dictionary(vm, value_object(made)));

    const Table *from = &value_object(object)->dictionary->fields;
    Table *to = &value_object(made)->dictionary->fields;
    GVM_TRY(table_reserve(vm, to, from->count));
    for (size_t i = 0; i < from->count; i++) {
        GVM_TRY(link_entry(vm, &from->entries[i]));
        table_add(to, from->entries[i]);
    }
    *twin = made;
    return GVM_OK;
}

gvm_status object_declare(gvm_vm *vm, Object *object, Key key, Value *box) {
    GVM_TRY(object_become_dictionary(vm, object));
    Dictionary *dictionary = object->dictionary;
    Entry *entry = table_find(vm, &dictionary->fields, key);
    if (!entry) {
        entry = table_find(vm, &dictionary->declared, key);
    }
    if (entry) {
        GVM_TRY(link_entry(vm, entry));
        *box = entry->value;
        return GVM_OK;
    }
    GVM_TRY(table_reserve(vm, &dictionary->declared, (size_t)dictionary->declared.count + 1));
    GVM_TRY(box_new(vm, VALUE_UNDEFINED, box));
    table_add(&dictionary->declared, (Entry){key.value, *box, key.hash, true});
    return GVM_OK;
}

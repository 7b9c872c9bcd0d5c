// The fields of an object that has no shape, in a hash table.
//
// A field may be linked to a box. That is how a namespace's fields are its module's globals, and
// how twins share fields.
#ifndef GVM_RUNTIME_DICTIONARY_H
#define GVM_RUNTIME_DICTIONARY_H

#include "runtime/function.h"
#include "runtime/table.h"

typedef struct Dictionary {
    Table fields;
    Table declared; // Linked entries that join the fields when they are first set.
    Value identity;
    bool has_class;

    // The hidden slots that the object had, at the same numbers: its class, and what a method that
    // is about to be called has captured. The object points here.
    uint8_t slot_count;
    Value slots[];
} Dictionary;

INLINE Dictionary *dictionary_at(const Value *slots) {
    return (Dictionary *)((const char *)slots - offsetof(Dictionary, slots));
}

INLINE Value entry_value(const Entry *entry) {
    return UNLIKELY(entry->linked) ? value_box(entry->value)->value : entry->value;
}

INLINE void entry_store(gvm_vm *vm, Entry *entry, Value value) {
    if (UNLIKELY(entry->linked)) {
        box_store(vm, value_box(entry->value), value);
    } else {
        vm_store(vm, &entry->value, value);
    }
}

// An empty one with room for that many fields, and with slots that are undefined.
gvm_status dictionary_new(gvm_vm *vm, size_t fields, size_t slot_count, Dictionary **result);
void dictionary_free(gvm_vm *vm, Dictionary *dictionary);
size_t dictionary_size(const Dictionary *dictionary);

// Marks the chunk of entries that starts at `position`, and with the first chunk all the rest.
void dictionary_scan(gvm_vm *vm, const Dictionary *dictionary, size_t position);

// Adds a field that it lacks.
gvm_status dictionary_add(gvm_vm *vm, Dictionary *dictionary, Key key, Value value);

gvm_status dictionary_remove(gvm_vm *vm, Dictionary *dictionary, Key key);

// Links each field of `from`, and adds it to `to`, which is empty.
gvm_status dictionary_share(gvm_vm *vm, Dictionary *from, Dictionary *to);

// As object_declare().
gvm_status dictionary_declare(gvm_vm *vm, Dictionary *dictionary, Key key, Value *box);

#endif

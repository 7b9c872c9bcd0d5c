#include "runtime/dictionary.h"

#include "runtime/cells.h"

static size_t own_size(size_t slot_count) {
    return sizeof(Dictionary) + slot_count * sizeof(Value);
}

gvm_status dictionary_new(gvm_vm *vm, size_t fields, size_t slot_count, Dictionary **result) {
    Dictionary *dictionary = heap_resize(vm, NULL, 0, own_size(slot_count));
    if (!dictionary) {
        return error_out_of_memory(vm);
    }
    *dictionary = (Dictionary){.identity = value_from_small(0), .slot_count = (uint8_t)slot_count};
    for (size_t i = 0; i < slot_count; i++) {
        dictionary->slots[i] = VALUE_UNDEFINED;
    }
    const gvm_status status = table_reserve(vm, &dictionary->fields, fields);
    if (status == GVM_OK) {
        *result = dictionary;
    } else {
        dictionary_free(vm, dictionary);
    }
    return status;
}

void dictionary_free(gvm_vm *vm, Dictionary *dictionary) {
    table_free(vm, &dictionary->fields);
    table_free(vm, &dictionary->declared);
    heap_resize(vm, dictionary, own_size(dictionary->slot_count), 0);
}

size_t dictionary_size(const Dictionary *dictionary) {
    return own_size(dictionary->slot_count) + table_size(&dictionary->fields) +
           table_size(&dictionary->declared);
}

void dictionary_scan(gvm_vm *vm, const Dictionary *dictionary, size_t position) {
    table_scan(vm, &dictionary->fields, position,
               cell_chunk_length(dictionary->fields.used, position));
    if (position == 0) {
        table_scan(vm, &dictionary->declared, 0, dictionary->declared.used);
        collector_mark_all(vm, dictionary->slots, dictionary->slot_count);
        vm->collector.live_bytes += sizeof *dictionary;
    }
}

gvm_status dictionary_add(gvm_vm *vm, Dictionary *dictionary, Key key, Value value) {
    GVM_TRY(table_reserve(vm, &dictionary->fields, 1));
    Entry *declared = table_find(vm, &dictionary->declared, key);
    if (declared) {
        entry_store(vm, declared, value);
    }
    table_add(&dictionary->fields,
              declared ? *declared : (Entry){.key = key.value, .value = value, .hash = key.hash});
    return GVM_OK;
}

gvm_status dictionary_remove(gvm_vm *vm, Dictionary *dictionary, Key key) {
    Entry *entry = table_find(vm, &dictionary->fields, key);
    if (entry && entry->linked) {
        return gvm_raise(vm, "cannot remove a field that is a module's variable, or is shared");
    }
    if (entry) {
        table_remove(vm, &dictionary->fields, entry);
    }
    return GVM_OK;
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

gvm_status dictionary_share(gvm_vm *vm, Dictionary *from, Dictionary *to) {
    GVM_TRY(table_reserve(vm, &to->fields, from->fields.count));
    for (size_t i = 0; i < from->fields.count; i++) {
        Entry *entry = table_entry_at(vm, &from->fields, i);
        GVM_TRY(link_entry(vm, entry));
        table_add(&to->fields, *entry);
    }
    return GVM_OK;
}

gvm_status dictionary_declare(gvm_vm *vm, Dictionary *dictionary, Key key, Value *box) {
    Entry *entry = table_find(vm, &dictionary->fields, key);
    if (!entry) {
        entry = table_find(vm, &dictionary->declared, key);
    }
    if (entry) {
        GVM_TRY(link_entry(vm, entry));
        *box = entry->value;
        return GVM_OK;
    }
    GVM_TRY(table_reserve(vm, &dictionary->declared, 1));
    GVM_TRY(box_new(vm, VALUE_UNDEFINED, box));
    table_add(&dictionary->declared,
              (Entry){.key = key.value, .value = *box, .hash = key.hash, .linked = true});
    return GVM_OK;
}

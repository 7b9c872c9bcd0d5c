// A hash table that keeps its entries in order of creation. Nothing is ever removed, so an entry's
// position is fixed. A zeroed table is empty.
#ifndef GVM_RUNTIME_TABLE_H
#define GVM_RUNTIME_TABLE_H

#include "runtime/key.h"

typedef struct Entry {
    Value key;
    Value value;
    uint32_t hash;
    bool linked; // `value` is a box that holds the real one, and that others share.
} Entry;

typedef struct Table {
    Entry *entries;
    uint32_t *buckets; // Twice as many as the capacity: an entry's position plus one, or 0.
    uint32_t count;
    uint32_t capacity;
} Table;

INLINE Entry *table_find(gvm_vm *vm, const Table *table, Key key) {
    if (table->count == 0) {
        return NULL;
    }
    const uint32_t mask = table->capacity * 2 - 1;
    for (uint32_t i = key.hash & mask; table->buckets[i] != 0; i = (i + 1) & mask) {
        Entry *entry = &table->entries[table->buckets[i] - 1];
        if (key_matches(vm, key, entry->key, entry->hash)) {
            return entry;
        }
    }
    return NULL;
}

// Makes room for that many entries in all.
gvm_status table_reserve(gvm_vm *vm, Table *table, size_t count);

// Adds an entry whose key is absent, to a table with room for it.
void table_add(Table *table, Entry entry);

size_t table_size(const Table *table);
void table_free(gvm_vm *vm, Table *table);

#endif

// A hash table that keeps its entries in order of creation. A zeroed table is empty.
//
// The entries lie in one array, and those that share a bucket are chained through it. Removing one
// leaves a gap, until there are enough gaps to be worth closing.
#ifndef GVM_RUNTIME_TABLE_H
#define GVM_RUNTIME_TABLE_H

#include "runtime/key.h"

typedef struct Entry {
    Value key; // Undefined in a gap.
    Value value;
    uint32_t hash;
    uint32_t next : 31;  // As a bucket.
    uint32_t linked : 1; // `value` is a box that holds the real one, and that others share.
} Entry;

typedef struct Table {
    Entry *entries;
    uint32_t *buckets; // As many as the capacity: an entry's index plus one, or 0.
    uint32_t capacity;
    uint32_t used; // Entries and gaps.
    uint32_t count;

    // Where table_entry_at() was last: an index, and how many entries lie before it.
    uint32_t cursor;
    uint32_t cursor_position;
} Table;

INLINE Entry *table_find(gvm_vm *vm, const Table *table, Key key) {
    uint32_t link = table->count > 0 ? table->buckets[key.hash & (table->capacity - 1)] : 0;
    while (link != 0) {
        Entry *entry = &table->entries[link - 1];
        if (key_matches(vm, key, entry->key, entry->hash)) {
            return entry;
        }
        link = entry->next;
    }
    return NULL;
}

// The entry that has `position` others before it. Amortised O(1) for neighbouring positions.
Entry *table_entry_at(gvm_vm *vm, Table *table, size_t position);

// Makes room for that many more entries.
gvm_status table_reserve(gvm_vm *vm, Table *table, size_t extra);

// Adds an entry whose key is absent, to a table with room for it.
void table_add(Table *table, Entry entry);

// Removes one of its entries, and gives memory back once few are left.
void table_remove(gvm_vm *vm, Table *table, Entry *entry);

// Marks `count` entries or gaps, from that index.
void table_scan(gvm_vm *vm, const Table *table, size_t index, size_t count);

size_t table_size(const Table *table);
void table_free(gvm_vm *vm, Table *table);

#endif

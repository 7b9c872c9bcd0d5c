#include "runtime/table.h"

enum {
    MIN_CAPACITY = 4,
    MAX_CAPACITY = 1 << 28
};

// The entries and the buckets share one block.
static size_t block_size(size_t capacity) {
    return capacity * (sizeof(Entry) + 2 * sizeof(uint32_t));
}

static void index_entry(Table *table, uint32_t position) {
    const uint32_t mask = table->capacity * 2 - 1;
    uint32_t i = table->entries[position].hash & mask;
    while (table->buckets[i] != 0) {
        i = (i + 1) & mask;
    }
    table->buckets[i] = position + 1;
}

gvm_status table_reserve(gvm_vm *vm, Table *table, size_t count) {
    if (count <= table->capacity) {
        return GVM_OK;
    }
    if (count > MAX_CAPACITY) {
        return gvm_raise(vm, "an object holds at most %d fields", MAX_CAPACITY);
    }
    size_t capacity = MIN_CAPACITY;
    while (capacity < count) {
        capacity *= 2;
    }
    Entry *entries = heap_resize(vm, table->entries, table_size(table), block_size(capacity));
    if (!entries) {
        return error_out_of_memory(vm);
    }
    *table = (Table){entries, (uint32_t *)(entries + capacity), table->count, (uint32_t)capacity};
    memset(table->buckets, 0, 2 * capacity * sizeof *table->buckets);
    for (uint32_t i = 0; i < table->count; i++) {
        index_entry(table, i);
    }
    return GVM_OK;
}

void table_add(Table *table, Entry entry) {
    table->entries[table->count] = entry;
    index_entry(table, table->count++);
}

size_t table_size(const Table *table) {
    return block_size(table->capacity);
}

void table_free(gvm_vm *vm, Table *table) {
    heap_resize(vm, table->entries, table_size(table), 0);
    *table = (Table){0};
}

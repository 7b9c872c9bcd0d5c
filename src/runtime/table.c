#include "runtime/table.h"

enum {
    MIN_CAPACITY = 4,
    MAX_CAPACITY = 1 << 28,
    // It shrinks when less than this fraction of it is in use.
    SPARSE_FRACTION = 4,
    // Gaps are closed rather than walk further than this.
    LONGEST_WALK = 64
};

// The entries and the buckets share one block.
static size_t block_size(size_t capacity) {
    return capacity * (sizeof(Entry) + sizeof(uint32_t));
}

static bool is_gap(const Entry *entry) {
    return value_is_undefined(entry->key);
}

static uint32_t *bucket_of(const Table *table, const Entry *entry) {
    return &table->buckets[entry->hash & (table->capacity - 1)];
}

static void chain_entry(Table *table, uint32_t index) {
    Entry *entry = &table->entries[index];
    entry->next = *bucket_of(table, entry);
    *bucket_of(table, entry) = index + 1;
}

static void chain_all(Table *table) {
    memset(table->buckets, 0, table->capacity * sizeof *table->buckets);
    for (uint32_t i = 0; i < table->used; i++) {
        chain_entry(table, i);
    }
}

// ---- Changing its size ----------------------------------------------------------------------

static void close_gaps(gvm_vm *vm, Table *table) {
    if (table->used == table->count) {
        return;
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < table->used; i++) {
        if (!is_gap(&table->entries[i])) {
            table->entries[kept++] = table->entries[i];
        }
    }
    table->used = kept;
    table->cursor = table->cursor_position;
    chain_all(table);
    // The collector may be part of the way through, and entries have moved to where it has been.
    if (vm->collector.marking) {
        table_scan(vm, table, 0, kept);
    }
}

// It has no gaps. False when memory runs out.
static bool set_capacity(gvm_vm *vm, Table *table, size_t least) {
    size_t capacity = MIN_CAPACITY;
    while (capacity < least) {
        capacity *= 2;
    }
    Entry *entries = heap_resize(vm, table->entries, table_size(table), block_size(capacity));
    if (!entries) {
        return false;
    }
    table->entries = entries;
    table->buckets = (uint32_t *)(entries + capacity);
    table->capacity = (uint32_t)capacity;
    chain_all(table);
    return true;
}

gvm_status table_reserve(gvm_vm *vm, Table *table, size_t extra) {
    if (table->used + extra <= table->capacity) {
        return GVM_OK;
    }
    if (table->count + extra > MAX_CAPACITY) {
        return gvm_raise(vm, "an object holds at most %d fields", MAX_CAPACITY);
    }
    // Closing a few gaps would only put off growing for as many additions.
    close_gaps(vm, table);
    const size_t wanted = table->count + (extra > table->count / 4 ? extra : table->count / 4);
    return wanted <= table->capacity || set_capacity(vm, table, wanted) ? GVM_OK
                                                                        : error_out_of_memory(vm);
}

// ---- Entries --------------------------------------------------------------------------------

void table_add(Table *table, Entry entry) {
    table->entries[table->used] = entry;
    chain_entry(table, table->used++);
    table->count++;
}

static void unchain_entry(Table *table, const Entry *entry) {
    uint32_t *bucket = bucket_of(table, entry);
    Entry *before = &table->entries[*bucket - 1];
    if (before == entry) {
        *bucket = entry->next;
        return;
    }
    while (&table->entries[before->next - 1] != entry) {
        before = &table->entries[before->next - 1];
    }
    before->next = entry->next;
}

void table_remove(gvm_vm *vm, Table *table, Entry *entry) {
    unchain_entry(table, entry);
    vm_store(vm, &entry->key, VALUE_UNDEFINED);
    vm_store(vm, &entry->value, VALUE_UNDEFINED);
    table->count--;
    table->cursor_position -= entry < &table->entries[table->cursor];
    if (table->capacity > MIN_CAPACITY && table->count < table->capacity / SPARSE_FRACTION) {
        close_gaps(vm, table);
        (void)set_capacity(vm, table, table->capacity / 2);
    }
}

Entry *table_entry_at(gvm_vm *vm, Table *table, size_t position) {
    const size_t from = table->cursor_position;
    if (table->used > table->count &&
        (position > from ? position - from : from - position) > LONGEST_WALK) {
        meter_spend(&vm->meter, table->used / METER_VALUES_PER_UNIT);
        close_gaps(vm, table);
    }
    if (table->used == table->count) {
        table->cursor = table->cursor_position = (uint32_t)position;
        return &table->entries[position];
    }
    const uint32_t start = table->cursor;
    while (table->cursor_position > position) {
        table->cursor_position -= !is_gap(&table->entries[--table->cursor]);
    }
    while (table->cursor_position < position || is_gap(&table->entries[table->cursor])) {
        table->cursor_position += !is_gap(&table->entries[table->cursor++]);
    }
    const uint32_t walked = table->cursor > start ? table->cursor - start : start - table->cursor;
    meter_spend(&vm->meter, walked / LONGEST_WALK);
    return &table->entries[table->cursor];
}

void table_scan(gvm_vm *vm, const Table *table, size_t index, size_t count) {
    for (size_t i = index; i < index + count; i++) {
        collector_mark(vm, table->entries[i].key);
        collector_mark(vm, table->entries[i].value);
    }
    vm->collector.live_bytes += block_size(count);
}

size_t table_size(const Table *table) {
    return block_size(table->capacity);
}

void table_free(gvm_vm *vm, Table *table) {
    heap_resize(vm, table->entries, table_size(table), 0);
    *table = (Table){0};
}

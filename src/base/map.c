#include "base/map.h"

#include "base/text.h"

enum {
    FIRST_CAPACITY = 8
};

struct MapEntry {
    gvm_text key;
    size_t value;
    uint32_t hash;
    bool used;
};

// Seeding by an address keeps a hostile input from choosing keys that collide.
static uint32_t hash_of(gvm_text key) {
    static const char anchor;
    return text_hash(key, (uintptr_t)&anchor);
}

// The key's entry, or the unused one where it belongs.
static MapEntry *probe(const Map *map, gvm_text key, uint32_t hash) {
    for (size_t i = hash;; i++) {
        MapEntry *entry = &map->entries[i & (map->capacity - 1)];
        if (!entry->used || (entry->hash == hash && text_equal(entry->key, key))) {
            return entry;
        }
    }
}

static bool grow(Allocator *allocator, Map *map) {
    Map grown = {.count = map->count, .capacity = map->count ? map->capacity * 2 : FIRST_CAPACITY};
    grown.entries = allocate(allocator, grown.capacity, sizeof *grown.entries);
    if (!grown.entries) {
        return false;
    }
    for (size_t i = 0; i < map->capacity; i++) {
        const MapEntry *entry = &map->entries[i];
        if (entry->used) {
            *probe(&grown, entry->key, entry->hash) = *entry;
        }
    }
    map_free(allocator, map);
    *map = grown;
    return true;
}

size_t *map_find(const Map *map, gvm_text key) {
    if (map->count == 0) {
        return NULL;
    }
    MapEntry *entry = probe(map, key, hash_of(key));
    return entry->used ? &entry->value : NULL;
}

bool map_put(Allocator *allocator, Map *map, gvm_text key, size_t value) {
    if (map->count >= map->capacity / 4 * 3 && !grow(allocator, map)) {
        return false;
    }
    const uint32_t hash = hash_of(key);
    MapEntry *entry = probe(map, key, hash);
    map->count += !entry->used;
    *entry = (MapEntry){.key = key, .value = value, .hash = hash, .used = true};
    return true;
}

void map_free(Allocator *allocator, Map *map) {
    deallocate(allocator, map->entries, map->capacity, sizeof *map->entries);
    *map = (Map){0};
}

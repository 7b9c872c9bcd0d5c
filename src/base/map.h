// A hash map from byte strings to numbers, usually positions in a vector. A zeroed map is empty,
// and always uses the same allocator. Keys are not copied.
#ifndef GVM_BASE_MAP_H
#define GVM_BASE_MAP_H

#include "base/allocator.h"

typedef struct MapEntry MapEntry;

typedef struct Map {
    MapEntry *entries;
    size_t count;
    size_t capacity;
} Map;

// Where the key's value is stored until the next map_put(), or NULL.
size_t *map_find(const Map *map, gvm_text key);

// Adds or replaces; false when memory runs out.
bool map_put(Allocator *allocator, Map *map, gvm_text key, size_t value);

void map_free(Allocator *allocator, Map *map);

#endif

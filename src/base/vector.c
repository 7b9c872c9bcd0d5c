#include "base/vector.h"

#include <string.h>

enum {
    FIRST_CAPACITY = 4
};

bool vector_grow(Allocator *allocator, void *items, size_t *capacity, size_t needed, size_t size) {
    size_t grown = *capacity > 0 ? *capacity * 2 : FIRST_CAPACITY;
    if (grown < needed) {
        grown = needed;
    }
    const size_t total = grown < ALLOCATION_LIMIT / size ? grown * size : ALLOCATION_LIMIT;

    // The pointer has the item's type, so it is read and written as bytes.
    void *block;
    memcpy(&block, items, sizeof block);
    block = allocator->resize(allocator, block, *capacity * size, total);
    if (!block) {
        return false;
    }
    memcpy(items, &block, sizeof block);
    *capacity = grown;
    return true;
}

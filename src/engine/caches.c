#include "engine/caches.h"

enum {
    FIRST_SIZE = 4,
    MAX_SIZE = 4096,
    // To avoid a collision it grows while it has fewer places than this for each case.
    MAX_SPARSENESS = 16,
    MAX_SPARSE_SIZE = 256
};

// The shape's case, or the vacant place where that would be.
static ShapeCase *place_of(const ShapeCache *cache, ShapeId shape) {
    size_t i = shape & cache->mask;
    while (cache->cases[i].shape != shape && cache->cases[i].shape != SHAPE_NONE) {
        i = (i + 1) & cache->mask;
    }
    return &cache->cases[i];
}

ShapeCase *shape_cache_find(const ShapeCache *cache, ShapeId shape) {
    ShapeCase *place = cache->cases ? place_of(cache, shape) : NULL;
    return place && place->shape == shape ? place : NULL;
}

bool shape_cache_is_full(const ShapeCache *cache) {
    return cache->count * 2 >= MAX_SIZE - 1;
}

void shape_cache_clear(ShapeCache *cache) {
    for (size_t i = 0; cache->cases && i <= cache->mask; i++) {
        cache->cases[i].shape = SHAPE_NONE;
    }
    cache->count = 0;
}

static bool grow(Arena *arena, ShapeCache *cache) {
    const size_t old_size = cache->cases ? cache->mask + 1U : 0;
    const size_t size = old_size > 0 ? old_size * 2 : FIRST_SIZE;
    ShapeCase *cases = size <= MAX_SIZE ? arena_allocate(arena, size, sizeof *cases) : NULL;
    if (!cases) {
        return false;
    }
    ShapeCache grown = *cache;
    grown.cases = cases;
    grown.mask = (uint32_t)size - 1;
    shape_cache_clear(&grown);
    for (size_t i = 0; i < old_size; i++) {
        if (cache->cases[i].shape != SHAPE_NONE) {
            *place_of(&grown, cache->cases[i].shape) = cache->cases[i];
        }
    }
    grown.count = cache->count;
    *cache = grown;
    return true;
}

static bool is_crowded(const ShapeCache *cache, ShapeId shape) {
    const size_t size = cache->mask + 1U;
    return cache->cases[shape & cache->mask].shape != SHAPE_NONE && size < MAX_SPARSE_SIZE &&
           size < (cache->count + (size_t)1) * MAX_SPARSENESS;
}

bool shape_cache_add(Arena *arena, ShapeCache *cache, ShapeCase known) {
    if (cache->count * 2 >= cache->mask && !grow(arena, cache)) {
        return false;
    }
    while (is_crowded(cache, known.shape) && grow(arena, cache)) {
    }
    *place_of(cache, known.shape) = known;
    cache->count++;
    return true;
}

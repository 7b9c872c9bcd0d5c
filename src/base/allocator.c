#include "base/allocator.h"

#include <stdlib.h>
#include <string.h>

void *allocate(Allocator *allocator, size_t count, size_t size) {
    if (size != 0 && count > ALLOCATION_LIMIT / size) {
        // The allocator must see the failure: a protected arena acts on it.
        return allocator->resize(allocator, NULL, 0, ALLOCATION_LIMIT);
    }
    const size_t total = count * size > 0 ? count * size : 1;
    void *block = allocator->resize(allocator, NULL, 0, total);
    return block ? memset(block, 0, total) : NULL;
}

void deallocate(Allocator *allocator, void *block, size_t count, size_t size) {
    if (block) {
        allocator->resize(allocator, block, count * size > 0 ? count * size : 1, 0);
    }
}

static void *system_resize(void *data, void *block, size_t old_size, size_t new_size) {
    (void)data;
    (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    return block ? realloc(block, new_size) : malloc(new_size);
}

static bool budget_allows(const Budget *budget, size_t growth) {
    return budget->used <= budget->limit && growth <= budget->limit - budget->used;
}

static void *budget_resize(Allocator *self, void *block, size_t old_size, size_t new_size) {
    Budget *budget = (Budget *)self;
    if (new_size >= ALLOCATION_LIMIT || (!block && new_size == 0)) {
        return NULL;
    }
    if (new_size > old_size && !budget_allows(budget, new_size - old_size)) {
        if (budget->reclaim) {
            budget->reclaim(budget);
        }
        if (!budget_allows(budget, new_size - old_size)) {
            return NULL;
        }
    }
    void *resized = budget->host.resize(budget->host.data, block, old_size, new_size);
    if (resized || new_size == 0) {
        budget->used += new_size - old_size;
    }
    return resized;
}

void budget_init(Budget *budget, gvm_allocator host) {
    *budget = (Budget){.allocator = {budget_resize}, .host = host, .limit = SIZE_MAX};
    if (!host.resize) {
        budget->host.resize = system_resize;
    }
}

#include "jit/scratch.h"

#include <stdalign.h>
#include <string.h>

// Only the part that is used takes real memory.
enum {
    BLOCK_SIZE = 1 << 20
};

static void *take(Scratch *scratch, size_t size) {
    if (!scratch->block) {
        scratch->block = scratch->parent->resize(scratch->parent, NULL, 0, BLOCK_SIZE);
    }
    if (!scratch->block || size > BLOCK_SIZE - scratch->used) {
        return scratch->parent->resize(scratch->parent, NULL, 0, size);
    }
    char *taken = scratch->block + scratch->used;
    scratch->used += (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    return taken;
}

static void *resize(Allocator *self, void *bytes, size_t old_size, size_t new_size) {
    Scratch *scratch = (Scratch *)self;
    const bool is_in_block =
        scratch->block && (uintptr_t)bytes - (uintptr_t)scratch->block < BLOCK_SIZE;
    if (bytes && !is_in_block) {
        return scratch->parent->resize(scratch->parent, bytes, old_size, new_size);
    }
    void *moved = new_size > 0 ? take(scratch, new_size) : NULL;
    return moved && bytes ? memcpy(moved, bytes, old_size < new_size ? old_size : new_size) : moved;
}

void scratch_init(Scratch *scratch, Allocator *parent) {
    *scratch = (Scratch){.allocator = {resize}, .parent = parent};
}

void scratch_reset(Scratch *scratch) {
    scratch->used = 0;
}

void scratch_free(Scratch *scratch) {
    deallocate(scratch->parent, scratch->block, 1, BLOCK_SIZE);
}

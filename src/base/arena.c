#include "base/arena.h"

#include "base/buffer.h"

#include <stdalign.h>
#include <string.h>

// Small blocks are cut from chunks and never reused. A large one is a chunk of its own, so that a
// growing vector leaves no trail of old copies.
enum {
    FIRST_CHUNK_SIZE = 2048,
    MAX_CHUNK_SIZE = 64 << 10,
    LARGE_SIZE = 1024
};

struct ArenaBlock {
    ArenaBlock *next;
    ArenaBlock **link; // The pointer to this block.
    size_t size;
    alignas(max_align_t) char bytes[];
};

static ArenaBlock *block_of(void *bytes) {
    return (ArenaBlock *)((char *)bytes - offsetof(ArenaBlock, bytes));
}

static void link_block(ArenaBlock **link, ArenaBlock *block, ArenaBlock *next) {
    *link = block;
    block->link = link;
    block->next = next;
    if (next) {
        next->link = &block->next;
    }
}

static void free_block(Arena *arena, ArenaBlock *block) {
    *block->link = block->next;
    if (block->next) {
        block->next->link = block->link;
    }
    deallocate(arena->parent, block, 1, sizeof *block + block->size);
}

// Makes a block when `block` is NULL.
static void *resize_block(Arena *arena, ArenaBlock *block, size_t size) {
    if (size >= ALLOCATION_LIMIT) {
        return NULL;
    }
    ArenaBlock **link = block ? block->link : &arena->blocks;
    ArenaBlock *next = block ? block->next : arena->blocks;
    const size_t old_size = block ? sizeof *block + block->size : 0;
    block = arena->parent->resize(arena->parent, block, old_size, sizeof *block + size);
    if (!block) {
        return NULL;
    }
    block->size = size;
    link_block(link, block, next);
    return block->bytes;
}

static void *take(Arena *arena, size_t size) {
    if (size >= LARGE_SIZE) {
        return resize_block(arena, NULL, size);
    }
    size = (size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (size > arena->room) {
        char *chunk = resize_block(arena, NULL, arena->chunk_size);
        if (!chunk) {
            return NULL;
        }
        arena->next = chunk;
        arena->room = arena->chunk_size;
        if (arena->chunk_size < MAX_CHUNK_SIZE) {
            arena->chunk_size *= 2;
        }
    }
    arena->next += size;
    arena->room -= size;
    return arena->next - size;
}

static void *arena_resize(Allocator *self, void *bytes, size_t old_size, size_t new_size) {
    Arena *arena = (Arena *)self;
    const bool was_large = bytes && old_size >= LARGE_SIZE;
    void *resized = NULL;
    if (was_large && new_size >= LARGE_SIZE) {
        resized = resize_block(arena, block_of(bytes), new_size);
    } else if (new_size > 0) {
        resized = take(arena, new_size);
        if (resized && bytes) {
            memcpy(resized, bytes, old_size < new_size ? old_size : new_size);
        }
    }
    if (!resized && new_size > 0) {
        if (arena->escape) {
            arena_abandon(arena);
        }
    } else if (was_large && new_size < LARGE_SIZE) {
        free_block(arena, block_of(bytes));
    }
    return resized;
}

void arena_init(Arena *arena, Allocator *parent) {
    *arena = (Arena){.allocator = {arena_resize}, .parent = parent, .chunk_size = FIRST_CHUNK_SIZE};
}

void arena_free(Arena *arena) {
    while (arena->blocks) {
        free_block(arena, arena->blocks);
    }
    arena->room = 0;
}

void *arena_allocate(Arena *arena, size_t count, size_t size) {
    return allocate(&arena->allocator, count, size);
}

char *arena_copy(Arena *arena, const char *bytes, size_t length) {
    char *copy = arena_allocate(arena, length + 1, 1);
    return copy && length > 0 ? memcpy(copy, bytes, length) : copy;
}

char *arena_format(Arena *arena, const char *format, ...) {
    Buffer buffer = {.allocator = &arena->allocator};
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(&buffer, format, arguments);
    va_end(arguments);
    return buffer.failed ? NULL : buffer.bytes;
}

bool arena_protect(Arena *arena, void (*work)(void *context), void *context) {
    jmp_buf escape;
    jmp_buf *const outer = arena->escape;
    arena->escape = &escape;
    if (setjmp(escape) != 0) {
        arena->escape = outer;
        return false;
    }
    work(context);
    arena->escape = outer;
    return true;
}

_Noreturn void arena_abandon(Arena *arena) {
    longjmp(*arena->escape, 1);
}

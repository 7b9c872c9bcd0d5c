// An arena frees all of its blocks at once: the home of syntax trees and other compile-time data.
// It must not move once it holds any.
//
// Inside arena_protect(), running out of memory abandons the work by a long jump, so that code
// needs no check after any allocation from the arena, nor after any vector, map or buffer
// operation on it. Such code must own nothing outside the arena. Elsewhere, failure gives NULL.
#ifndef GVM_BASE_ARENA_H
#define GVM_BASE_ARENA_H

#include "base/allocator.h"

#include <setjmp.h>

typedef struct ArenaBlock ArenaBlock;

typedef struct Arena {
    Allocator allocator; // Pass `&arena->allocator` to containers.
    Allocator *parent;
    ArenaBlock *blocks;
    char *next;
    size_t room;
    size_t chunk_size;
    jmp_buf *escape;
} Arena;

void arena_init(Arena *arena, Allocator *parent);
void arena_free(Arena *arena);

// Zeroed room for `count` items.
void *arena_allocate(Arena *arena, size_t count, size_t size);

// A copy with a zero byte after it.
char *arena_copy(Arena *arena, const char *bytes, size_t length);
char *arena_format(Arena *arena, const char *format, ...) GVM_PRINTF(2, 3);

// Runs `work`; false if it was abandoned for lack of memory.
bool arena_protect(Arena *arena, void (*work)(void *context), void *context);

// Abandons the protected work, for when memory ran out somewhere else.
_Noreturn void arena_abandon(Arena *arena);

#endif

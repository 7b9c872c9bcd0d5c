// A growable array of any type. A zeroed vector is empty, and always uses the same allocator.
//
//     typedef VECTOR(Token) Tokens;
//     Tokens tokens = {0};
//     VECTOR_PUSH(allocator, &tokens, token);
//
// The macros evaluate `vector` more than once. A pushed item must not lie in the vector's own
// memory by pointer, as growing moves it.
#ifndef GVM_BASE_VECTOR_H
#define GVM_BASE_VECTOR_H

#include "base/allocator.h"

#define VECTOR(Type)                                                                               \
    struct {                                                                                       \
        Type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

// Makes room for `extra` more items; false when memory runs out.
#define VECTOR_RESERVE(allocator, vector, extra)                                                   \
    ((vector)->capacity - (vector)->count >= (extra) ||                                            \
     vector_grow((allocator), &(vector)->items, &(vector)->capacity, (vector)->count + (extra),    \
                 sizeof *(vector)->items))

// Appends the item, which may be a compound literal; false when memory runs out.
#define VECTOR_PUSH(allocator, vector, ...)                                                        \
    vector_outcome(VECTOR_RESERVE(allocator, vector, 1) &&                                         \
                   ((vector)->items[(vector)->count] = (__VA_ARGS__), ++(vector)->count))

#define VECTOR_LAST(vector) ((vector)->items[(vector)->count - 1])

#define VECTOR_FREE(allocator, vector)                                                             \
    (deallocate((allocator), (vector)->items, (vector)->capacity, sizeof *(vector)->items),        \
     (vector)->items = NULL, (vector)->count = (vector)->capacity = 0)

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

// `items` is the address of the vector's pointer.
bool vector_grow(Allocator *allocator, void *items, size_t *capacity, size_t needed, size_t size);

// Lets code under arena_protect() ignore a result without a warning.
static inline bool vector_outcome(bool succeeded) {
    return succeeded;
}

#endif

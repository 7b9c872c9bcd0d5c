#include "heap.h"

#include "console.h"

#include <stdlib.h>
#include <string.h>

void *heap_reallocate(void *block, size_t size) {
    void *resized = realloc(block, size);
    if (!resized) {
        console_error("out of memory");
        exit(STATUS_FAILED);
    }
    return resized;
}

static void *resize(Allocator *self, void *block, size_t old_size, size_t new_size) {
    (void)self;
    (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    return heap_reallocate(block, new_size);
}

static Allocator allocator = {resize};
Allocator *const heap = &allocator;

char *heap_copy(gvm_text text) {
    char *copy = heap_reallocate(NULL, text.length + 1);
    memcpy(copy, text.bytes, text.length);
    copy[text.length] = '\0';
    return copy;
}

char *heap_format(const char *format, ...) {
    Buffer buffer = {.allocator = heap};
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(&buffer, format, arguments);
    va_end(arguments);
    return buffer.bytes ? buffer.bytes : heap_copy(text_of(""));
}

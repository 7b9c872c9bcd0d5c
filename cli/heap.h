// The command's own memory, which no limit on the VM counts.
//
// Invariant: nothing here fails. When memory runs out the process says so and exits, so callers
// need not check the vectors, maps and buffers that use `heap`.
#ifndef GVM_CLI_HEAP_H
#define GVM_CLI_HEAP_H

#include "base/buffer.h"
#include "base/text.h"
#include "base/vector.h"

extern Allocator *const heap;

// As realloc(), for code outside the containers. free() releases any block from this file.
void *heap_reallocate(void *block, size_t size);

// A copy with a zero byte after it.
char *heap_copy(gvm_text text);

char *heap_format(const char *format, ...) GVM_PRINTF(1, 2);

#endif

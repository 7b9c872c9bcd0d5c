// For MAP_ANONYMOUS.
#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier)

#include "jit/pages.h"

#include "jit/machine/assembler.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

// If all code began at the start of a page, all of it would compete for the same few lines of the
// processor's caches. The address of the pages says where in their spare room it goes.
static size_t choose_offset(const void *start, size_t page_size, size_t spare) {
    const size_t scattered = (uintptr_t)start / page_size * 29;
    return scattered % (spare / CODE_ALIGNMENT + 1) * CODE_ALIGNMENT;
}

Pages pages_new(Budget *budget, const uint8_t *code, size_t size) {
    const size_t page_size = (size_t)sysconf(_SC_PAGESIZE);
    const size_t rounded = (size + page_size - 1) / page_size * page_size;
    if (rounded > budget->limit - budget->used) {
        return (Pages){0};
    }
    char *start = mmap(NULL, rounded, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) {
        return (Pages){0};
    }
    char *copy = memcpy(start + choose_offset(start, page_size, rounded - size), code, size);
    if (mprotect(start, rounded, PROT_READ | PROT_EXEC) != 0) {
        munmap(start, rounded);
        return (Pages){0};
    }
    __builtin___clear_cache(copy, copy + size);
    budget->used += rounded;
    return (Pages){start, rounded, (const uint8_t *)copy};
}

void pages_free(Budget *budget, Pages pages) {
    if (pages.start) {
        munmap(pages.start, pages.size);
        budget->used -= pages.size;
    }
}

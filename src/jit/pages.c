// For MAP_ANONYMOUS.
#define _DEFAULT_SOURCE // NOLINT(bugprone-reserved-identifier)

#include "jit/pages.h"

#include "jit/machine/assembler.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    SPARE_SIZE = 256 << 10
};

static void unmap(Span *span) {
    if (span->size > 0) {
        munmap(span->start, span->size);
    }
    *span = (Span){0};
}

// Empty if the system refuses.
static Span take(Pager *pager, size_t size) {
    Span *spare = &pager->spare;
    if (size > spare->size) {
        const size_t wanted = size > SPARE_SIZE ? size : SPARE_SIZE;
        unmap(spare);
        char *start =
            mmap(NULL, wanted, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (start == MAP_FAILED) {
            return (Span){0};
        }
        *spare = (Span){start, wanted};
    }
    spare->start += size;
    spare->size -= size;
    return (Span){spare->start - size, size};
}

// If all code began at the start of a page, all of it would compete for the same few lines of the
// processor's caches. The address of the pages says where in their spare room it goes.
static size_t choose_offset(Span span, size_t page_size, size_t size) {
    const size_t scattered = (uintptr_t)span.start / page_size * 29;
    return scattered % ((span.size - size) / CODE_ALIGNMENT + 1) * CODE_ALIGNMENT;
}

Pages pages_new(Pager *pager, const uint8_t *code, size_t size) {
    const size_t page_size = (size_t)sysconf(_SC_PAGESIZE);
    const size_t rounded = (size + page_size - 1) / page_size * page_size;
    Budget *budget = pager->budget;
    Span span = rounded <= budget->limit - budget->used ? take(pager, rounded) : (Span){0};
    if (!span.start) {
        return (Pages){0};
    }
    char *copy = memcpy(span.start + choose_offset(span, page_size, size), code, size);
    if (mprotect(span.start, span.size, PROT_READ | PROT_EXEC) != 0) {
        unmap(&span);
        return (Pages){0};
    }
    __builtin___clear_cache(copy, copy + size);
    budget->used += span.size;
    return (Pages){span, (const uint8_t *)copy};
}

// Units are freed newest first, so their pages mostly lie just before the last that were.
void pages_free(Pager *pager, Pages pages) {
    if (pages.code) {
        if (pages.span.start + pages.span.size != pager->freed.start) {
            unmap(&pager->freed);
        }
        pager->freed = (Span){pages.span.start, pages.span.size + pager->freed.size};
        pager->budget->used -= pages.span.size;
    }
}

void pager_trim(Pager *pager) {
    unmap(&pager->spare);
    unmap(&pager->freed);
}

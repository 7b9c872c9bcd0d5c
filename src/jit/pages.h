// Executable memory. Each piece of code has pages of its own, which are writable until they become
// executable, and never again.
#ifndef GVM_JIT_PAGES_H
#define GVM_JIT_PAGES_H

#include "base/allocator.h"

typedef struct Span {
    char *start;
    size_t size;
} Span;

// Asking the system takes as long as compiling a small unit, so pages are taken and given back many
// at a time. Start from `(Pager){.budget = budget}`.
typedef struct Pager {
    Budget *budget; // Counts the pages that hold code.
    Span spare;
    Span freed; // Not yet given back.
} Pager;

typedef struct Pages {
    Span span;
    const uint8_t *code; // NULL if there are none.
} Pages;

// Pages that hold a copy of the code; or none, if the budget or the system refuses.
Pages pages_new(Pager *pager, const uint8_t *code, size_t size);

void pages_free(Pager *pager, Pages pages);

// Gives back all that is not in use.
void pager_trim(Pager *pager);

#endif

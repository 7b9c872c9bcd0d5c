// Executable memory. Each piece of code has pages of its own, which are writable until they become
// executable, and never again.
#ifndef GVM_JIT_PAGES_H
#define GVM_JIT_PAGES_H

#include "base/allocator.h"

typedef struct Pages {
    void *start; // NULL if there are none.
    size_t size;
    const uint8_t *code;
} Pages;

// Pages that hold a copy of the code, counted against the budget; or none, if that or the system
// refuses.
Pages pages_new(Budget *budget, const uint8_t *code, size_t size);

void pages_free(Budget *budget, Pages pages);

#endif

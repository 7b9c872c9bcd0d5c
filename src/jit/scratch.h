// The compiler's working memory. One block serves every compilation, because having the system hand
// out fresh pages for each would take longer than the compiling does.
#ifndef GVM_JIT_SCRATCH_H
#define GVM_JIT_SCRATCH_H

#include "base/allocator.h"

// It hands out its block in order, and what does not fit comes from the parent.
typedef struct Scratch {
    Allocator allocator;
    Allocator *parent;
    char *block; // NULL until it is needed.
    size_t used;
} Scratch;

void scratch_init(Scratch *scratch, Allocator *parent);

// Makes all of the block available again. Nothing in it may be in use.
void scratch_reset(Scratch *scratch);

void scratch_free(Scratch *scratch);

#endif

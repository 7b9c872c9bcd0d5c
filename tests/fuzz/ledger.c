#include "ledger.h"

#include <stdio.h>
#include <stdlib.h>

typedef union Header {
    size_t size;
    max_align_t alignment;
} Header;

static void *resize(void *data, void *block, size_t old_size, size_t new_size) {
    Ledger *ledger = data;
    Header *header = block != NULL ? (Header *)block - 1 : NULL;
    if (header != NULL && header->size != old_size) {
        fprintf(stderr, "a block of %zu bytes was said to have %zu\n", header->size, old_size);
        abort();
    }
    if (new_size == 0) {
        ledger->blocks -= header != NULL;
        free(header);
        return NULL;
    }
    ledger->requests++;
    if (ledger->requests >= ledger->first_failure && ledger->requests <= ledger->last_failure) {
        return NULL;
    }
    Header *resized = realloc(header, sizeof *header + new_size);
    if (resized == NULL) {
        return NULL;
    }
    ledger->blocks += block == NULL;
    resized->size = new_size;
    return resized + 1;
}

gvm_allocator ledger_allocator(Ledger *ledger) {
    return (gvm_allocator){resize, ledger};
}

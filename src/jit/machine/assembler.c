#include "jit/machine/assembler.h"

#include <string.h>

enum {
    // An older constant is pooled again, which keeps the search short.
    POOL_SEARCH_LENGTH = 32
};

#define UNBOUND UINT32_MAX

void assembler_add(Assembler *assembler, uint64_t bits, size_t size) {
    (void)VECTOR_RESERVE(&assembler->arena->allocator, &assembler->code, sizeof bits);
    memcpy(assembler->code.items + assembler->code.count, &bits, sizeof bits);
    assembler->code.count += size;
}

Label assembler_label(Assembler *assembler) {
    VECTOR_PUSH(&assembler->arena->allocator, &assembler->labels, UNBOUND);
    return (Label)assembler->labels.count - 1;
}

void assembler_bind(Assembler *assembler, Label label) {
    assembler->labels.items[label] = (uint32_t)assembler->code.count;
}

int64_t assembler_distance(const Assembler *assembler, Label label) {
    const uint32_t position = assembler->labels.items[label];
    return position == UNBOUND ? 1 : (int64_t)position - (int64_t)assembler->code.count;
}

void assembler_refer(Assembler *assembler, Label label, Patch patch) {
    VECTOR_PUSH(&assembler->arena->allocator, &assembler->references,
                (Reference){(uint32_t)assembler->code.count, label, patch});
}

Label assembler_constant(Assembler *assembler, uint64_t bits) {
    const size_t count = assembler->pool.count;
    for (size_t i = count; i > 0 && count - i < POOL_SEARCH_LENGTH; i--) {
        if (assembler->pool.items[i - 1].bits == bits) {
            return assembler->pool.items[i - 1].label;
        }
    }
    const Label label = assembler_label(assembler);
    VECTOR_PUSH(&assembler->arena->allocator, &assembler->pool, (PooledConstant){bits, label});
    return label;
}

void assembler_finish(Assembler *assembler) {
    assembler->pool_start = assembler->code.count;
    assembler_add(assembler, 0, -assembler->code.count % sizeof(uint64_t));
    for (size_t i = 0; i < assembler->pool.count; i++) {
        assembler_bind(assembler, assembler->pool.items[i].label);
        assembler_add(assembler, assembler->pool.items[i].bits, sizeof(uint64_t));
    }
    for (size_t i = 0; i < assembler->references.count; i++) {
        const Reference *reference = &assembler->references.items[i];
        const uint32_t position = assembler->labels.items[reference->label];
        reference->patch(assembler->code.items + reference->site,
                         (int32_t)(position - reference->site));
    }
}

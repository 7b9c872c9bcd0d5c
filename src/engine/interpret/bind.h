// Binding gives each instruction the address of its handler, which may run those after it too.
#ifndef GVM_ENGINE_INTERPRET_BIND_H
#define GVM_ENGINE_INTERPRET_BIND_H

#include "engine/code.h"

// The table of handlers has one for each op, and then these. A variant is named like an op, so that
// it can be fused like one.
enum {
    LAST_OP = OP_COUNT - 1,
#define VARIANT(name, handler, with_constant, variation) OP_##name,
#define PAIR(first, second)
#include "engine/interpret/variants.def"
#undef VARIANT
#undef PAIR
    HANDLER_OF_ENTRIES,
#define VARIANT(name, handler, with_constant, variation)
#define PAIR(first, second)    FUSED_##first##_##second,
#define LOOP_TEST(first, test) FUSED_##first##_LOOP_##test,
#include "engine/interpret/fusions.def"
#include "engine/interpret/variants.def"
#undef VARIANT
#undef PAIR
#undef LOOP_TEST
};

enum {
    SELECTION_LENGTH = 4 // A test, and the three instructions with which it chooses a constant.
};

// Whether an op or a variant leaves its result in the accumulator, and whether it reads it there.
INLINE bool fills_accumulator(int op) {
    return (op >= OP_FADD && op <= OP_INT_TO_FLOAT) ||
           (op >= OP_CHAIN_FADD && op <= OP_CHAIN_FSQRT);
}

INLINE bool reads_accumulator(int op) {
    return op >= OP_CHAIN_FADD && op <= OP_CHAIN_IF_K;
}

void bind_code(const Code *code);

// After an instruction's op has changed: binds it, and those whose handlers depend on it.
void bind_again(Instruction *instruction);

#endif

// Binding gives each instruction the address of its handler, which may run those after it too.
#ifndef GVM_ENGINE_INTERPRET_BIND_H
#define GVM_ENGINE_INTERPRET_BIND_H

#include "engine/code.h"

// The table of handlers has one for each op, and then these.
enum {
#define PAIR(first, second)    FUSED_##first##_##second,
#define LOOP_TEST(first, test) FUSED_##first##_LOOP_##test,
    HANDLER_OF_ENTRIES = OP_COUNT,
#include "engine/interpret/fusions.def"
#undef PAIR
#undef LOOP_TEST
};

void bind_code(const Code *code);

// After an instruction's op has changed: binds it, and the one before it, which may run it too.
void bind_again(Instruction *instruction);

#endif

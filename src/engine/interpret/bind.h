// Binding gives each instruction the address of its handler, which may run those after it too. It
// also sets the `target` of each jump but SET_MEMBERS.
#ifndef GVM_ENGINE_INTERPRET_BIND_H
#define GVM_ENGINE_INTERPRET_BIND_H

#include "engine/interpret/steps.h"

// The table of handlers has one for each op and variant, and then these.
enum {
    HANDLER_OF_ENTRIES = OP_AND_VARIANT_COUNT,
    HANDLER_OF_UNBOUND, // It calls bind_instruction(), and then the handler that this gives.
#define FUSION(name, steps) FUSED_##name,
#include "engine/interpret/fusions.def"
#undef FUSION
};

void bind_code(const Code *code);
void bind_instruction(Instruction *pc);

// After an instruction's op has changed. Those whose handlers depend on it are bound when they next
// run, so code that runs once pays nothing.
void bind_again(Instruction *instruction);

#endif

// Binding gives each instruction the address of its handler, which may run those after it too. It
// also sets the `target` of each jump but SET_MEMBERS.
#ifndef GVM_ENGINE_INTERPRET_BIND_H
#define GVM_ENGINE_INTERPRET_BIND_H

#include "engine/interpret/fusions.h"

void bind_code(const Code *code);
void bind_instruction(Instruction *pc);

// After an instruction's op has changed. Those whose handlers depend on it are bound when they next
// run, so code that runs once pays nothing.
void bind_again(Instruction *instruction);

#endif

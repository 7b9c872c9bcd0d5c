// The state that the two halves of lowering share: lower.c takes a function from its start to its
// installed code, and instruction.c chooses the register code for each instruction.
#ifndef GVM_ENGINE_LOWER_LOWERING_H
#define GVM_ENGINE_LOWER_LOWERING_H

#include "base/diagnostics.h"
#include "engine/lower/emitter.h"
#include "engine/program.h"

typedef struct Lowering {
    gvm_vm *vm;
    Program *program;
    Diagnostics *diagnostics;
    Arena scratch;
    gvm_status status;
    bool receivers_change; // Then a callee can change its caller's local 0.

    // For the function at hand.
    Code *code;
    const CoreFunction *function;
    Emitter emitter;
    VECTOR(bool) joins;
    VECTOR(uint32_t) starts; // For each position, its first instruction.
    VECTOR(uint64_t) local_sets;
    VECTOR(uint32_t) jumps; // The instructions whose `jump` is still a position.
    uint64_t receiver_names;
} Lowering;

// Returns how many of the instructions that follow it took along.
size_t lower_instruction(Lowering *lowering, const CoreInstruction *core);

#endif

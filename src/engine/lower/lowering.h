// The state that the parts of lowering share: lower.c takes a function from its start to its
// installed code, and the others choose the register code for its instructions.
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
    VECTOR(bool) callees;
    VECTOR(uint32_t) starts; // For each position, its first instruction.
    VECTOR(uint64_t) local_sets;
    VECTOR(uint32_t) jumps; // The instructions whose `jump` is still a position.
} Lowering;

// Zeroed room in the module's arena.
void *lowering_keep(Lowering *lowering, size_t count, size_t size);

// The register or the constant that an instruction pushes, if that is all it does.
bool lowering_find_operand(Lowering *lowering, const CoreInstruction *core, Operand *operand);

// Adds an instruction that may jump to that position, with every operand at home.
void lowering_add_jump(Lowering *lowering, Instruction instruction, int32_t position);

// Adds a SET_MEMBERS if a run of them starts here and ends by `end`. Returns where the run ends.
size_t lower_members(Lowering *lowering, size_t end);

// Returns how many of the instructions that follow it took along.
size_t lower_instruction(Lowering *lowering, const CoreInstruction *core);

#endif

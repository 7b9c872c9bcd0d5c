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
    VECTOR(uint8_t) joins;
    VECTOR(bool) callees;
    VECTOR(uint32_t) starts; // For each position, its first instruction.
    VECTOR(uint64_t) local_sets;
    VECTOR(uint32_t) jumps; // The instructions whose `jump` is still a position.
} Lowering;

// The core instruction that many after the one at hand, if the two can be lowered together; or
// NULL.
static inline const CoreInstruction *lowering_ahead(const Lowering *lowering, size_t distance) {
    const size_t position = lowering->emitter.position + distance;
    if (lowering->program->stepping || position >= lowering->function->code.count ||
        lowering->joins.items[position]) {
        return NULL;
    }
    return &lowering->function->code.items[position];
}

// Zeroed room in the module's arena.
static inline void *lowering_keep(Lowering *lowering, size_t count, size_t size) {
    void *memory = arena_allocate(&lowering->program->module->arena, count, size);
    if (!memory) {
        arena_abandon(&lowering->scratch);
    }
    return memory;
}

// Below, a function that gives a count has lowered that many of the instructions that follow too.

// ---- instruction.c --------------------------------------------------------------------------

size_t lower_instruction(Lowering *lowering, const CoreInstruction *core);

// The register or the constant that an instruction pushes, if that is all it does.
bool lowering_find_operand(Lowering *lowering, const CoreInstruction *core, Operand *operand);

// ---- operations.c ---------------------------------------------------------------------------

void lower_operation(Lowering *lowering, const CoreInstruction *core);

// A GENERIC instruction that names the popped operands.
Instruction lowering_take_operands(Emitter *emitter, gvm_opcode opcode, size_t count);

// ---- jumps.c --------------------------------------------------------------------------------

void lower_jump(Lowering *lowering, const CoreInstruction *core);
void lower_conditional_jump(Lowering *lowering, const CoreInstruction *core);
size_t lower_test(Lowering *lowering, const CoreInstruction *core);
size_t lower_not(Lowering *lowering, const CoreInstruction *core);

// Adds an instruction that may jump to that position, with every operand at home.
void lowering_add_jump(Lowering *lowering, Instruction instruction, int32_t position);

// ---- calls.c --------------------------------------------------------------------------------

void lower_get_method(Lowering *lowering, const CoreInstruction *core);
void lower_get_callee(Lowering *lowering, const CoreInstruction *core);
void lower_call(Lowering *lowering, const CoreInstruction *core, bool is_checked);
void lower_call_function(Lowering *lowering, const Code *callee);
void lowering_add_return(Lowering *lowering, Operand result);

// False unless a check of a callee starts here, as code.h shows it. If one does, moves on to its
// call and lowers that.
bool lower_checked_call(Lowering *lowering, const CoreInstruction *core);

// ---- members.c ------------------------------------------------------------------------------

// Adds a SET_MEMBERS if a run of them starts here and ends by `end`. Returns where the run ends.
size_t lower_members(Lowering *lowering, size_t end);

#endif

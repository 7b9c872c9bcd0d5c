// Each file here chooses the fast paths for one subject of engine/instructions.def.
#ifndef GVM_ENGINE_INTERPRET_SPECIALISE_CHOOSE_H
#define GVM_ENGINE_INTERPRET_SPECIALISE_CHOOSE_H

#include "engine/interpret/site.h"

// An instruction's operands, and what it may since have changed about them.
typedef struct Sample {
    gvm_opcode opcode;
    const Value *operands;
    const Value *result;
    const Value *base; // Of its frame.
    ShapeId shape;     // Of the first, if that is an object.
    uint32_t length;   // Of the first, if that is an array.
} Sample;

// Gives the op for what the instruction has met, having set the operands that this op needs. It
// gives OP_GENERIC for an instruction of another subject, or for one that should stay as it is.
typedef Op (*Chooser)(gvm_vm *vm, Instruction *pc, const Sample *sample);

Op choose_for_variables(gvm_vm *vm, Instruction *pc, const Sample *sample);
Op choose_for_arithmetic(gvm_vm *vm, Instruction *pc, const Sample *sample);
Op choose_for_jumps(gvm_vm *vm, Instruction *pc, const Sample *sample);
Op choose_for_calls(gvm_vm *vm, Instruction *pc, const Sample *sample);
Op choose_for_making(gvm_vm *vm, Instruction *pc, const Sample *sample);
Op choose_for_fields(gvm_vm *vm, Instruction *pc, const Sample *sample);
Op choose_for_elements(gvm_vm *vm, Instruction *pc, const Sample *sample);

// This one is asked in place of the others, after an instruction that fallback_applies() to.
Op choose_for_fallbacks(gvm_vm *vm, const Site *site, Value result);

// The form of a two-operand op that suits the instruction.
static inline Op in_form(const Instruction *pc, Op op) {
    return op != OP_GENERIC && (pc->flags & WITH_CONSTANT) ? op + 1 : op;
}

// `narrow` while that is all the instruction has met, and otherwise `wide`, if there is one.
static inline Op widen(const Instruction *pc, Op narrow, Op wide) {
    return pc->op == OP_GENERIC || pc->op == narrow ? narrow : wide;
}

#endif

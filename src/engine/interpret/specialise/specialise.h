// Rewrites an instruction that took the slow path into the fast path for what it met there.
//
// An instruction only ever widens: from GENERIC to one kind of operand, and from there to a handler
// that takes several. One that meets something that no fast path takes keeps what it has.
#ifndef GVM_ENGINE_INTERPRET_SPECIALISE_SPECIALISE_H
#define GVM_ENGINE_INTERPRET_SPECIALISE_SPECIALISE_H

#include "engine/interpret/specialise/choose.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

// Before the instruction runs.
INLINE Sample specialise_sample(gvm_opcode opcode, const Value *operands, const Value *result,
                                const Value *base) {
    const Value first = operands[0];
    return (Sample){opcode,
                    operands,
                    result,
                    base,
                    value_is_object(first) ? object_shape(value_object(first)) : SHAPE_NONE,
                    value_is_array(first) ? value_sequence(first)->length : 0};
}

// After it has run without error.
void specialise_operation(gvm_vm *vm, Instruction *pc, const Sample *sample);

void specialise_call(Instruction *pc, Value callee, bool is_tail_call);

// Gives the instruction that op; OP_GENERIC leaves it as it is.
void specialise_as(Instruction *pc, Op op);

#endif

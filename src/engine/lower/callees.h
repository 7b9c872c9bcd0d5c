// Finds the reads of a field whose result is only ever called, with a receiver that is pushed
// straight after it:
//
//     get_method "area"        get_field "area"
//     ...arguments...          load_local this
//     call_method n            ...arguments...
//                              call_method n
//
// Such a read need not make a closure of a method. It may leave value_from_method() in its place,
// and the call takes the method's captures from the receiver.
//
// Invariant: nothing but that call takes the callee or the receiver from the stack, on any path.
// Safety rests on this as it does on the verifier.
#ifndef GVM_ENGINE_LOWER_CALLEES_H
#define GVM_ENGINE_LOWER_CALLEES_H

#include "module/module.h"

// Sets `is_callee[p]` for each such read. `joins` is from flow_find_joins(), and the allocator is
// a protected arena's.
void callees_find(Allocator *allocator, const Module *module, const CoreFunction *function,
                  const uint8_t *joins, bool *is_callee);

// Whether an operand is compared with undefined here, which lets nothing of it out.
static inline bool callee_is_tested(const CoreInstruction *core) {
    return core->opcode == GVM_OP_PICK && core[1].opcode == GVM_OP_PUSH_UNDEFINED &&
           core[2].opcode == GVM_OP_NE;
}

#endif

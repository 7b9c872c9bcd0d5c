// Goes straight to the C function that deals with operands which the core does not cover: the
// module's fallback, or a pluggable type's operation or method.
//
// An instruction that has met only such operands becomes an op of fallbacks.def. One that has a
// fast path for other operands keeps it, and comes here first when it misses.
#ifndef GVM_ENGINE_INTERPRET_FALLBACK_H
#define GVM_ENGINE_INTERPRET_FALLBACK_H

#include "engine/interpret/site.h"
#include "runtime/coverage.h"
#include "runtime/method_token.h"

// Whether the kinds of its operands are enough to send the instruction to such a function.
INLINE bool fallback_applies(const gvm_vm *vm, const Site *site) {
    if (site->opcode == GVM_OP_EQ || site->opcode == GVM_OP_NE) {
        const Value left = site->operands[0];
        const Value right = site->operands[1];
        return !value_is_unique(left) && !value_is_unique(right) &&
               (foreign_type_of(vm, left) || foreign_type_of(vm, right));
    }
    return (program_fallback(site->program, site->opcode) ||
            foreign_type_of(vm, site->operands[0])) &&
           coverage_excludes(site->opcode, site->operands);
}

// Performs an instruction that it applies to. The result is not pinned.
gvm_status fallback_perform(gvm_vm *vm, const Site *site, Value *result);

// Whether the call instruction's callee is a method token, a bound native or a foreign value that
// can be invoked.
bool fallback_takes_call(const gvm_vm *vm, const Instruction *pc, const Value *base);

// Performs such a call. The result is not pinned.
gvm_status fallback_call(gvm_vm *vm, const Instruction *pc, const Value *base, Value *result);

// What a handler gets from the functions below.
typedef struct Attempt {
    Value result;
    gvm_status status;
    bool applied; // If not, nothing has changed.
} Attempt;

// For FALLBACK_SHORT, OPERATE, FALLBACK and CALL_FOREIGN.
Attempt fallback_attempt_short(gvm_vm *vm, const Instruction *pc, const Value *base);
Attempt fallback_attempt_operate(gvm_vm *vm, const Instruction *pc, const Value *base);
Attempt fallback_attempt(gvm_vm *vm, Instruction *pc, const Value *base);
Attempt fallback_attempt_call(gvm_vm *vm, const Instruction *pc, const Value *base);

#endif

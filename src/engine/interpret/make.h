// The instructions that make a value, in full: of any size, and collecting if need be.
#ifndef GVM_ENGINE_INTERPRET_MAKE_H
#define GVM_ENGINE_INTERPRET_MAKE_H

#include "engine/code.h"

// `row` holds the instruction's operands.
gvm_status make_value(gvm_vm *vm, Instruction *pc, const Value *row, Value *result);

#endif

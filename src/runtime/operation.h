// The one definition of each core instruction that turns values into a value. The interpreter's
// fast paths, and the native tier's, are shortcuts to what is here.
#ifndef GVM_RUNTIME_OPERATION_H
#define GVM_RUNTIME_OPERATION_H

#include "runtime/function.h"

#include <gvm/builder.h>

// What the functions below give for operands that an instruction's description does not cover.
#define OPERATION_UNCOVERED GVM_REFUSED

// Performs an instruction, with the rules of <gvm/opcodes.def> for other operands. `operands` are
// in stack order, with a name or a field number second, and must stay alive. `fallback` may be
// NULL. The result is not pinned; a conditional jump's is the bool that it tests.
gvm_status operation_perform(gvm_vm *vm, gvm_opcode opcode, const Native *fallback,
                             const Value *operands, Value *result);

// The part of that for operands which the instruction does not cover, when there is no fallback.
gvm_status operation_delegate(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result);

// What a pluggable type does for an instruction that is an operator on two values; GVM_NEW for any
// other instruction.
gvm_operation operation_of_operator(gvm_opcode opcode);

// How many operands operation_perform() takes.
size_t operation_operand_count(gvm_opcode opcode);

// Arithmetic, logic and comparison.
gvm_status arithmetic_perform(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result);

// Its integer part, on 64 bits. `shift_mask` bounds a shift's count. False for a zero divisor.
bool arithmetic_on_ints(gvm_opcode opcode, int64_t a, int64_t b, int shift_mask, int64_t *result);

typedef enum Order {
    ORDER_LESS = 1,
    ORDER_EQUAL = 2,
    ORDER_GREATER = 4,
    ORDER_NONE = 8
} Order;

// The set of orders for which a comparison is true; 0 for any other instruction.
unsigned comparison_orders(gvm_opcode opcode);

// Reading and changing containers.
gvm_status access_perform(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result);

// What the float_to_int instruction gives.
INLINE int32_t saturate_to_int32(double number) {
    if (number > INT32_MIN && number < INT32_MAX) {
        return (int32_t)number;
    }
    return isnan(number) ? 0 : number < 0 ? INT32_MIN : INT32_MAX;
}

#endif

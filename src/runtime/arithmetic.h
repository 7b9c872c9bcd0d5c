// The parts of arithmetic_perform() that the fast paths share with it.
#ifndef GVM_RUNTIME_ARITHMETIC_H
#define GVM_RUNTIME_ARITHMETIC_H

#include "runtime/operation.h"

// Of two numbers, by exact value, or of two strings. Where `only_equality` matters, unequal strings
// may be given any other order.
Order arithmetic_order(gvm_vm *vm, Value a, Value b, bool only_equality);

// As fmod().
double float_remainder(double a, double b);

// As arithmetic_on_ints().
INLINE bool int_operation(gvm_opcode opcode, int64_t a, int64_t b, int shift_mask,
                          int64_t *result) {
    const uint64_t left = (uint64_t)a;
    const uint64_t right = (uint64_t)b;
    switch (opcode) {
    case GVM_OP_ADD:
    case GVM_OP_IADD:
        *result = (int64_t)(left + right);
        return true;
    case GVM_OP_SUB:
    case GVM_OP_ISUB:
        *result = (int64_t)(left - right);
        return true;
    case GVM_OP_MUL:
    case GVM_OP_IMUL:
        *result = (int64_t)(left * right);
        return true;
    case GVM_OP_DIV:
    case GVM_OP_IDIV:
        *result = b == 0 || b == -1 ? (int64_t)(0 - left) : a / b;
        return b != 0;
    case GVM_OP_MOD:
    case GVM_OP_IMOD:
        if (((left | right) >> 63 | (right & (right - 1))) == 0) {
            *result = (int64_t)(left & (right - 1)); // Of a power of two.
        } else {
            *result = b == 0 || b == -1 ? 0 : a % b;
        }
        return b != 0;
    case GVM_OP_SHL:
    case GVM_OP_ISHL:
        *result = (int64_t)(left << (b & shift_mask));
        return true;
    case GVM_OP_SHR:
    case GVM_OP_ISHR:
        *result = a >> (b & shift_mask);
        return true;
    case GVM_OP_BIT_AND:
        *result = a & b;
        return true;
    case GVM_OP_BIT_XOR:
        *result = a ^ b;
        return true;
    default:
        *result = a | b;
        return true;
    }
}

#endif

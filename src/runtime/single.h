// Single-precision floats, for a language that has them as a pluggable type of immediates.
//
// The core has no such numbers, so their arithmetic is in the module's fallbacks. A type whose
// parent is SINGLE_FLOAT names those natives, and so lets the interpreter do their work itself.
#ifndef GVM_RUNTIME_SINGLE_H
#define GVM_RUNTIME_SINGLE_H

#include "module/opcodes.h"
#include "runtime/foreign.h"

extern const gvm_type SINGLE_FLOAT;

// Its payload is the float's bits, and its GVM_EQUAL is IEEE's. Each native is for add, sub, mul,
// div or an ordering. Given two such floats, or one and an int, it rounds the int, does as IEEE
// says, and gives a float of this type or a bool.
typedef struct SingleType {
    gvm_type type;
    gvm_function natives[OPCODE_COUNT];
} SingleType;

// NULL for a value of any other type.
INLINE const SingleType *single_type_of(const gvm_vm *vm, Value value) {
    const gvm_type *type = value_is_cell(value) ? NULL : foreign_type_of(vm, value);
    return type && type->parent == &SINGLE_FLOAT ? (const SingleType *)type : NULL;
}

// What all the immediates of one type have above their payload.
INLINE uint32_t immediate_head(Value value) {
    return (uint32_t)(value.bits >> TYPE_SHIFT);
}

INLINE float value_single(Value value) {
    const uint32_t payload = (uint32_t)value.bits;
    float number;
    memcpy(&number, &payload, sizeof number);
    return number;
}

INLINE Value value_from_single(uint32_t head, float number) {
    uint32_t payload;
    memcpy(&payload, &number, sizeof payload);
    return (Value){(uint64_t)head << TYPE_SHIFT | payload};
}

#endif

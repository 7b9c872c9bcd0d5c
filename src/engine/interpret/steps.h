// A handler runs one to four instructions, each as a step. A step is an op, and what binding has
// found out about its operands, so that they need not be fetched through their registers:
//
//     GET_ELEMENT_b     b is the result of the instruction before it. Likewise _c, _d and _bc.
//     GET_FIELD_same    b is the object or record that an earlier step has read from.
//
// For `node.edges[i]`, the handler of GET_FIELD and GET_ELEMENT_b passes the array on in a machine
// register. Every result is still stored, so a step that misses leaves nothing to repair.
#ifndef GVM_ENGINE_INTERPRET_STEPS_H
#define GVM_ENGINE_INTERPRET_STEPS_H

#include "engine/code.h"

enum {
    FUSION_MAX_STEPS = 4,
    SELECTION_LENGTH = 4, // A test, and the three instructions with which it chooses a constant.
    STEP_BITS = 16,
    STEP_OP_MASK = 0x1FF
};

// A step is one number: an op or a variant, and a set of these.
typedef enum Forwarding {
    FORWARDS_B = 0x200,
    FORWARDS_C = 0x400,
    FORWARDS_D = 0x800,
    FORWARDS_RESULT = FORWARDS_B | FORWARDS_C | FORWARDS_D,
    FORWARDS_CONTAINER = 0x1000
} Forwarding;

// Applies X(step, op, forwarding) to each step that there is for an op.
#define EACH_STEP(X, op)                                                                           \
    X(op, op, 0)                                                                                   \
    X(op##_b, op, FORWARDS_B)                                                                      \
    X(op##_c, op, FORWARDS_C)                                                                      \
    X(op##_d, op, FORWARDS_D)                                                                      \
    X(op##_bc, op, FORWARDS_B | FORWARDS_C)                                                        \
    X(op##_same, op, FORWARDS_CONTAINER)                                                           \
    X(op##_c_same, op, FORWARDS_C | FORWARDS_CONTAINER)

// The variants are numbered after the ops.
enum {
    LAST_OP = OP_COUNT - 1,
#define VARIANT(name, handler, with_constant) OP_##name,
#include "engine/interpret/variants.def"
#undef VARIANT
    OP_AND_VARIANT_COUNT
};

enum {
#define NUMBER(step, op, forwarding)              AS_##step = OP_##op | (forwarding),
#define INSTRUCTION(name, handler, with_constant) EACH_STEP(NUMBER, name)
#define VARIANT                                   INSTRUCTION
#include "engine/instructions.def"
#include "engine/interpret/variants.def"
#undef VARIANT
#undef INSTRUCTION
#undef NUMBER
};

INLINE bool op_selects(int op) {
    return op >= OP_SELECT_INTS && op <= OP_SELECT_KIND;
}

// The steps after it are those at its target.
INLINE bool op_is_followed(int op) {
    return op == OP_LOOP || op == OP_SET_MEMBERS;
}

// Its operand b is what a later step's _same refers to.
INLINE bool op_reads_container(int op) {
    return op == OP_GET_FIELD || op == OP_GET_FIELD_POLY || op == OP_GET_SLOT;
}

// Its result can be forwarded even to the first step of the next handler, in the accumulator.
INLINE bool op_fills_accumulator(int op) {
    return op >= OP_FADD && op <= OP_INT_TO_FLOAT;
}

#endif

// What <gvm/opcodes.def> says about each core instruction, as data.
#ifndef GVM_MODULE_OPCODES_H
#define GVM_MODULE_OPCODES_H

#include <gvm/builder.h>
#include <gvm/value.h>

enum {
#define OP(name, operand, pops, pushes, stack, description) OPCODE_POSITION_##name,
#include <gvm/opcodes.def>
#undef OP
    OPCODE_COUNT
};

typedef enum OperandKind {
    OPERAND_NONE,
    OPERAND_INT,
    OPERAND_COUNT, // Not negative.
    OPERAND_KIND,  // A gvm_kind.
    OPERAND_LABEL,
    OPERAND_LOCAL,
    OPERAND_CAPTURE,
    OPERAND_NAME, // A constant that is a string.
    OPERAND_CONSTANT,
    OPERAND_GLOBAL,
    OPERAND_NAMESPACE,
    OPERAND_FUNCTION,
    OPERAND_NATIVE,
    OPERAND_LAYOUT
} OperandKind;

enum {
    VARIES = -1
};

typedef struct OpcodeInfo {
    const char *name; // In upper case.
    OperandKind operand;
    int pops;
    int pushes;
} OpcodeInfo;

const OpcodeInfo *opcode_info(gvm_opcode opcode);

// Whether the instruction after it can run next.
bool opcode_falls_through(gvm_opcode opcode);

// Whether it can meet operands that it does not cover, and has a fallback of its own for them.
bool opcode_takes_fallback(gvm_opcode opcode);

// An opcode's name as assembly spells it, in lower case.
typedef struct Mnemonic {
    char text[sizeof "tail_call_method" + 8];
} Mnemonic;

Mnemonic opcode_mnemonic(gvm_opcode opcode);

// "int", "string" and so on.
const char *kind_name(gvm_kind kind);

#endif

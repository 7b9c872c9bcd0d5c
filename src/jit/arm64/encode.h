// Encodes AArch64 instructions. Each has 32 bits, and most keep their registers in the same fields:
//
//     31       21 20   16 15     10 9    5 4    0
//     | opcode   |   m   | a, etc. |   n  |   d  |        d = n op m
//
// A field that an instruction does not use is given as 0.
#ifndef GVM_JIT_ARM64_ENCODE_H
#define GVM_JIT_ARM64_ENCODE_H

#include "jit/machine/assembler.h"
#include "jit/machine/listing.h"

// clang-format off
typedef enum Arm64Register {
    X0, X1, X2, X3, X4, X5, X6, X7, X8, X9, X10, X11, X12, X13, X14, X15,
    X16, X17, X18, X19, X20, X21, X22, X23, X24, X25, X26, X27, X28, FP, LR,
    SP,      // As the base of an address, and to arm64_add(), 31 is the stack pointer.
    ZR = SP, // Elsewhere it reads as zero, and forgets what is written.
    D0 = FIRST_FLOAT_REGISTER,
    D8 = D0 + 8,
    D16 = D0 + 16,
    D31 = D0 + 31,

    // The encoder's own, for an offset that does not fit in its instruction.
    OFFSET_SCRATCH = X17
} Arm64Register;

// Each is next to its negation.
typedef enum Arm64Condition {
    CC_EQ, CC_NE, CC_HS, CC_LO, CC_MI, CC_PL, CC_VS, CC_VC,
    CC_HI, CC_LS, CC_GE, CC_LT, CC_GT, CC_LE, CC_ALWAYS
} Arm64Condition;
// clang-format on

typedef enum Arm64Shift {
    SHIFT_LSL,
    SHIFT_LSR,
    SHIFT_ASR
} Arm64Shift;

typedef enum Arm64Form {
    FORM_PLAIN,
    FORM_ARITHMETIC,
    FORM_LOGICAL,
    FORM_PRODUCT,
    FORM_BIT_FIELD,
    FORM_SELECT,
    FORM_ACCESS,
    FORM_PAIR,
    FORM_LABELLED
} Arm64Form;

typedef enum Arm64Opcode {
#define ARM64_OPCODE(name, mnemonic, form, operands, bits) ARM64_##name,
#include "jit/arm64/opcodes.def"
#undef ARM64_OPCODE
    ARM64_OPCODE_COUNT
} Arm64Opcode;

// ---- A function for each form ---------------------------------------------------------------

// PLAIN, ARITHMETIC or LOGICAL.
void arm64_emit(Assembler *assembler, Arm64Opcode opcode, int d, int n, int m);

// ARITHMETIC or LOGICAL, with m shifted first.
void arm64_emit_shifted(Assembler *assembler, Arm64Opcode opcode, int d, int n, int m,
                        Arm64Shift shift, int count);

// The same, with a number for m. False if the form cannot hold it, and then nothing is emitted.
bool arm64_try_immediate(Assembler *assembler, Arm64Opcode opcode, int d, int n, uint64_t number);

void arm64_emit_product(Assembler *assembler, Arm64Opcode opcode, int d, int n, int m, int a);

// Takes the bits of n up to `top`, rotates them right, and extends them with zeros or their sign.
void arm64_emit_bit_field(Assembler *assembler, Arm64Opcode opcode, int d, int n, int rotation,
                          int top);

void arm64_emit_select(Assembler *assembler, Arm64Opcode opcode, int d, int n, int m,
                       Arm64Condition condition);

// ACCESS, at base + offset, or at base + index * width.
void arm64_emit_access(Assembler *assembler, Arm64Opcode opcode, int reg, int base, int32_t offset);
void arm64_emit_indexed(Assembler *assembler, Arm64Opcode opcode, int reg, int base, int index);

// `reg` and the next register, at SP + offset. That is a multiple of 8, from -512 to 504.
void arm64_emit_pair(Assembler *assembler, Arm64Opcode opcode, int reg, int32_t offset);

// Like a conditional jump it reaches 1 MiB either way, which is enough for CODE_MAX_SIZE.
void arm64_emit_labelled(Assembler *assembler, Arm64Opcode opcode, int reg, Label label);

// ---- Whatever it takes. These leave the flags as they are ------------------------------------

// The register is of either class.
void arm64_set(Assembler *assembler, int reg, uint64_t bits);

void arm64_add(Assembler *assembler, int d, int n, int32_t number);
void arm64_jump(Assembler *assembler, Arm64Condition condition, Label label);

// Pads with instructions that do nothing, up to a multiple of `alignment`.
void arm64_align(Assembler *assembler, size_t alignment);

#endif

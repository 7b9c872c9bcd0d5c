// Encodes x86-64 instructions. Most have one shape, which opcodes.def fills in:
//
//     prefix | REX | opcode | ModRM | SIB | displacement | immediate
#ifndef GVM_JIT_X64_ENCODE_H
#define GVM_JIT_X64_ENCODE_H

#include "jit/machine/assembler.h"
#include "jit/machine/listing.h"

// clang-format off
typedef enum X64Register {
    RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15,
    XMM0 = FIRST_FLOAT_REGISTER,
    XMM15 = XMM0 + 15
} X64Register;

// Each is next to its negation.
typedef enum X64Condition {
    CC_O, CC_NO, CC_B, CC_AE, CC_E, CC_NE, CC_BE, CC_A,
    CC_S, CC_NS, CC_P, CC_NP, CC_L, CC_GE, CC_LE, CC_G,
    CC_ALWAYS
} X64Condition;
// clang-format on

typedef enum X64Opcode {
#define X64_OPCODE(name, mnemonic, form, prefix, bytes, digit) X64_##name,
#include "jit/x64/opcodes.def"
#undef X64_OPCODE
    X64_OPCODE_COUNT
} X64Opcode;

// What ModRM names besides a register.
typedef struct X64Operand {
    enum {
        X64_DIRECT,
        X64_BASED,
        X64_INDEXED,
        X64_LABELLED
    } mode;
    uint8_t base;
    uint8_t index; // Not RSP.
    uint8_t scale; // 1, 2, 4 or 8.
    int32_t displacement;
    Label label;
} X64Operand;

static inline X64Operand x64_register(int number) {
    return (X64Operand){.mode = X64_DIRECT, .base = (uint8_t)number};
}

static inline X64Operand x64_at(int base, int32_t displacement) {
    return (X64Operand){.mode = X64_BASED, .base = (uint8_t)base, .displacement = displacement};
}

static inline X64Operand x64_indexed(int base, int index, int scale, int32_t displacement) {
    return (X64Operand){X64_INDEXED,    (uint8_t)base, (uint8_t)index,
                        (uint8_t)scale, displacement,  0};
}

// Not for an instruction that has an immediate.
static inline X64Operand x64_pooled(Assembler *assembler, uint64_t bits) {
    return (X64Operand){.mode = X64_LABELLED, .label = assembler_constant(assembler, bits)};
}

static inline bool x64_is_immediate(int64_t number) {
    return number == (int32_t)number;
}

// `reg` is ignored by a form that has none.
void x64_emit(Assembler *assembler, X64Opcode opcode, int reg, X64Operand operand);
void x64_emit_with(Assembler *assembler, X64Opcode opcode, int reg, X64Operand operand,
                   int32_t immediate);

void x64_move_if(Assembler *assembler, X64Condition condition, int reg, X64Operand operand);

// Leaves the flags as they are.
void x64_set(Assembler *assembler, int reg, uint64_t bits);

void x64_jump(Assembler *assembler, X64Condition condition, Label label);
void x64_push(Assembler *assembler, int reg);
void x64_pop(Assembler *assembler, int reg);
void x64_return(Assembler *assembler);

// Fills RDX with the sign of RAX.
void x64_spread_sign(Assembler *assembler);

// Pads with instructions that do nothing, up to a multiple of `alignment`.
void x64_align(Assembler *assembler, size_t alignment);

#endif

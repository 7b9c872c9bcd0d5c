#include "jit/arm64/encode.h"

#include <string.h>

enum {
    INSTRUCTION_SIZE = 4,
    IMMEDIATE_BITS = 12,
    UNSCALED_LIMIT = 256,
    // A constant that takes more moves than this comes from the pool.
    MAX_MOVES = 2
};

// What turns an instruction of the table into a relative of it.
#define OPERATION_BITS       0xE0000000U
#define SUBTRACTS            0x40000000U
#define ARITHMETIC_IMMEDIATE 0x11000000U
#define LOGICAL_IMMEDIATE    0x12000000U
#define EXTENDED_REGISTER    0x00206000U
#define SCALED_OFFSET        0x01000000U
#define REGISTER_OFFSET      0x00206800U
#define SCALED_INDEX         0x00001000U

// Instructions with forms of their own.
#define MOVN           0x92800000U
#define MOVZ           0xD2800000U
#define MOVK           0xF2800000U
#define FMOV_IMMEDIATE 0x1E601000U
#define BRANCH         0x14000000U
#define BRANCH_IF      0x54000000U

static const struct {
    Arm64Form form;
    uint32_t bits;
} OPCODES[ARM64_OPCODE_COUNT] = {
#define ARM64_OPCODE(name, mnemonic, form, operands, bits) {FORM_##form, bits},
#include "jit/arm64/opcodes.def"
#undef ARM64_OPCODE
};

// The low `width` bits of a number, moved up to `position`.
static uint32_t field(int64_t number, int width, int position) {
    return ((uint32_t)number & ((1U << width) - 1)) << position;
}

static void put(Assembler *assembler, uint32_t bits, int d, int n, int m) {
    assembler_add(assembler, bits | field(d, 5, 0) | field(n, 5, 5) | field(m, 5, 16),
                  INSTRUCTION_SIZE);
}

// ---- Registers ------------------------------------------------------------------------------

void arm64_emit(Assembler *assembler, Arm64Opcode opcode, int d, int n, int m) {
    put(assembler, OPCODES[opcode].bits, d, n, m);
}

void arm64_emit_shifted(Assembler *assembler, Arm64Opcode opcode, int d, int n, int m,
                        Arm64Shift shift, int count) {
    put(assembler, OPCODES[opcode].bits | field(shift, 2, 22) | field(count, 6, 10), d, n, m);
}

void arm64_emit_product(Assembler *assembler, Arm64Opcode opcode, int d, int n, int m, int a) {
    put(assembler, OPCODES[opcode].bits | field(a, 5, 10), d, n, m);
}

void arm64_emit_bit_field(Assembler *assembler, Arm64Opcode opcode, int d, int n, int rotation,
                          int top) {
    put(assembler, OPCODES[opcode].bits | field(rotation, 6, 16) | field(top, 6, 10), d, n, 0);
}

void arm64_emit_select(Assembler *assembler, Arm64Opcode opcode, int d, int n, int m,
                       Arm64Condition condition) {
    put(assembler, OPCODES[opcode].bits | field(condition, 4, 12), d, n, m);
}

// ---- Immediates -----------------------------------------------------------------------------

// Twelve bits, which may be shifted by twelve. A negative number swaps adding and subtracting.
static bool try_arithmetic(Assembler *assembler, uint32_t operation, int d, int n,
                           uint64_t number) {
    if ((int64_t)number < 0) {
        operation ^= SUBTRACTS;
        number = 0 - number;
    }
    const bool is_shifted = number != 0 && number % (1 << IMMEDIATE_BITS) == 0;
    number >>= is_shifted ? IMMEDIATE_BITS : 0;
    if (number >> IMMEDIATE_BITS != 0) {
        return false;
    }
    const uint32_t immediate = field(is_shifted, 1, 22) | field((int)number, IMMEDIATE_BITS, 10);
    put(assembler, operation | ARITHMETIC_IMMEDIATE | immediate, d, n, 0);
    return true;
}

static uint64_t rotate_right(uint64_t bits, int count) {
    return bits >> count | bits << (-count & 63);
}

// A pattern that repeats every 2, 4, ... or 64 bits, and is one run of ones, rotated:
//
//     ... 00111000 00111000      period 8, length 3, start 3
static bool try_logical(Assembler *assembler, uint32_t operation, int d, int n, uint64_t mask) {
    if (mask == 0 || mask == UINT64_MAX) {
        return false;
    }
    int period = 64;
    while (rotate_right(mask, period / 2) == mask) {
        period /= 2;
    }
    const int start = __builtin_ctzll(mask & ~rotate_right(mask, 63));
    const uint64_t run = rotate_right(mask, start) & UINT64_MAX >> (64 - period);
    if (run & (run + 1)) {
        return false;
    }
    // The period is told by how many ones stand before the length.
    const int size = -2 * period | (__builtin_ctzll(~run) - 1);
    const uint32_t immediate =
        field(period == 64, 1, 22) | field(-start & (period - 1), 6, 16) | field(size, 6, 10);
    put(assembler, operation | LOGICAL_IMMEDIATE | immediate, d, n, 0);
    return true;
}

bool arm64_try_immediate(Assembler *assembler, Arm64Opcode opcode, int d, int n, uint64_t number) {
    const uint32_t operation = OPCODES[opcode].bits & OPERATION_BITS;
    return OPCODES[opcode].form == FORM_LOGICAL
               ? try_logical(assembler, operation, d, n, number)
               : try_arithmetic(assembler, operation, d, n, number);
}

void arm64_add(Assembler *assembler, int d, int n, int32_t number) {
    if ((d != n || number != 0) &&
        !arm64_try_immediate(assembler, ARM64_ADD, d, n, (uint64_t)(int64_t)number)) {
        arm64_set(assembler, OFFSET_SCRATCH, (uint64_t)(int64_t)number);
        put(assembler, OPCODES[ARM64_ADD].bits | EXTENDED_REGISTER, d, n, OFFSET_SCRATCH);
    }
}

// ---- Constants ------------------------------------------------------------------------------

static int count_nonzero_quarters(uint64_t bits) {
    int count = 0;
    for (; bits; bits >>= 16) {
        count += (uint16_t)bits != 0;
    }
    return count;
}

// The first move sets 16 bits and fills the rest with zeros or with ones. Each other sets 16 more.
static void set_by_quarters(Assembler *assembler, int reg, uint64_t bits, bool fills_with_ones) {
    const uint64_t unlike = fills_with_ones ? ~bits : bits;
    const int first = unlike ? __builtin_ctzll(unlike) / 16 : 0;
    for (int i = first; i < 4; i++) {
        if (i == first || (uint16_t)(unlike >> 16 * i) != 0) {
            const uint32_t move = i > first ? MOVK : fills_with_ones ? MOVN : MOVZ;
            const uint16_t quarter = (uint16_t)((i > first ? bits : unlike) >> 16 * i);
            put(assembler, move | field(i, 2, 21) | field(quarter, 16, 5), reg, 0, 0);
        }
    }
}

static void set_general(Assembler *assembler, int reg, uint64_t bits) {
    const int on_zeros = count_nonzero_quarters(bits);
    const int on_ones = count_nonzero_quarters(~bits);
    const int moves = on_ones < on_zeros ? on_ones : on_zeros;
    if (moves > 1 && arm64_try_immediate(assembler, ARM64_ORR, reg, ZR, bits)) {
        return;
    }
    if (moves <= MAX_MOVES) {
        set_by_quarters(assembler, reg, bits, on_ones < on_zeros);
    } else {
        arm64_emit_labelled(assembler, ARM64_LOAD_AT, reg, assembler_constant(assembler, bits));
    }
}

// An immediate has a sign, an exponent from -3 to 4, and four bits of fraction.
static void set_float(Assembler *assembler, int reg, uint64_t bits) {
    const int top = (int)(bits >> 48);
    const int exponent = (top >> 4 & 0x7FF) - 1023;
    if (bits == 0) {
        arm64_emit(assembler, ARM64_FROM_BITS, reg, ZR, 0);
    } else if (bits << 16 == 0 && exponent >= -3 && exponent <= 4) {
        put(assembler, FMOV_IMMEDIATE | field(top >> 15, 1, 20) | field(top, 7, 13), reg, 0, 0);
    } else {
        arm64_emit_labelled(assembler, ARM64_FLOAD_AT, reg, assembler_constant(assembler, bits));
    }
}

void arm64_set(Assembler *assembler, int reg, uint64_t bits) {
    (reg >= D0 ? set_float : set_general)(assembler, reg, bits);
}

// ---- Memory ---------------------------------------------------------------------------------

void arm64_emit_access(Assembler *assembler, Arm64Opcode opcode, int reg, int base,
                       int32_t offset) {
    const uint32_t bits = OPCODES[opcode].bits;
    const int32_t width = 1 << (bits >> 30);
    if (offset >= 0 && offset % width == 0 && offset / width < 1 << IMMEDIATE_BITS) {
        put(assembler, bits | SCALED_OFFSET | field(offset / width, IMMEDIATE_BITS, 10), reg, base,
            0);
    } else if (offset >= -UNSCALED_LIMIT && offset < UNSCALED_LIMIT) {
        put(assembler, bits | field(offset, 9, 12), reg, base, 0);
    } else {
        arm64_set(assembler, OFFSET_SCRATCH, (uint64_t)(int64_t)offset);
        put(assembler, bits | REGISTER_OFFSET, reg, base, OFFSET_SCRATCH);
    }
}

void arm64_emit_indexed(Assembler *assembler, Arm64Opcode opcode, int reg, int base, int index) {
    put(assembler, OPCODES[opcode].bits | REGISTER_OFFSET | SCALED_INDEX, reg, base, index);
}

void arm64_emit_pair(Assembler *assembler, Arm64Opcode opcode, int reg, int32_t offset) {
    put(assembler, OPCODES[opcode].bits | field(offset / 8, 7, 15) | field(reg + 1, 5, 10), reg, SP,
        0);
}

// ---- Labels ---------------------------------------------------------------------------------

static void patch(uint8_t *site, int32_t distance) {
    uint32_t bits;
    memcpy(&bits, site, sizeof bits);
    const int32_t instructions = distance / INSTRUCTION_SIZE;
    bits |= bits == BRANCH ? field(instructions, 26, 0) : field(instructions, 19, 5);
    memcpy(site, &bits, sizeof bits);
}

void arm64_emit_labelled(Assembler *assembler, Arm64Opcode opcode, int reg, Label label) {
    assembler_refer(assembler, label, patch);
    put(assembler, OPCODES[opcode].bits, reg, 0, 0);
}

void arm64_jump(Assembler *assembler, Arm64Condition condition, Label label) {
    assembler_refer(assembler, label, patch);
    put(assembler, condition == CC_ALWAYS ? BRANCH : BRANCH_IF | condition, 0, 0, 0);
}

void arm64_align(Assembler *assembler, size_t alignment) {
    while (assembler->code.count % alignment != 0) {
        arm64_emit(assembler, ARM64_NOP, 0, 0, 0);
    }
}

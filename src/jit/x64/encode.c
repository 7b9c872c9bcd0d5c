#include "jit/x64/encode.h"

enum {
    WIDE = 0x100,
    REX = 0x40,
    REX_W = 8,
    REX_R = 4,
    REX_X = 2,
    REX_B = 1,
    // ModRM's top two bits.
    NO_DISPLACEMENT = 0x00,
    SHORT_DISPLACEMENT = 0x40,
    LONG_DISPLACEMENT = 0x80,
    NO_MEMORY = 0xC0
};

// What the encoder needs to know of a form.
enum {
    HAS_DIGIT = 1,
    BYTE_REGISTER = 2,
    BYTE_OPERAND = 4,
    IMMEDIATE_8 = 8,
    IMMEDIATE_32 = 16,

    R64_M64 = 0,
    R64_M32 = 0,
    R64_Y64 = 0,
    R64_ADDRESS = 0,
    R32_M32 = 0,
    R32_M16 = 0,
    R32_M8 = BYTE_OPERAND,
    R64_M64_I32_OR_8 = IMMEDIATE_32 | IMMEDIATE_8,
    M64_R64 = 0,
    M32_R32 = 0,
    M16_R16 = 0,
    M8_R8 = BYTE_OPERAND | BYTE_REGISTER,
    M64 = HAS_DIGIT,
    M64_CL = HAS_DIGIT,
    M64_I32 = HAS_DIGIT | IMMEDIATE_32,
    M32_I32 = HAS_DIGIT | IMMEDIATE_32,
    M64_I8 = HAS_DIGIT | IMMEDIATE_8,
    M8_I8 = HAS_DIGIT | IMMEDIATE_8 | BYTE_OPERAND,
    M64_I32_OR_8 = HAS_DIGIT | IMMEDIATE_32 | IMMEDIATE_8,
    M32_I32_OR_8 = HAS_DIGIT | IMMEDIATE_32 | IMMEDIATE_8,
    M64_X = 0,
    M32_X = 0,
    X_M64 = 0,
    X_Y32 = 0,
    X_Y64 = 0,
    X_Y128 = 0,
    X_Y64_I8 = IMMEDIATE_8,
    Y64_X = 0
};

typedef struct Encoding {
    uint32_t bytes;
    uint16_t prefix;
    uint8_t form;
    uint8_t digit;
} Encoding;

static const Encoding ENCODINGS[X64_OPCODE_COUNT] = {
#define X64_OPCODE(name, mnemonic, form, prefix, bytes, digit) {bytes, prefix, form, digit},
#include "jit/x64/opcodes.def"
#undef X64_OPCODE
};

static void add_byte(Assembler *assembler, unsigned byte) {
    assembler_add(assembler, byte, 1);
}

static bool is_byte(int64_t number) {
    return number == (int8_t)number;
}

// A distance counts from the end of its instruction.
static void patch_distance(uint8_t *site, int32_t distance) {
    distance -= (int32_t)sizeof distance;
    memcpy(site, &distance, sizeof distance);
}

static void add_distance(Assembler *assembler, Label label) {
    assembler_refer(assembler, label, patch_distance);
    assembler_add(assembler, 0, sizeof(int32_t));
}

// ---- Instructions with a ModRM byte ---------------------------------------------------------

static void add_prefixes(Assembler *assembler, Encoding encoding, int reg, X64Operand operand) {
    const unsigned bits = (encoding.prefix & WIDE ? REX_W : 0) | (reg & 8 ? REX_R : 0) |
                          (operand.index & 8 ? REX_X : 0) | (operand.base & 8 ? REX_B : 0);
    // Without REX, the byte registers from 4 to 7 would be AH to BH.
    const bool names_low_byte =
        ((encoding.form & BYTE_REGISTER) && reg >= RSP) ||
        ((encoding.form & BYTE_OPERAND) && operand.mode == X64_DIRECT && operand.base >= RSP);
    if (encoding.prefix & ~WIDE) {
        add_byte(assembler, encoding.prefix & ~WIDE);
    }
    if (bits || names_low_byte) {
        add_byte(assembler, REX | bits);
    }
}

// In ModRM, RSP's number means that a SIB byte follows, and RBP's with no displacement means
// "relative to the next instruction".
static void add_address(Assembler *assembler, unsigned reg_field, X64Operand operand) {
    const unsigned base = operand.base & 7U;
    const unsigned mode = operand.displacement == 0 && base != RBP ? NO_DISPLACEMENT
                          : is_byte(operand.displacement)          ? SHORT_DISPLACEMENT
                                                                   : LONG_DISPLACEMENT;
    const bool is_indexed = operand.mode == X64_INDEXED;
    add_byte(assembler, mode | reg_field | (is_indexed ? RSP : base));
    if (is_indexed) {
        add_byte(assembler,
                 (unsigned)__builtin_ctz(operand.scale) << 6 | (operand.index & 7U) << 3 | base);
    } else if (base == RSP) {
        add_byte(assembler, RSP << 3 | base);
    }
    if (mode != NO_DISPLACEMENT) {
        assembler_add(assembler, (uint32_t)operand.displacement, mode == LONG_DISPLACEMENT ? 4 : 1);
    }
}

static void encode(Assembler *assembler, Encoding encoding, int reg, X64Operand operand) {
    reg = encoding.form & HAS_DIGIT ? encoding.digit : reg;
    add_prefixes(assembler, encoding, reg, operand);
    const size_t length = 1U + (encoding.bytes > UINT8_MAX) + (encoding.bytes > UINT16_MAX);
    assembler_add(assembler, __builtin_bswap32(encoding.bytes) >> 8 * (4 - length), length);

    const unsigned reg_field = ((unsigned)reg & 7U) << 3;
    if (operand.mode == X64_DIRECT) {
        add_byte(assembler, NO_MEMORY | reg_field | (operand.base & 7U));
    } else if (operand.mode == X64_LABELLED) {
        add_byte(assembler, NO_DISPLACEMENT | reg_field | RBP);
        add_distance(assembler, operand.label);
    } else {
        add_address(assembler, reg_field, operand);
    }
}

void x64_emit(Assembler *assembler, X64Opcode opcode, int reg, X64Operand operand) {
    encode(assembler, ENCODINGS[opcode], reg, operand);
}

void x64_emit_with(Assembler *assembler, X64Opcode opcode, int reg, X64Operand operand,
                   int32_t immediate) {
    Encoding encoding = ENCODINGS[opcode];
    const bool may_be_long = encoding.form & IMMEDIATE_32;
    const bool is_shortened = may_be_long && (encoding.form & IMMEDIATE_8) && is_byte(immediate);
    encoding.bytes += is_shortened ? 2 : 0;
    encode(assembler, encoding, reg, operand);
    assembler_add(assembler, (uint32_t)immediate, may_be_long && !is_shortened ? 4 : 1);
}

void x64_move_if(Assembler *assembler, X64Condition condition, int reg, X64Operand operand) {
    Encoding encoding = ENCODINGS[X64_CMOV];
    encoding.bytes += condition;
    encode(assembler, encoding, reg, operand);
}

// ---- The others -----------------------------------------------------------------------------

// For an opcode whose low three bits are a register.
static void add_with_register(Assembler *assembler, unsigned rex, unsigned opcode, int reg) {
    rex |= reg & 8 ? REX_B : 0;
    if (rex) {
        add_byte(assembler, REX | rex);
    }
    add_byte(assembler, opcode | ((unsigned)reg & 7U));
}

void x64_set(Assembler *assembler, int reg, uint64_t bits) {
    const bool is_wide = bits > UINT32_MAX;
    if (is_wide && x64_is_immediate((int64_t)bits)) {
        x64_emit_with(assembler, X64_SET, 0, x64_register(reg), (int32_t)bits);
    } else {
        add_with_register(assembler, is_wide ? REX_W : 0, 0xB8, reg);
        assembler_add(assembler, bits, is_wide ? 8 : 4);
    }
}

void x64_jump(Assembler *assembler, X64Condition condition, Label label) {
    const int64_t back = assembler_distance(assembler, label);
    if (back <= 0 && is_byte(back - 2)) {
        add_byte(assembler, condition == CC_ALWAYS ? 0xEB : 0x70 + condition);
        add_byte(assembler, (uint8_t)(back - 2));
        return;
    }
    if (condition != CC_ALWAYS) {
        add_byte(assembler, 0x0F);
    }
    add_byte(assembler, condition == CC_ALWAYS ? 0xE9 : 0x80 + condition);
    add_distance(assembler, label);
}

void x64_push(Assembler *assembler, int reg) {
    add_with_register(assembler, 0, 0x50, reg);
}

void x64_pop(Assembler *assembler, int reg) {
    add_with_register(assembler, 0, 0x58, reg);
}

void x64_return(Assembler *assembler) {
    add_byte(assembler, 0xC3);
}

void x64_spread_sign(Assembler *assembler) {
    add_with_register(assembler, REX_W, 0x99, 0);
}

void x64_align(Assembler *assembler, size_t alignment) {
    // The processor manuals' no-ops, by length and with their first byte lowest.
    static const uint64_t no_ops[] = {
        0, 0x90, 0x9066, 0x001F0F, 0x00401F0F, 0x0000441F0F, 0x0000441F0F66, 0x801F0F, 0x841F0F};
    for (size_t gap; (gap = (alignment - assembler->code.count % alignment) % alignment) > 0;) {
        const size_t length = gap < COUNT_OF(no_ops) ? gap : COUNT_OF(no_ops) - 1;
        assembler_add(assembler, no_ops[length], length);
    }
}

// Chooses instructions for moves, arithmetic, memory and tests.
#include "jit/arm64/arm64.h"

enum {
    // Multiplying by 2 to this power overflows just when a number is not a small int.
    SPARE_BITS = 64 - SMALL_INT_BITS,
    TOP_BIT = 63
};

static int number_of(Location location) {
    return (int)location.number;
}

static bool is_constant(Location location, uint64_t bits) {
    return location.kind == IN_CONSTANT && (uint64_t)location.number == bits;
}

// ---- Moves, which leave the flags as they are -----------------------------------------------

static int32_t offset_of(Location slot) {
    return number_of(slot) * (int32_t)sizeof(uint64_t);
}

static void move_to_register(Assembler *assembler, int to, Location from) {
    const bool is_float = to >= D0;
    if (location_same(in_register(to), from)) {
        return;
    }
    if (from.kind == IN_CONSTANT) {
        arm64_set(assembler, to, (uint64_t)from.number);
    } else if (from.kind == IN_SLOT) {
        arm64_emit_access(assembler, is_float ? ARM64_FLOAD : ARM64_LOAD, to, SP, offset_of(from));
    } else if (location_is_float(from)) {
        arm64_emit(assembler, is_float ? ARM64_FMOVE : ARM64_TO_BITS, to, number_of(from), 0);
    } else if (is_float) {
        arm64_emit(assembler, ARM64_FROM_BITS, to, number_of(from), 0);
    } else {
        arm64_emit(assembler, ARM64_ORR, to, ZR, number_of(from));
    }
}

// The register that a value is in, or else the scratch register, with the value moved there.
static int in_some_register(Assembler *assembler, Location value, int scratch) {
    if (value.kind == IN_REGISTER) {
        return number_of(value);
    }
    if (scratch < D0 && is_constant(value, 0)) {
        return ZR;
    }
    if (scratch < D0 && is_constant(value, SMALL_INT_BIAS)) {
        return BIAS_REGISTER;
    }
    move_to_register(assembler, scratch, value);
    return scratch;
}

void arm64_move(Assembler *assembler, Location to, Location from) {
    if (to.kind == IN_REGISTER) {
        move_to_register(assembler, number_of(to), from);
    } else {
        const int source = in_some_register(assembler, from, SCRATCH);
        arm64_emit_access(assembler, source >= D0 ? ARM64_FSTORE : ARM64_STORE, source, SP,
                          offset_of(to));
    }
}

// ---- Memory ---------------------------------------------------------------------------------

// An address has an index or an offset, so it takes an addition to have both.
static void access_place(Assembler *assembler, const Operation *operation, Arm64Opcode opcode,
                         int reg) {
    const int32_t offset = operation->node->offset;
    int base = number_of(operation->in[0]);
    if (operation->in[1].kind == IN_CONSTANT) {
        arm64_emit_access(assembler, opcode, reg, base, offset);
        return;
    }
    if (offset != 0) {
        arm64_add(assembler, SECOND_SCRATCH, base, offset);
        base = SECOND_SCRATCH;
    }
    arm64_emit_indexed(assembler, opcode, reg, base, number_of(operation->in[1]));
}

static void load(Assembler *assembler, const Operation *operation) {
    static const Arm64Opcode by_width[] = {
        [1] = ARM64_LOAD_8, [2] = ARM64_LOAD_16, [4] = ARM64_LOAD_32, [8] = ARM64_LOAD};
    const int out = number_of(operation->out);
    access_place(assembler, operation, out >= D0 ? ARM64_FLOAD : by_width[operation->node->width],
                 out);
}

static void store(Assembler *assembler, const Operation *operation) {
    static const Arm64Opcode by_width[] = {
        [1] = ARM64_STORE_8, [2] = ARM64_STORE_16, [4] = ARM64_STORE_32, [8] = ARM64_STORE};
    const int source = in_some_register(assembler, operation->in[2], SCRATCH);
    access_place(assembler, operation,
                 source >= D0 ? ARM64_FSTORE : by_width[operation->node->width], source);
}

// ---- Arithmetic -----------------------------------------------------------------------------

_Static_assert(SMALL_INT_FLOOR == SMALL_INT_BIAS << 1, "one register serves for both");

void arm64_combine(Assembler *assembler, Arm64Opcode opcode, int d, int n, Location m) {
    if (opcode == ARM64_ADD && is_constant(m, 0 - SMALL_INT_BIAS)) {
        arm64_emit(assembler, ARM64_SUB, d, n, BIAS_REGISTER);
    } else if (is_constant(m, SMALL_INT_FLOOR)) {
        arm64_emit_shifted(assembler, opcode, d, n, BIAS_REGISTER, SHIFT_LSL, 1);
    } else if (m.kind != IN_CONSTANT ||
               !arm64_try_immediate(assembler, opcode, d, n, (uint64_t)m.number)) {
        arm64_emit(assembler, opcode, d, n, in_some_register(assembler, m, SCRATCH));
    }
}

static void combine(Assembler *assembler, const Operation *operation, Arm64Opcode opcode) {
    arm64_combine(assembler, opcode, number_of(operation->out), number_of(operation->in[0]),
                  operation->in[1]);
}

static void unary(Assembler *assembler, const Operation *operation, Arm64Opcode opcode) {
    arm64_emit(assembler, opcode, number_of(operation->out), number_of(operation->in[0]), 0);
}

// For an opcode that takes no immediate.
static void binary(Assembler *assembler, const Operation *operation, Arm64Opcode opcode) {
    const int out = number_of(operation->out);
    const int b =
        in_some_register(assembler, operation->in[1], out >= D0 ? FLOAT_SCRATCH : SCRATCH);
    arm64_emit(assembler, opcode, out, number_of(operation->in[0]), b);
}

static void multiply(Assembler *assembler, const Operation *operation) {
    arm64_emit_product(assembler, ARM64_MADD, number_of(operation->out),
                       number_of(operation->in[0]),
                       in_some_register(assembler, operation->in[1], SCRATCH), ZR);
}

// a - a / b * b
static void take_remainder(Assembler *assembler, const Operation *operation) {
    const int a = number_of(operation->in[0]);
    const int b = in_some_register(assembler, operation->in[1], SCRATCH);
    arm64_emit(assembler, ARM64_DIV, SECOND_SCRATCH, a, b);
    arm64_emit_product(assembler, ARM64_MSUB, number_of(operation->out), SECOND_SCRATCH, b, a);
}

static void shift_by(Assembler *assembler, Arm64Opcode shift, int d, int n, int count) {
    if (shift == ARM64_LSL) {
        arm64_emit_bit_field(assembler, ARM64_UBFM, d, n, -count & TOP_BIT, TOP_BIT - count);
    } else {
        arm64_emit_bit_field(assembler, shift == ARM64_LSR ? ARM64_UBFM : ARM64_SBFM, d, n, count,
                             TOP_BIT);
    }
}

static void shift(Assembler *assembler, const Operation *operation, Arm64Opcode opcode) {
    if (operation->in[1].kind == IN_CONSTANT) {
        shift_by(assembler, opcode, number_of(operation->out), number_of(operation->in[0]),
                 (int)(operation->in[1].number & TOP_BIT));
    } else {
        binary(assembler, operation, opcode);
    }
}

// Extends the sign of the low `width` bits.
static void wrap(Assembler *assembler, int d, int n, int width) {
    arm64_emit_bit_field(assembler, ARM64_SBFM, d, n, 0, width - 1);
}

// ---- Tests ----------------------------------------------------------------------------------

// NaN sets the flags for "less", but not for "minus" or "lower or same".
static Arm64Condition test_floats(Assembler *assembler, Condition condition, int a, Location b) {
    static const Arm64Condition orders[] = {[IF_FLOAT_EQUAL] = CC_EQ,
                                            [IF_FLOAT_LESS] = CC_MI,
                                            [IF_FLOAT_AT_MOST] = CC_LS,
                                            [IF_ORDERED] = CC_VC};
    if (is_constant(b, 0)) {
        arm64_emit(assembler, ARM64_FCOMPARE_0, 0, a, 0);
    } else {
        arm64_emit(assembler, ARM64_FCOMPARE, 0, a, in_some_register(assembler, b, FLOAT_SCRATCH));
    }
    return orders[condition];
}

// A multiplication sets no flags. It has not overflowed if its upper half is the sign of its lower.
static Arm64Condition test_product(Assembler *assembler, int a, Location b) {
    shift_by(assembler, ARM64_LSL, SCRATCH, in_some_register(assembler, b, SCRATCH), SPARE_BITS);
    arm64_emit(assembler, ARM64_SMULH, SECOND_SCRATCH, SCRATCH, a);
    arm64_emit_product(assembler, ARM64_MADD, SCRATCH, SCRATCH, a, ZR);
    arm64_emit_shifted(assembler, ARM64_SUBS, ZR, SECOND_SCRATCH, SCRATCH, SHIFT_ASR, TOP_BIT);
    return CC_EQ;
}

static Arm64Condition test_bits(Assembler *assembler, int a, Location mask) {
    arm64_combine(assembler, ARM64_ANDS, ZR, a, mask);
    return CC_EQ;
}

static Arm64Condition test_order(Assembler *assembler, Condition condition, int a, Location b) {
    static const Arm64Condition orders[] = {[IF_EQUAL] = CC_EQ,
                                            [IF_LESS] = CC_LT,
                                            [IF_GREATER] = CC_GT,
                                            [IF_BELOW] = CC_LO,
                                            [IF_ABOVE] = CC_HI};
    // What is below a power of two has none of the higher bits, and their mask is an immediate.
    const uint64_t bound = b.kind == IN_CONSTANT ? (uint64_t)b.number : 0;
    if (condition == IF_BELOW && __builtin_popcountll(bound) == 1) {
        return test_bits(assembler, a, (Location){IN_CONSTANT, (int64_t)(0 - bound)});
    }
    arm64_combine(assembler, ARM64_SUBS, ZR, a, b);
    return orders[condition];
}

// For the first condition of each pair.
static Arm64Condition test_plainly(Assembler *assembler, Condition condition, int a, Location b) {
    switch (condition) {
    case IF_DISJOINT:
        return test_bits(assembler, a, b);
    case IF_FITS:
        wrap(assembler, SCRATCH, a, SMALL_INT_BITS);
        return test_order(assembler, IF_EQUAL, a, in_register(SCRATCH));
    case IF_PRODUCT_FITS:
        return test_product(assembler, a, b);
    default:
        return condition_is_on_floats(condition) ? test_floats(assembler, condition, a, b)
                                                 : test_order(assembler, condition, a, b);
    }
}

Arm64Condition arm64_test(Assembler *assembler, const Operation *operation) {
    const unsigned is_negated = operation->node->condition & 1U;
    return test_plainly(assembler, (Condition)(operation->node->condition - is_negated),
                        number_of(operation->in[0]), operation->in[1]) ^
           is_negated;
}

// True is one more than false, boxed or not, so a bool needs one constant at most.
static void choose(Assembler *assembler, const Operation *operation) {
    const Arm64Condition holds = arm64_test(assembler, operation);
    const int out = number_of(operation->out);
    const Location first = operation->in[2];
    const Location second = operation->in[3];
    const int otherwise = in_some_register(assembler, second, SECOND_SCRATCH);
    if (second.kind == IN_CONSTANT && is_constant(first, (uint64_t)second.number + 1)) {
        arm64_emit_select(assembler, ARM64_CSINC, out, otherwise, otherwise, holds ^ 1);
    } else {
        arm64_emit_select(assembler, ARM64_CSEL, out, in_some_register(assembler, first, SCRATCH),
                          otherwise, holds);
    }
}

// ---- Any of them ----------------------------------------------------------------------------

void arm64_compute(Assembler *assembler, const Operation *operation) {
    const int out = number_of(operation->out);
    // clang-format off
    switch ((IrOp)operation->node->op) {
    case IR_ADD:          combine(assembler, operation, ARM64_ADD); break;
    case IR_SUB:          combine(assembler, operation, ARM64_SUB); break;
    case IR_AND:          combine(assembler, operation, ARM64_AND); break;
    case IR_OR:           combine(assembler, operation, ARM64_ORR); break;
    case IR_XOR:          combine(assembler, operation, ARM64_EOR); break;
    case IR_MUL:          multiply(assembler, operation); break;
    case IR_MUL_HIGH:     binary(assembler, operation, ARM64_SMULH); break;
    case IR_DIV:          binary(assembler, operation, ARM64_DIV); break;
    case IR_MOD:          take_remainder(assembler, operation); break;
    case IR_SHL:          shift(assembler, operation, ARM64_LSL); break;
    case IR_SHR:          shift(assembler, operation, ARM64_LSR); break;
    case IR_SAR:          shift(assembler, operation, ARM64_ASR); break;
    case IR_WRAP:         wrap(assembler, out, number_of(operation->in[0]), 32); break;
    case IR_SELECT:       choose(assembler, operation); break;
    case IR_FADD:         binary(assembler, operation, ARM64_FADD); break;
    case IR_FSUB:         binary(assembler, operation, ARM64_FSUB); break;
    case IR_FMUL:         binary(assembler, operation, ARM64_FMUL); break;
    case IR_FDIV:         binary(assembler, operation, ARM64_FDIV); break;
    case IR_SADD:         binary(assembler, operation, ARM64_SADD); break;
    case IR_SSUB:         binary(assembler, operation, ARM64_SSUB); break;
    case IR_SMUL:         binary(assembler, operation, ARM64_SMUL); break;
    case IR_SDIV:         binary(assembler, operation, ARM64_SDIV); break;
    case IR_FNEG:         unary(assembler, operation, ARM64_FNEG); break;
    case IR_FABS:         unary(assembler, operation, ARM64_FABS); break;
    case IR_FSQRT:        unary(assembler, operation, ARM64_FSQRT); break;
    case IR_FFLOOR:       unary(assembler, operation, ARM64_FFLOOR); break;
    case IR_FCEIL:        unary(assembler, operation, ARM64_FCEIL); break;
    case IR_INT_TO_FLOAT: unary(assembler, operation, ARM64_FROM_INT); break;
    case IR_FLOAT_TO_INT: unary(assembler, operation, ARM64_TO_INT); break;
    case IR_LOAD:         load(assembler, operation); break;
    case IR_STORE:        store(assembler, operation); break;
    // clang-format on
    case IR_FROM_SINGLE:
        move_to_register(assembler, out, operation->in[0]);
        arm64_emit(assembler, ARM64_FROM_SINGLE, out, out, 0);
        break;
    case IR_TO_SINGLE:
        arm64_emit(assembler, ARM64_TO_SINGLE, FLOAT_SCRATCH, number_of(operation->in[0]), 0);
        arm64_emit(assembler, ARM64_TO_BITS_32, out, FLOAT_SCRATCH, 0);
        break;
    case IR_STACK_POINTER:
        arm64_add(assembler, out, SP, 0);
        break;
    default: // IR_AS_FLOAT
        move_to_register(assembler, out, operation->in[0]);
    }
}

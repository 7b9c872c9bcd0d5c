// Chooses instructions for moves, arithmetic, memory and tests.
#include "jit/x64/x64.h"

enum {
    // Multiplying by 2 to this power overflows just when a number is not a small int.
    SPARE_BITS = 64 - SMALL_INT_BITS,
    ROUND_DOWN = 9,
    ROUND_UP = 10,
    MASK_IF_EQUAL = 0
};

#define SIGN_BIT (UINT64_C(1) << 63)

static int number_of(Location location) {
    return (int)location.number;
}

static bool is_immediate(Location location) {
    return location.kind == IN_CONSTANT && x64_is_immediate(location.number);
}

X64Operand x64_operand(Assembler *assembler, Location location) {
    return location.kind == IN_REGISTER ? x64_register(number_of(location))
           : location.kind == IN_SLOT   ? x64_at(RSP, number_of(location) * (int)sizeof(uint64_t))
                                        : x64_pooled(assembler, (uint64_t)location.number);
}

// ---- Moves ----------------------------------------------------------------------------------

// Leaves the flags as they are.
static void move_to_register(Assembler *assembler, int to, Location from) {
    const bool is_float = to >= XMM0;
    if (location_same(in_register(to), from)) {
        return;
    }
    if (from.kind == IN_CONSTANT && !is_float) {
        x64_set(assembler, to, (uint64_t)from.number);
    } else if (from.kind == IN_CONSTANT && from.number == 0) {
        x64_emit(assembler, X64_FXOR, to, x64_register(to));
    } else if (location_is_float(from) && !is_float) {
        x64_emit(assembler, X64_FROM_XMM, number_of(from), x64_register(to));
    } else {
        const X64Opcode opcode = !is_float                  ? X64_LOAD
                                 : from.kind != IN_REGISTER ? X64_FLOAD
                                 : location_is_float(from)  ? X64_FMOVE
                                                            : X64_TO_XMM;
        x64_emit(assembler, opcode, to, x64_operand(assembler, from));
    }
}

// The register that a value is in, or else the scratch register, with the value moved there.
static int in_some_register(Assembler *assembler, Location value, int scratch) {
    if (value.kind == IN_REGISTER) {
        return number_of(value);
    }
    move_to_register(assembler, scratch, value);
    return scratch;
}

static void store_word(Assembler *assembler, X64Operand place, Location value, int scratch) {
    if (is_immediate(value)) {
        x64_emit_with(assembler, X64_SET, 0, place, number_of(value));
    } else {
        const int source = in_some_register(assembler, value, scratch);
        x64_emit(assembler, source >= XMM0 ? X64_FSTORE : X64_STORE, source, place);
    }
}

void x64_move(Assembler *assembler, Location to, Location from) {
    if (to.kind == IN_REGISTER) {
        move_to_register(assembler, number_of(to), from);
    } else {
        store_word(assembler, x64_operand(assembler, to), from, FLOAT_SCRATCH);
    }
}

// ---- Memory ---------------------------------------------------------------------------------

X64Operand x64_place(const Operation *operation) {
    const Node *node = operation->node;
    const int base = number_of(operation->in[0]);
    return operation->in[1].kind == IN_CONSTANT
               ? x64_at(base, node->offset)
               : x64_indexed(base, number_of(operation->in[1]), node->width, node->offset);
}

static void load(Assembler *assembler, const Operation *operation) {
    static const X64Opcode by_width[] = {
        [1] = X64_LOAD_8, [2] = X64_LOAD_16, [4] = X64_LOAD_32, [8] = X64_LOAD};
    x64_emit(assembler,
             location_is_float(operation->out) ? X64_FLOAD : by_width[operation->node->width],
             number_of(operation->out), x64_place(operation));
}

static void store(Assembler *assembler, const Operation *operation) {
    static const X64Opcode by_width[] = {[1] = X64_STORE_8, [2] = X64_STORE_16, [4] = X64_STORE_32};
    const Location value = operation->in[2];
    const size_t width = operation->node->width;
    if (width == sizeof(uint64_t)) {
        store_word(assembler, x64_place(operation), value, SCRATCH);
    } else if (width == sizeof(uint32_t) && value.kind == IN_CONSTANT) {
        x64_emit_with(assembler, X64_SET_32, 0, x64_place(operation), number_of(value));
    } else {
        const int source = in_some_register(assembler, value, SCRATCH);
        x64_emit(assembler, by_width[width], source, x64_place(operation));
    }
}

// ---- Arithmetic -----------------------------------------------------------------------------

// The processor's instructions replace their first operand, so `out = a op b` may take moves.
static void binary(Assembler *assembler, const Operation *operation, X64Opcode opcode) {
    Location a = operation->in[0];
    Location b = operation->in[1];
    int work = number_of(operation->out);
    if (location_same(operation->out, b) && node_is(operation->node, COMMUTES)) {
        b = a;
        a = operation->out;
    } else if (location_same(operation->out, b)) {
        work = work >= XMM0 ? FLOAT_SCRATCH : SCRATCH;
    }
    move_to_register(assembler, work, a);
    x64_emit(assembler, opcode, work, x64_operand(assembler, b));
    x64_move(assembler, operation->out, in_register(work));
}

static void binary_or_immediate(Assembler *assembler, const Operation *operation, X64Opcode opcode,
                                X64Opcode with_immediate) {
    if (!is_immediate(operation->in[1])) {
        binary(assembler, operation, opcode);
        return;
    }
    x64_move(assembler, operation->out, operation->in[0]);
    x64_emit_with(assembler, with_immediate, 0, x64_operand(assembler, operation->out),
                  number_of(operation->in[1]));
}

static void add(Assembler *assembler, const Operation *operation) {
    const int out = number_of(operation->out);
    const int a = number_of(operation->in[0]);
    const Location b = operation->in[1];
    if (out != a && is_immediate(b)) {
        x64_emit(assembler, X64_LEA, out, x64_at(a, number_of(b)));
    } else if (out != a && b.kind == IN_REGISTER) {
        x64_emit(assembler, X64_LEA, out, x64_indexed(a, number_of(b), 1, 0));
    } else if (out != a && b.kind == IN_CONSTANT) {
        x64_set(assembler, out, (uint64_t)b.number);
        x64_emit(assembler, X64_ADD, out, x64_register(a));
    } else {
        binary_or_immediate(assembler, operation, X64_ADD, X64_ADD_I);
    }
}

static void multiply(Assembler *assembler, const Operation *operation) {
    if (is_immediate(operation->in[1])) {
        x64_emit_with(assembler, X64_IMUL_I, number_of(operation->out),
                      x64_operand(assembler, operation->in[0]), number_of(operation->in[1]));
    } else {
        binary(assembler, operation, X64_IMUL);
    }
}

// These work on RDX and RAX together.
static void multiply_or_divide_wide(Assembler *assembler, const Operation *operation) {
    const IrOp op = (IrOp)operation->node->op;
    move_to_register(assembler, RAX, operation->in[0]);
    if (op != IR_MUL_HIGH) {
        x64_spread_sign(assembler);
    }
    x64_emit(assembler, op == IR_MUL_HIGH ? X64_IMUL_WIDE : X64_IDIV, 0,
             x64_operand(assembler, operation->in[1]));
    x64_move(assembler, operation->out, in_register(op == IR_DIV ? RAX : RDX));
}

static void shift(Assembler *assembler, const Operation *operation, X64Opcode by_cl,
                  X64Opcode by_immediate) {
    const Location count = operation->in[1];
    if (count.kind == IN_CONSTANT) {
        x64_move(assembler, operation->out, operation->in[0]);
        x64_emit_with(assembler, by_immediate, 0, x64_operand(assembler, operation->out),
                      (int32_t)(count.number & 63));
        return;
    }
    const int work = number_of(operation->out) == RCX ? SCRATCH : number_of(operation->out);
    move_to_register(assembler, RCX, count);
    move_to_register(assembler, work, operation->in[0]);
    x64_emit(assembler, by_cl, 0, x64_register(work));
    x64_move(assembler, operation->out, in_register(work));
}

static void change_sign(Assembler *assembler, const Operation *operation, X64Opcode opcode,
                        uint64_t mask) {
    x64_emit(assembler, X64_FLOAD, FLOAT_SCRATCH, x64_pooled(assembler, mask));
    x64_move(assembler, operation->out, operation->in[0]);
    x64_emit(assembler, opcode, number_of(operation->out), x64_register(FLOAT_SCRATCH));
}

// An instruction that writes only the low half of a float register waits for the rest of it. So
// each of these first writes all of its result's register.
static void convert(Assembler *assembler, const Operation *operation) {
    const int out = number_of(operation->out);
    const X64Operand in = x64_operand(assembler, operation->in[0]);
    const IrOp op = (IrOp)operation->node->op;
    if (op == IR_INT_TO_FLOAT) {
        x64_emit(assembler, X64_FXOR, out, x64_register(out));
        x64_emit(assembler, X64_FROM_INT, out, in);
        return;
    }
    const int work = op == IR_TO_SINGLE ? FLOAT_SCRATCH : out;
    move_to_register(assembler, work, operation->in[0]);
    if (op == IR_FFLOOR || op == IR_FCEIL) {
        x64_emit_with(assembler, X64_FROUND, work, x64_register(work),
                      op == IR_FFLOOR ? ROUND_DOWN : ROUND_UP);
    } else if (op == IR_TO_SINGLE) {
        x64_emit(assembler, X64_TO_SINGLE, work, x64_register(work));
        x64_emit(assembler, X64_FROM_XMM_32, work, x64_register(out));
    } else if (op != IR_AS_FLOAT) {
        x64_emit(assembler, op == IR_FSQRT ? X64_FSQRT : X64_FROM_SINGLE, work, x64_register(work));
    }
}

// ---- Tests ----------------------------------------------------------------------------------

static void compare(Assembler *assembler, int a, Location b) {
    if (b.kind == IN_CONSTANT && b.number == 0) {
        x64_emit(assembler, X64_TEST, a, x64_register(a));
    } else if (is_immediate(b)) {
        x64_emit_with(assembler, X64_CMP_I, 0, x64_register(a), number_of(b));
    } else {
        x64_emit(assembler, X64_CMP, a, x64_operand(assembler, b));
    }
}

// NaN sets the flags for "below", so `a < b` is tested as "b is above a".
static X64Condition test_floats(Assembler *assembler, Condition condition, int a, Location b) {
    if (condition == IF_FLOAT_EQUAL) {
        move_to_register(assembler, FLOAT_SCRATCH, b);
        x64_emit_with(assembler, X64_FMASK, FLOAT_SCRATCH, x64_register(a), MASK_IF_EQUAL);
        move_to_register(assembler, SCRATCH, in_register(FLOAT_SCRATCH));
        x64_emit(assembler, X64_TEST, SCRATCH, x64_register(SCRATCH));
        return CC_NE;
    }
    x64_emit(assembler, X64_FCOMPARE, in_some_register(assembler, b, FLOAT_SCRATCH),
             x64_register(a));
    return condition == IF_FLOAT_LESS ? CC_A : condition == IF_FLOAT_AT_MOST ? CC_AE : CC_NP;
}

// For the first condition of each pair.
static X64Condition test_plainly(Assembler *assembler, Condition condition, int a, Location b) {
    static const X64Condition orders[] = {[IF_EQUAL] = CC_E,
                                          [IF_LESS] = CC_L,
                                          [IF_GREATER] = CC_G,
                                          [IF_BELOW] = CC_B,
                                          [IF_ABOVE] = CC_A};
    if (condition_is_on_floats(condition)) {
        return test_floats(assembler, condition, a, b);
    }
    switch (condition) {
    case IF_DISJOINT:
        if (is_immediate(b)) {
            x64_emit_with(assembler, X64_TEST_I, 0, x64_register(a), number_of(b));
        } else {
            x64_emit(assembler, X64_TEST, a, x64_operand(assembler, b));
        }
        return CC_E;
    case IF_FITS:
        x64_emit_with(assembler, X64_IMUL_I, SCRATCH, x64_register(a), 1 << SPARE_BITS);
        return CC_NO;
    case IF_PRODUCT_FITS:
        move_to_register(assembler, SCRATCH, b);
        x64_emit_with(assembler, X64_SHL_I, 0, x64_register(SCRATCH), SPARE_BITS);
        x64_emit(assembler, X64_IMUL, SCRATCH, x64_register(a));
        return CC_NO;
    default:
        compare(assembler, a, b);
        return orders[condition];
    }
}

X64Condition x64_test(Assembler *assembler, const Operation *operation) {
    const unsigned is_negated = operation->node->condition & 1U;
    return test_plainly(assembler, (Condition)(operation->node->condition - is_negated),
                        number_of(operation->in[0]), operation->in[1]) ^
           is_negated;
}

static void choose(Assembler *assembler, const Operation *operation) {
    const X64Condition holds = x64_test(assembler, operation);
    const int out = number_of(operation->out);
    const bool has_first = location_same(operation->out, operation->in[2]);
    move_to_register(assembler, out, operation->in[has_first ? 2 : 3]);
    x64_move_if(assembler, holds ^ has_first, out,
                x64_operand(assembler, operation->in[has_first ? 3 : 2]));
}

// ---- Any of them ----------------------------------------------------------------------------

void x64_compute(Assembler *assembler, const Operation *operation) {
    const int out = number_of(operation->out);
    // clang-format off
    switch ((IrOp)operation->node->op) {
    case IR_ADD:    add(assembler, operation); break;
    case IR_SUB:    binary_or_immediate(assembler, operation, X64_SUB, X64_SUB_I); break;
    case IR_AND:    binary_or_immediate(assembler, operation, X64_AND, X64_AND_I); break;
    case IR_OR:     binary_or_immediate(assembler, operation, X64_OR, X64_OR_I); break;
    case IR_XOR:    binary_or_immediate(assembler, operation, X64_XOR, X64_XOR_I); break;
    case IR_MUL:    multiply(assembler, operation); break;
    case IR_MUL_HIGH:
    case IR_DIV:
    case IR_MOD:    multiply_or_divide_wide(assembler, operation); break;
    case IR_SHL:    shift(assembler, operation, X64_SHL, X64_SHL_I); break;
    case IR_SHR:    shift(assembler, operation, X64_SHR, X64_SHR_I); break;
    case IR_SAR:    shift(assembler, operation, X64_SAR, X64_SAR_I); break;
    case IR_SELECT: choose(assembler, operation); break;
    case IR_FADD:   binary(assembler, operation, X64_FADD); break;
    case IR_FSUB:   binary(assembler, operation, X64_FSUB); break;
    case IR_FMUL:   binary(assembler, operation, X64_FMUL); break;
    case IR_FDIV:   binary(assembler, operation, X64_FDIV); break;
    case IR_SADD:   binary(assembler, operation, X64_SADD); break;
    case IR_SSUB:   binary(assembler, operation, X64_SSUB); break;
    case IR_SMUL:   binary(assembler, operation, X64_SMUL); break;
    case IR_SDIV:   binary(assembler, operation, X64_SDIV); break;
    case IR_FNEG:   change_sign(assembler, operation, X64_FXOR, SIGN_BIT); break;
    case IR_FABS:   change_sign(assembler, operation, X64_FAND, ~SIGN_BIT); break;
    case IR_LOAD:   load(assembler, operation); break;
    case IR_STORE:  store(assembler, operation); break;
    // clang-format on
    case IR_WRAP:
        x64_emit(assembler, X64_EXTEND_32, out, x64_operand(assembler, operation->in[0]));
        break;
    case IR_FLOAT_TO_INT:
        x64_emit(assembler, X64_TO_INT, out, x64_operand(assembler, operation->in[0]));
        break;
    case IR_STACK_POINTER:
        move_to_register(assembler, out, in_register(RSP));
        break;
    default:
        convert(assembler, operation);
    }
}

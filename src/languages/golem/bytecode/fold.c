#include "languages/golem/bytecode/fold.h"

#include <math.h>

enum {
    SHIFT_MASK = 31
};

static bool give_int(Constant *result, int64_t number) {
    *result = (Constant){.kind = GVM_INT, .integer = (int32_t)(uint32_t)number};
    return true;
}

static bool give_float(Constant *result, double number) {
    *result = (Constant){.kind = GVM_FLOAT, .number = number};
    return fpclassify(number) != FP_SUBNORMAL;
}

static bool give_bool(Constant *result, bool truth) {
    *result = (Constant){.kind = GVM_BOOL, .truth = truth};
    return true;
}

static bool fold_ints(Opcode opcode, int64_t a, int64_t b, Constant *result) {
    switch (opcode) {
    case GOLEM_IADD:
        return give_int(result, a + b);
    case GOLEM_ISUB:
        return give_int(result, a - b);
    case GOLEM_IMUL:
        return give_int(result, a * b);
    case GOLEM_IDIV:
        return b != 0 && give_int(result, a / b);
    case GOLEM_MOD:
        return b != 0 && give_int(result, a % b);
    case GOLEM_BIT_L:
        return give_int(result, (uint32_t)a << (b & SHIFT_MASK));
    case GOLEM_BIT_R:
        return give_int(result, a >> (b & SHIFT_MASK));
    case GOLEM_BIT_AND:
        return give_int(result, a & b);
    case GOLEM_BIT_OR:
        return give_int(result, a | b);
    case GOLEM_BIT_XOR:
        return give_int(result, a ^ b);
    case GOLEM_BIT_NOT:
        return give_int(result, ~a);
    case GOLEM_IMINUS:
        return give_int(result, -a);
    case GOLEM_I2F:
        return give_float(result, (double)a);
    case GOLEM_IEQ:
    case GOLEM_INE:
        return give_bool(result, (a == b) == (opcode == GOLEM_IEQ));
    case GOLEM_ILT:
    case GOLEM_IGE:
        return give_bool(result, (a < b) == (opcode == GOLEM_ILT));
    case GOLEM_IGT:
    case GOLEM_ILE:
        return give_bool(result, (a > b) == (opcode == GOLEM_IGT));
    default:
        return false;
    }
}

static bool fold_floats(Opcode opcode, double a, double b, Constant *result) {
    switch (opcode) {
    case GOLEM_FADD:
        return give_float(result, a + b);
    case GOLEM_FSUB:
        return give_float(result, a - b);
    case GOLEM_FMUL:
        return give_float(result, a * b);
    case GOLEM_FDIV:
        return b != 0 && give_float(result, a / b);
    case GOLEM_FMINUS:
        return give_float(result, -a);
    case GOLEM_F2I:
        return fabs(a) <= INT32_MAX && give_int(result, (int64_t)a);
    case GOLEM_FEQ:
    case GOLEM_FNE:
        return give_bool(result, (a == b) == (opcode == GOLEM_FEQ));
    case GOLEM_FLT:
        return give_bool(result, a < b);
    case GOLEM_FGT:
        return give_bool(result, a > b);
    case GOLEM_FLE:
        return give_bool(result, a <= b);
    case GOLEM_FGE:
        return give_bool(result, a >= b);
    default:
        return false;
    }
}

static bool fold_bools(Opcode opcode, bool a, bool b, Constant *result) {
    switch (opcode) {
    case GOLEM_NOT:
        return give_bool(result, !a);
    case GOLEM_B2I:
        return give_int(result, a);
    case GOLEM_BEQ:
    case GOLEM_BNE:
        return give_bool(result, (a == b) == (opcode == GOLEM_BEQ));
    case GOLEM_BAND:
        return give_bool(result, a && b);
    case GOLEM_BOR:
        return give_bool(result, a || b);
    default:
        return false;
    }
}

int golem_fold_count(Opcode opcode) {
    bool is_arithmetic = opcode >= GOLEM_IADD && opcode <= GOLEM_B2I;
    bool is_comparison = opcode >= GOLEM_BEQ && opcode <= GOLEM_BOR;
    return is_arithmetic || is_comparison ? golem_instruction_info(opcode)->pops : 0;
}

bool golem_fold(Opcode opcode, const Constant *operands, Constant *result) {
    Constant a = operands[0];
    Constant b = operands[golem_fold_count(opcode) - 1];
    if (a.kind != b.kind) {
        return false;
    }
    switch (a.kind) {
    case GVM_INT:
        return fold_ints(opcode, a.integer, b.integer, result);
    case GVM_FLOAT:
        return fold_floats(opcode, a.number, b.number, result);
    case GVM_BOOL:
        return fold_bools(opcode, a.truth, b.truth, result);
    default:
        return false;
    }
}

bool golem_same_constant(Constant left, Constant right) {
    if (left.kind != right.kind) {
        return false;
    }
    switch (left.kind) {
    case GVM_INT:
        return left.integer == right.integer;
    case GVM_FLOAT:
        return left.number == right.number && !signbit(left.number) == !signbit(right.number);
    case GVM_BOOL:
        return left.truth == right.truth;
    default:
        return false;
    }
}

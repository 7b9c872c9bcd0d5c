// The cases that the arithmetic, logic and comparison instructions cover by themselves.
#include "runtime/arithmetic.h"

#include "runtime/foreign.h"
#include "runtime/operation.h"
#include "runtime/sequence.h"
#include "runtime/string.h"

#include <float.h>

// ---- Numbers --------------------------------------------------------------------------------

bool arithmetic_on_ints(gvm_opcode opcode, int64_t a, int64_t b, int shift_mask, int64_t *result) {
    return int_operation(opcode, a, b, shift_mask, result);
}

// A float is a whole number of 53 bits times a power of two, so this is long division, by as many
// bits at a time as a word has to spare. The C library may well take one.
double float_remainder(double a, double b) {
    enum {
        FRACTION_BITS = DBL_MANT_DIG - 1,
        SPARE_BITS = 64 - DBL_MANT_DIG
    };
    if (!(isless(fabs(a), INFINITY) && isgreater(fabs(b), DBL_MIN / DBL_EPSILON))) {
        return fmod(a, b);
    }
    if (fabs(a) < fabs(b)) {
        return a;
    }
    const uint64_t hidden_bit = UINT64_C(1) << FRACTION_BITS;
    const uint64_t left = value_from_float(fabs(a)).bits;
    const uint64_t right = value_from_float(fabs(b)).bits;
    const uint64_t divisor = hidden_bit | (right % hidden_bit);
    uint64_t rest = hidden_bit | (left % hidden_bit);
    uint64_t shift = (left >> FRACTION_BITS) - (right >> FRACTION_BITS);
    for (; shift > SPARE_BITS; shift -= SPARE_BITS) {
        rest = (rest << SPARE_BITS) % divisor;
    }
    const Value unit = {((right >> FRACTION_BITS) - FRACTION_BITS) << FRACTION_BITS};
    return copysign((double)(int64_t)((rest << shift) % divisor) * value_float(unit), a);
}

static gvm_status on_ints(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result) {
    int64_t number;
    if (!value_is_int(operands[0]) || !value_is_int(operands[1]) ||
        !arithmetic_on_ints(opcode, value_int(operands[0]), value_int(operands[1]), 63, &number)) {
        return OPERATION_UNCOVERED;
    }
    return gvm_new_int(vm, number, result);
}

static gvm_status on_int32s(gvm_opcode opcode, const Value *operands, Value *result) {
    int64_t number;
    if (!value_is_int(operands[0]) || !value_is_int(operands[1]) ||
        !arithmetic_on_ints(opcode, (int32_t)value_int(operands[0]),
                            (int32_t)value_int(operands[1]), 31, &number)) {
        return OPERATION_UNCOVERED;
    }
    *result = value_from_small((int32_t)number);
    return GVM_OK;
}

static double float_result(gvm_opcode opcode, double a, double b) {
    switch (opcode) {
    case GVM_OP_ADD:
    case GVM_OP_FADD:
        return a + b;
    case GVM_OP_SUB:
    case GVM_OP_FSUB:
        return a - b;
    case GVM_OP_MUL:
    case GVM_OP_FMUL:
        return a * b;
    case GVM_OP_DIV:
    case GVM_OP_FDIV:
        return a / b;
    default:
        return float_remainder(a, b);
    }
}

static gvm_status covered_if(bool covered, Value value, Value *result) {
    if (!covered) {
        return OPERATION_UNCOVERED;
    }
    *result = value;
    return GVM_OK;
}

static gvm_status on_numbers(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result) {
    const Value a = operands[0];
    const Value b = operands[1];
    if (!value_is_number(a) || !value_is_number(b) || (value_is_int(a) && value_is_int(b))) {
        return on_ints(vm, opcode, operands, result);
    }
    *result = value_from_foreign_float(float_result(opcode, value_number(a), value_number(b)));
    return GVM_OK;
}

// ---- Comparing ------------------------------------------------------------------------------

static Order order_of(bool less, bool equal, bool greater) {
    return less ? ORDER_LESS : equal ? ORDER_EQUAL : greater ? ORDER_GREATER : ORDER_NONE;
}

// By exact value, though the int may have no exact float.
static Order compare_mixed(int64_t a, double b) {
    const double rounded = (double)a;
    if (rounded != b) {
        return order_of(isless(rounded, b), false, isgreater(rounded, b));
    }
    return b >= 0x1p63 ? ORDER_LESS : order_of(a < (int64_t)b, a == (int64_t)b, true);
}

static Order compare_numbers(Value a, Value b) {
    if (value_is_int(a) && value_is_int(b)) {
        return order_of(value_int(a) < value_int(b), value_int(a) == value_int(b), true);
    }
    if (value_is_int(a)) {
        return compare_mixed(value_int(a), value_float(b));
    }
    if (value_is_int(b)) {
        const Order mirrored = compare_mixed(value_int(b), value_float(a));
        return order_of(mirrored == ORDER_GREATER, mirrored == ORDER_EQUAL, mirrored == ORDER_LESS);
    }
    return order_of(isless(value_float(a), value_float(b)), value_float(a) == value_float(b),
                    isgreater(value_float(a), value_float(b)));
}

Order arithmetic_order(gvm_vm *vm, Value a, Value b, bool only_equality) {
    if (!value_is_string(a)) {
        return compare_numbers(a, b);
    }
    const int sign = only_equality ? !string_equal(vm, value_string(a), value_string(b))
                                   : string_compare(vm, value_string(a), value_string(b));
    return order_of(sign < 0, sign == 0, true);
}

static const uint8_t ACCEPTED[OPCODE_COUNT] = {
    [GVM_OP_EQ] = ORDER_EQUAL,
    [GVM_OP_IEQ] = ORDER_EQUAL,
    [GVM_OP_FEQ] = ORDER_EQUAL,
    [GVM_OP_NE] = ORDER_LESS | ORDER_GREATER | ORDER_NONE,
    [GVM_OP_INE] = ORDER_LESS | ORDER_GREATER,
    [GVM_OP_FNE] = ORDER_LESS | ORDER_GREATER | ORDER_NONE,
    [GVM_OP_LT] = ORDER_LESS,
    [GVM_OP_ILT] = ORDER_LESS,
    [GVM_OP_FLT] = ORDER_LESS,
    [GVM_OP_LE] = ORDER_LESS | ORDER_EQUAL,
    [GVM_OP_ILE] = ORDER_LESS | ORDER_EQUAL,
    [GVM_OP_FLE] = ORDER_LESS | ORDER_EQUAL,
    [GVM_OP_GT] = ORDER_GREATER,
    [GVM_OP_IGT] = ORDER_GREATER,
    [GVM_OP_FGT] = ORDER_GREATER,
    [GVM_OP_GE] = ORDER_GREATER | ORDER_EQUAL,
    [GVM_OP_IGE] = ORDER_GREATER | ORDER_EQUAL,
    [GVM_OP_FGE] = ORDER_GREATER | ORDER_EQUAL,
};

unsigned comparison_orders(gvm_opcode opcode) {
    return ACCEPTED[opcode];
}

static gvm_status compare(gvm_vm *vm, gvm_opcode opcode, Value a, Value b, Value *result) {
    if (!(value_is_number(a) && value_is_number(b)) &&
        !(value_is_string(a) && value_is_string(b))) {
        return OPERATION_UNCOVERED;
    }
    *result = value_from_bool(ACCEPTED[opcode] & arithmetic_order(vm, a, b, false));
    return GVM_OK;
}

static gvm_status test_equality(gvm_vm *vm, gvm_opcode opcode, const Value *operands,
                                Value *result) {
    const Value a = operands[0];
    const Value b = operands[1];
    bool equal = value_same(a, b);
    if (value_is_string(a) && value_is_string(b)) {
        equal = equal || string_equal(vm, value_string(a), value_string(b));
    } else if (value_is_number(a) && value_is_number(b)) {
        equal = compare_numbers(a, b) == ORDER_EQUAL;
    } else if (foreign_supports(vm, a, GVM_EQUAL) && gvm_kind_of(b) == GVM_FOREIGN) {
        Value answer;
        GVM_TRY(gvm_operate(vm, gvm_type_of(vm, a), GVM_EQUAL, 2, operands, &answer));
        equal = value_is_true(answer);
    }
    *result = value_from_bool(equal == (opcode == GVM_OP_EQ));
    return GVM_OK;
}

// ---- By instruction -------------------------------------------------------------------------

static gvm_status on_one(gvm_vm *vm, gvm_opcode opcode, Value a, Value *result) {
    const double number = value_float(a);
    switch (opcode) {
    case GVM_OP_NEG:
    case GVM_OP_FNEG:
        if (opcode == GVM_OP_NEG && value_is_int(a)) {
            return gvm_new_int(vm, (int64_t)(0 - (uint64_t)value_int(a)), result);
        }
        return covered_if(value_is_float(a), value_from_foreign_float(-number), result);
    case GVM_OP_FSQRT:
        return covered_if(value_is_float(a), value_from_foreign_float(sqrt(number)), result);
    case GVM_OP_SQRT:
        return value_is_number(a)
                   ? covered_if(true, value_from_foreign_float(sqrt(value_number(a))), result)
                   : OPERATION_UNCOVERED;
    case GVM_OP_FLOAT_TO_INT:
        return covered_if(value_is_float(a), value_from_small(saturate_to_int32(number)), result);
    case GVM_OP_INT_TO_FLOAT:
        return value_is_int(a) ? covered_if(true, value_from_float(value_number(a)), result)
                               : OPERATION_UNCOVERED;
    case GVM_OP_NOT:
        return covered_if(value_is_bool(a), value_from_bool(!value_is_true(a)), result);
    case GVM_OP_JUMP_IF_TRUE:
    case GVM_OP_JUMP_IF_FALSE:
        return covered_if(value_is_bool(a), a, result);
    case GVM_OP_TO_TEXT:
        return gvm_to_text(vm, a, result);
    default:
        return OPERATION_UNCOVERED;
    }
}

static gvm_status add(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result) {
    const Value a = operands[0];
    if (opcode == GVM_OP_ADD_ASSIGN && value_is_array(a)) {
        GVM_TRY(sequence_append(vm, value_sequence(a), operands[1]));
        *result = a;
        return GVM_OK;
    }
    return on_numbers(vm, GVM_OP_ADD, operands, result);
}

static bool is_between(gvm_opcode opcode, gvm_opcode first, gvm_opcode last) {
    return opcode >= first && opcode <= last;
}

gvm_status arithmetic_perform(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result) {
    const Value a = operands[0];
    if (operation_operand_count(opcode) == 1) {
        return on_one(vm, opcode, a, result);
    }
    const Value b = operands[1];
    if (is_between(opcode, GVM_OP_ADD, GVM_OP_ADD_ASSIGN)) {
        return add(vm, opcode, operands, result);
    }
    if (is_between(opcode, GVM_OP_SUB, GVM_OP_MOD)) {
        return on_numbers(vm, opcode, operands, result);
    }
    if (is_between(opcode, GVM_OP_BIT_AND, GVM_OP_SHR)) {
        return on_ints(vm, opcode, operands, result);
    }
    if (is_between(opcode, GVM_OP_EQ, GVM_OP_NE)) {
        return test_equality(vm, opcode, operands, result);
    }
    if (is_between(opcode, GVM_OP_AND, GVM_OP_OR)) {
        const Value both = {opcode == GVM_OP_AND ? a.bits & b.bits : a.bits | b.bits};
        return covered_if(value_is_bool(a) && value_is_bool(b), both, result);
    }
    if (is_between(opcode, GVM_OP_IADD, GVM_OP_ISHR)) {
        return on_int32s(opcode, operands, result);
    }
    if ((is_between(opcode, GVM_OP_IEQ, GVM_OP_IGE) && !(value_is_int(a) && value_is_int(b))) ||
        (is_between(opcode, GVM_OP_FADD, GVM_OP_FGE) &&
         !(value_is_float(a) && value_is_float(b)))) {
        return OPERATION_UNCOVERED;
    }
    return ACCEPTED[opcode] ? compare(vm, opcode, a, b, result)
                            : on_numbers(vm, opcode, operands, result);
}

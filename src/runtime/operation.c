// What happens to operands that an instruction does not cover: fallbacks, pluggable types, errors.
#include "runtime/operation.h"

#include "base/text.h"
#include "runtime/class.h"
#include "runtime/foreign.h"
#include "runtime/sequence.h"
#include "runtime/string.h"

typedef enum Family {
    FAMILY_OPERATOR, // `word` is its symbol.
    FAMILY_EXPECTS,  // `word` is what its container or only operand must be.
    FAMILY_READ,
    FAMILY_WRITE
} Family;

typedef struct Rule {
    Family family;
    const char *word;
    gvm_operation operation; // What a pluggable type does for it; GVM_NEW for nothing.
    bool is_access;
    uint8_t container; // Which operand that is.
} Rule;

#define SEQUENCE "an array or bytes"

static const Rule RULES[OPCODE_COUNT] = {
    [GVM_OP_ADD] = {FAMILY_OPERATOR, "+", GVM_ADD, false, 0},
    [GVM_OP_ADD_ASSIGN] = {FAMILY_OPERATOR, "+=", GVM_ADD, false, 0},
    [GVM_OP_SUB] = {FAMILY_OPERATOR, "-", GVM_SUBTRACT, false, 0},
    [GVM_OP_MUL] = {FAMILY_OPERATOR, "*", GVM_MULTIPLY, false, 0},
    [GVM_OP_DIV] = {FAMILY_OPERATOR, "/", GVM_DIVIDE, false, 0},
    [GVM_OP_MOD] = {FAMILY_OPERATOR, "%", GVM_REMAINDER, false, 0},
    [GVM_OP_NEG] = {FAMILY_EXPECTS, "a number", GVM_NEGATE, false, 0},
    [GVM_OP_BIT_AND] = {FAMILY_OPERATOR, "&", GVM_NEW, false, 0},
    [GVM_OP_BIT_OR] = {FAMILY_OPERATOR, "|", GVM_NEW, false, 0},
    [GVM_OP_BIT_XOR] = {FAMILY_OPERATOR, "^", GVM_NEW, false, 0},
    [GVM_OP_SHL] = {FAMILY_OPERATOR, "<<", GVM_NEW, false, 0},
    [GVM_OP_SHR] = {FAMILY_OPERATOR, ">>", GVM_NEW, false, 0},
    [GVM_OP_LT] = {FAMILY_OPERATOR, "<", GVM_LESS, false, 0},
    [GVM_OP_LE] = {FAMILY_OPERATOR, "<=", GVM_LESS_OR_EQUAL, false, 0},
    [GVM_OP_GT] = {FAMILY_OPERATOR, ">", GVM_GREATER, false, 0},
    [GVM_OP_GE] = {FAMILY_OPERATOR, ">=", GVM_GREATER_OR_EQUAL, false, 0},
    [GVM_OP_NOT] = {FAMILY_EXPECTS, "a bool", GVM_NOT, false, 0},
    [GVM_OP_AND] = {FAMILY_OPERATOR, "and", GVM_AND, false, 0},
    [GVM_OP_OR] = {FAMILY_OPERATOR, "or", GVM_OR, false, 0},
    [GVM_OP_IADD] = {FAMILY_OPERATOR, "integer +", GVM_ADD, false, 0},
    [GVM_OP_ISUB] = {FAMILY_OPERATOR, "integer -", GVM_SUBTRACT, false, 0},
    [GVM_OP_IMUL] = {FAMILY_OPERATOR, "integer *", GVM_MULTIPLY, false, 0},
    [GVM_OP_IDIV] = {FAMILY_OPERATOR, "integer /", GVM_DIVIDE, false, 0},
    [GVM_OP_IMOD] = {FAMILY_OPERATOR, "integer %", GVM_REMAINDER, false, 0},
    [GVM_OP_ISHL] = {FAMILY_OPERATOR, "<<", GVM_NEW, false, 0},
    [GVM_OP_ISHR] = {FAMILY_OPERATOR, ">>", GVM_NEW, false, 0},
    [GVM_OP_IEQ] = {FAMILY_OPERATOR, "integer =", GVM_NEW, false, 0},
    [GVM_OP_INE] = {FAMILY_OPERATOR, "integer !=", GVM_NEW, false, 0},
    [GVM_OP_ILT] = {FAMILY_OPERATOR, "integer <", GVM_LESS, false, 0},
    [GVM_OP_ILE] = {FAMILY_OPERATOR, "integer <=", GVM_LESS_OR_EQUAL, false, 0},
    [GVM_OP_IGT] = {FAMILY_OPERATOR, "integer >", GVM_GREATER, false, 0},
    [GVM_OP_IGE] = {FAMILY_OPERATOR, "integer >=", GVM_GREATER_OR_EQUAL, false, 0},
    [GVM_OP_INT_TO_FLOAT] = {FAMILY_EXPECTS, "an int", GVM_NEW, false, 0},
    [GVM_OP_FADD] = {FAMILY_OPERATOR, "float +", GVM_ADD, false, 0},
    [GVM_OP_FSUB] = {FAMILY_OPERATOR, "float -", GVM_SUBTRACT, false, 0},
    [GVM_OP_FMUL] = {FAMILY_OPERATOR, "float *", GVM_MULTIPLY, false, 0},
    [GVM_OP_FDIV] = {FAMILY_OPERATOR, "float /", GVM_DIVIDE, false, 0},
    [GVM_OP_FNEG] = {FAMILY_EXPECTS, "a float", GVM_NEGATE, false, 0},
    [GVM_OP_FSQRT] = {FAMILY_EXPECTS, "a float", GVM_NEW, false, 0},
    [GVM_OP_SQRT] = {FAMILY_EXPECTS, "a number", GVM_NEW, false, 0},
    [GVM_OP_FEQ] = {FAMILY_OPERATOR, "float =", GVM_NEW, false, 0},
    [GVM_OP_FNE] = {FAMILY_OPERATOR, "float !=", GVM_NEW, false, 0},
    [GVM_OP_FLT] = {FAMILY_OPERATOR, "float <", GVM_LESS, false, 0},
    [GVM_OP_FLE] = {FAMILY_OPERATOR, "float <=", GVM_LESS_OR_EQUAL, false, 0},
    [GVM_OP_FGT] = {FAMILY_OPERATOR, "float >", GVM_GREATER, false, 0},
    [GVM_OP_FGE] = {FAMILY_OPERATOR, "float >=", GVM_GREATER_OR_EQUAL, false, 0},
    [GVM_OP_FLOAT_TO_INT] = {FAMILY_EXPECTS, "a float", GVM_NEW, false, 0},
    [GVM_OP_JUMP_IF_TRUE] = {FAMILY_EXPECTS, "a bool as the condition", GVM_NEW, false, 0},
    [GVM_OP_JUMP_IF_FALSE] = {FAMILY_EXPECTS, "a bool as the condition", GVM_NEW, false, 0},
    [GVM_OP_LOAD_BOX] = {FAMILY_EXPECTS, "a box", GVM_NEW, true, 0},
    [GVM_OP_STORE_BOX] = {FAMILY_EXPECTS, "a box", GVM_NEW, true, 1},
    [GVM_OP_LENGTH] = {FAMILY_EXPECTS, SEQUENCE, GVM_NEW, true, 0},
    [GVM_OP_APPEND] = {FAMILY_OPERATOR, "append", GVM_NEW, true, 0},
    [GVM_OP_WITH_APPENDED] = {FAMILY_OPERATOR, "append", GVM_NEW, true, 0},
    [GVM_OP_WITH_JOINED] = {FAMILY_OPERATOR, "join", GVM_NEW, true, 0},
    [GVM_OP_GET_FIELD] = {FAMILY_READ, "read", GVM_GET, true, 0},
    [GVM_OP_GET_INDEX] = {FAMILY_READ, "read", GVM_GET, true, 0},
    [GVM_OP_GET_ELEMENT] = {FAMILY_READ, "read", GVM_GET, true, 0},
    [GVM_OP_CODE_POINT] = {FAMILY_READ, "read", GVM_NEW, true, 0},
    [GVM_OP_GET_SLOT] = {FAMILY_READ, "read", GVM_NEW, true, 0},
    [GVM_OP_SET_FIELD] = {FAMILY_WRITE, "set", GVM_SET, true, 0},
    [GVM_OP_SET_INDEX] = {FAMILY_WRITE, "set", GVM_SET, true, 0},
    [GVM_OP_SET_ELEMENT] = {FAMILY_WRITE, "set", GVM_SET, true, 0},
    [GVM_OP_WITH_ELEMENT] = {FAMILY_WRITE, "set", GVM_NEW, true, 1},
    [GVM_OP_WITH_SLOT] = {FAMILY_WRITE, "set", GVM_NEW, true, 0},
    [GVM_OP_REMOVE_FIELD] = {FAMILY_WRITE, "remove", GVM_NEW, true, 0},
    [GVM_OP_SET_LENGTH] = {FAMILY_OPERATOR, "set_length", GVM_NEW, true, 0},
    [GVM_OP_NEW_CLASS] = {FAMILY_EXPECTS, "a class", GVM_NEW, true, 0},
    [GVM_OP_ADD_METHOD] = {FAMILY_EXPECTS, "a class", GVM_NEW, true, 0},
    [GVM_OP_SET_INITIALISER] = {FAMILY_EXPECTS, "a class", GVM_NEW, true, 0},
    [GVM_OP_FIND_METHOD] = {FAMILY_EXPECTS, "a class", GVM_NEW, true, 0},
};

size_t operation_operand_count(gvm_opcode opcode) {
    const OpcodeInfo *info = opcode_info(opcode);
    return (size_t)info->pops + (info->operand == OPERAND_NAME || info->operand == OPERAND_COUNT);
}

gvm_operation operation_of_operator(gvm_opcode opcode) {
    return RULES[opcode].family == FAMILY_OPERATOR ? RULES[opcode].operation : GVM_NEW;
}

// ---- Errors ---------------------------------------------------------------------------------

static gvm_status refuse_operands(gvm_vm *vm, const Rule *rule, Value left, Value right) {
    const bool divides = rule->operation == GVM_DIVIDE || rule->operation == GVM_REMAINDER;
    if (divides && value_is_int(left) && value_is_int(right)) {
        return gvm_raise(vm, "division by zero");
    }
    return gvm_raise(vm, "cannot apply '%s' to %s and %s", rule->word, gvm_type_name(vm, left),
                     gvm_type_name(vm, right));
}

static gvm_status refuse_access(gvm_vm *vm, const Rule *rule, Value container, Value key) {
    enum {
        LONGEST_NAME_SHOWN = 80
    };
    const char *type = gvm_type_name(vm, container);
    if (value_is_string(key) && value_string(key)->length <= LONGEST_NAME_SHOWN) {
        return gvm_raise(vm, "cannot %s '%.*s' of %s", rule->word,
                         TEXT_FORMAT(string_text(value_string(key))), type);
    }
    if (!value_is_int(key)) {
        return gvm_raise(vm, "cannot index %s with %s", type, gvm_type_name(vm, key));
    }
    const long long index = value_int(key);
    const size_t length = gvm_length(vm, container);
    const bool has_positions = value_is_sequence(container) || value_is_record(container) ||
                               (value_is_string(container) && rule->family == FAMILY_READ);
    if (has_positions && (index < 0 || (size_t)index >= length)) {
        return gvm_raise(vm, "index %lld is out of range for a length of %zu", index, length);
    }
    return gvm_raise(vm, "cannot %s element %lld of %s that way", rule->word, index, type);
}

static gvm_status refuse(gvm_vm *vm, const Rule *rule, const Value *operands) {
    const Value *subject = &operands[rule->container];
    switch (rule->family) {
    case FAMILY_OPERATOR:
        return refuse_operands(vm, rule, operands[0], operands[1]);
    case FAMILY_EXPECTS:
        return error_expected(vm, rule->word, subject[0]);
    default:
        return refuse_access(vm, rule, subject[0], subject[1]);
    }
}

// ---- Performing -----------------------------------------------------------------------------

gvm_status operation_delegate(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result) {
    const Rule *rule = &RULES[opcode];
    const Value left = operands[0];
    if ((opcode == GVM_OP_ADD || opcode == GVM_OP_ADD_ASSIGN) &&
        (value_is_string(left) || value_is_string(operands[1]))) {
        return string_join_values(vm, left, operands[1], result);
    }
    const gvm_type *type = foreign_type_of(vm, left);
    if (!type || rule->operation == GVM_NEW) {
        return refuse(vm, rule, operands);
    }
    if (rule->operation == GVM_GET) {
        return foreign_get(vm, left, operands[1], result);
    }
    return gvm_operate(vm, type, rule->operation, operation_operand_count(opcode), operands,
                       result);
}

static gvm_status remove_field(gvm_vm *vm, Value object, Value key) {
    return value_is_object(object) && value_is_key(key)
               ? object_remove(vm, value_object(object), key)
               : OPERATION_UNCOVERED;
}

static gvm_status set_length(gvm_vm *vm, Value sequence, Value length) {
    return value_is_sequence(sequence) && value_is_int(length) && value_int(length) >= 0
               ? sequence_resize(vm, value_sequence(sequence), (size_t)value_int(length))
               : OPERATION_UNCOVERED;
}

static gvm_status perform_covered(gvm_vm *vm, gvm_opcode opcode, const Value *operands,
                                  Value *result) {
    if (opcode >= GVM_OP_NEW_CLASS && opcode <= GVM_OP_GET_CLASS) {
        return class_perform(vm, opcode, operands, result);
    }
    if (opcode == GVM_OP_REMOVE_FIELD) {
        return remove_field(vm, operands[0], operands[1]);
    }
    if (opcode == GVM_OP_SET_LENGTH) {
        return set_length(vm, operands[0], operands[1]);
    }
    return RULES[opcode].is_access ? access_perform(vm, opcode, operands, result)
                                   : arithmetic_perform(vm, opcode, operands, result);
}

gvm_status operation_perform(gvm_vm *vm, gvm_opcode opcode, const Native *fallback,
                             const Value *operands, Value *result) {
    Value value = VALUE_UNDEFINED;
    gvm_status status = perform_covered(vm, opcode, operands, &value);
    if (status == OPERATION_UNCOVERED && RULES[opcode].word) {
        status = fallback
                     ? native_call(vm, fallback, operands, operation_operand_count(opcode), &value)
                     : operation_delegate(vm, opcode, operands, &value);
    }
    if (status == GVM_OK) {
        *result = value;
    }
    return status;
}

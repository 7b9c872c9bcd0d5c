#include "engine/interpret/specialise/singles.h"

#include "runtime/operation.h"
#include "runtime/single.h"

static const uint8_t OPS[OPCODE_COUNT] = {
    [GVM_OP_ADD] = OP_SINGLE_ADD,      [GVM_OP_SUB] = OP_SINGLE_SUB,
    [GVM_OP_MUL] = OP_SINGLE_MUL,      [GVM_OP_DIV] = OP_SINGLE_DIV,
    [GVM_OP_LT] = OP_IF_SINGLES,       [GVM_OP_LE] = OP_IF_SINGLES,
    [GVM_OP_GT] = OP_IF_SINGLES,       [GVM_OP_GE] = OP_IF_SINGLES,
    [GVM_OP_EQ] = OP_IF_SINGLES_EQUAL, [GVM_OP_NE] = OP_IF_SINGLES_EQUAL,
};

// The orders of its operand b to its other operand in which the test jumps.
static unsigned jumping_orders(const Site *site) {
    const unsigned unequal = ORDER_LESS | ORDER_GREATER;
    const unsigned all = unequal | ORDER_EQUAL;
    const uint8_t flags = site->pc->flags;
    const unsigned orders = (comparison_orders(site->opcode) ^ (flags & JUMPS_IF_FALSE ? all : 0));
    const bool is_symmetric = !(orders & ORDER_LESS) == !(orders & ORDER_GREATER);
    return ((flags & SWAPPED) && !is_symmetric ? orders ^ unequal : orders) & all;
}

// Whether the instruction's work on floats of this type is as the type has promised.
static bool is_promised(const Site *site, const SingleType *type) {
    const Native *fallback = program_fallback(site->program, site->opcode);
    return OPS[site->opcode] == OP_IF_SINGLES_EQUAL ||
           (fallback && fallback->native->function == type->natives[site->opcode]);
}

Op choose_for_singles(const gvm_vm *vm, const Site *site) {
    Instruction *pc = site->pc;
    const Op op = OPS[site->opcode];
    const Value sample = site->operands[value_is_small(site->operands[0])];
    const SingleType *type = op == OP_GENERIC ? NULL : single_type_of(vm, sample);
    // A constant that is a core float may be a promoted int.
    if (!type || !is_promised(site, type) ||
        ((pc->flags & WITH_CONSTANT) && value_is_float(pc->constant))) {
        return OP_GENERIC;
    }
    if (op < OP_IF_SINGLES) {
        pc->d = immediate_head(sample);
        return op;
    }
    const uint32_t number = (uint16_t)immediate_head(sample);
    if (number > UINT16_MAX >> SINGLE_ORDER_BITS) {
        return OP_GENERIC;
    }
    pc->a = (Register)(number << SINGLE_ORDER_BITS | jumping_orders(site));
    return op;
}

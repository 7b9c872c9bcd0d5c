// Fast paths for operands that go to a module's fallback or to a pluggable type.
#include "engine/interpret/specialise/choose.h"
#include "engine/interpret/specialise/singles.h"
#include "runtime/method_token.h"
#include "runtime/operation.h"

// It reads a method only to call it, with the same value as the receiver: see lower/callees.h.
static bool may_pass_token(const Site *site) {
    const Native *fallback = program_fallback(site->program, site->opcode);
    return site->pc->finds_callee && site->pc->b == site->pc->c && !site->program->stepping &&
           (!fallback || fallback->data == &READS_METHODS_PLAINLY);
}

// Whether it has one or two operands, in their order, and does nothing more than perform itself.
static bool is_short(const Site *site) {
    const uint8_t flags = site->pc->flags;
    return opcode_info(site->opcode)->operand != OPERAND_NAME &&
           opcode_info(site->opcode)->operand != OPERAND_COUNT && site->count <= 2 &&
           !(flags & SWAPPED) && (site->opcode != GVM_OP_NOT || (flags & STORES_RESULT));
}

static Op choose_call(const Site *site) {
    const Native *fallback = program_fallback(site->program, site->opcode);
    const gvm_operation operation = operation_of_operator(site->opcode);
    if (is_short(site) && fallback && fallback->native->arity == (int)site->count) {
        instruction_set_spare(site->pc, (Register)site->opcode);
        return OP_FALLBACK_SHORT;
    }
    if (is_short(site) && !fallback && operation != GVM_NEW) {
        instruction_set_spare(site->pc, (Register)operation);
        return OP_OPERATE;
    }
    return OP_FALLBACK;
}

Op choose_for_fallbacks(gvm_vm *vm, const Site *site, Value result) {
    Instruction *pc = site->pc;
    const Op on_singles = op_is_on_singles(pc->op) ? OP_GENERIC : choose_for_singles(vm, site);
    if (on_singles != OP_GENERIC) {
        return on_singles;
    }
    const bool is_new = pc->op == OP_GENERIC || pc->op == OP_GET_CALLEE;
    Value token;
    if ((pc->op == OP_GET_TOKEN || (is_new && may_pass_token(site))) &&
        heap_pin(vm, result) == GVM_OK &&
        method_token_for(vm, result, site->operands[0], site->operands[1], &token)) {
        pc->constant = token;
        return OP_GET_TOKEN;
    }
    return is_new ? choose_call(site) : OP_GENERIC;
}

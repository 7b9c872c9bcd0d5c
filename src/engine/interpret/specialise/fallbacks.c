// Fast paths for operands that go to a module's fallback or to a pluggable type.
#include "engine/interpret/specialise/choose.h"
#include "engine/interpret/specialise/singles.h"
#include "runtime/method.h"
#include "runtime/operation.h"

enum {
    LONGEST_ARGUMENTS = 256 // In core instructions.
};

// Whether the copy that a pick makes is only compared with undefined, which a token is no more than
// a bound method is.
static bool tests_for_undefined(const CoreInstruction *pick) {
    return pick[1].opcode == GVM_OP_PUSH_UNDEFINED &&
           (pick[2].opcode == GVM_OP_EQ || pick[2].opcode == GVM_OP_NE);
}

// Whether the two values that a get_method leaves go, untouched, to a call_method: nothing on the
// way takes either of them or copies the method, and no jump leaves.
static bool is_called_at_once(const Instruction *pc) {
    const Code *code = code_of(pc);
    const CoreInstruction *items = code->function->code.items;
    const size_t start = instruction_position(pc);
    const size_t depth = items[start].depth + 1U;
    size_t furthest = 0;
    for (size_t i = start + 1; i < code->function->code.count && i < start + LONGEST_ARGUMENTS;
         i++) {
        const CoreInstruction next = items[i];
        const size_t pops = module_stack_effect(code->program->module, next).pops;
        if (next.depth == DEPTH_UNREACHABLE) {
            continue;
        }
        if (next.opcode == GVM_OP_PICK) {
            if (next.depth + 2U == depth + pops && !tests_for_undefined(&items[i])) {
                return false;
            }
        } else if (next.depth < depth + pops) {
            return (next.opcode == GVM_OP_CALL_METHOD || next.opcode == GVM_OP_TAIL_CALL_METHOD) &&
                   next.depth + 2U == depth + pops && furthest <= i;
        }
        if (opcode_info(next.opcode)->operand == OPERAND_LABEL) {
            if ((size_t)next.operand <= start) {
                return false;
            }
            furthest = (size_t)next.operand > furthest ? (size_t)next.operand : furthest;
        }
    }
    return false;
}

static bool may_pass_token(const Site *site) {
    const Native *fallback = program_fallback(site->program, site->opcode);
    return instruction_origin(site->pc)->opcode == GVM_OP_GET_METHOD && !site->program->stepping &&
           (!fallback || fallback->data == &READS_METHODS_PLAINLY) && is_called_at_once(site->pc);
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
    Value token;
    if ((pc->op == OP_GET_TOKEN || (pc->op == OP_GENERIC && may_pass_token(site))) &&
        heap_pin(vm, result) == GVM_OK &&
        method_token_for(vm, result, site->operands[0], site->operands[1], &token)) {
        pc->constant = token;
        return OP_GET_TOKEN;
    }
    return pc->op == OP_GENERIC ? choose_call(site) : OP_GENERIC;
}

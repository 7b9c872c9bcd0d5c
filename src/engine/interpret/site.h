// A register instruction seen as the core instruction that it came from, with its operands fetched.
#ifndef GVM_ENGINE_INTERPRET_SITE_H
#define GVM_ENGINE_INTERPRET_SITE_H

#include "engine/program.h"

typedef struct Site {
    Instruction *pc;
    Program *program;
    gvm_opcode opcode; // get_method counts as get_field.
    int32_t operand;
    uint32_t count; // Of operands; 0 for an instruction that takes a row of them, as a call does.
    Value operands[FRAME_SCRATCH]; // As operation_perform() takes them, and then undefined.
} Site;

// Whether make_value() performs it.
INLINE bool opcode_makes_value(gvm_opcode opcode) {
    return opcode == GVM_OP_NEW_BOX || opcode == GVM_OP_NEW_CLOSURE || opcode == GVM_OP_NEW_ARRAY ||
           opcode == GVM_OP_NEW_BYTES || opcode == GVM_OP_NEW_RECORD ||
           opcode == GVM_OP_NEW_OBJECT || opcode == GVM_OP_NEW_RECEIVER;
}

// An instruction with at most two operands has one to spare: a jump stores nothing in `a`, and
// anything else has no use for `d`.
INLINE uint32_t instruction_spare(const Instruction *pc) {
    return pc->flags & (JUMPS_IF_TRUE | JUMPS_IF_FALSE) ? pc->a : pc->d;
}

INLINE void instruction_set_spare(Instruction *pc, Register spare) {
    if (pc->flags & (JUMPS_IF_TRUE | JUMPS_IF_FALSE)) {
        pc->a = spare;
    } else {
        pc->d = spare;
    }
}

INLINE bool site_calls_value(const Site *site) {
    return site->opcode >= GVM_OP_CALL && site->opcode <= GVM_OP_TAIL_CALL_METHOD;
}

INLINE void site_fetch_operands(Site *site, const Value *base) {
    const Instruction *pc = site->pc;
    const OpcodeInfo *info = opcode_info(site->opcode);
    Value *operands = site->operands;
    if (info->pops <= 0) {
        return;
    }
    site->count = (uint32_t)info->pops;
    if (pc->flags & WITH_CONSTANT) {
        const bool is_first = info->pops == 1 || (pc->flags & SWAPPED);
        operands[is_first] = info->pops == 1 ? VALUE_UNDEFINED : base[pc->b];
        operands[!is_first] = pc->constant;
        return;
    }
    operands[0] = base[pc->b];
    operands[1] = info->pops > 1 ? base[pc->c] : VALUE_UNDEFINED;
    operands[2] = info->pops > 2 ? base[pc->d] : VALUE_UNDEFINED;
    if (info->operand == OPERAND_NAME || info->operand == OPERAND_COUNT) {
        site->count++;
        operands[2] = operands[1];
        operands[1] = info->operand == OPERAND_NAME ? site->program->constants[site->operand]
                                                    : value_from_small(site->operand);
    }
}

// `base` is the instruction's frame.
INLINE void site_decode(Site *site, Instruction *pc, const Value *base) {
    const CoreInstruction *core = instruction_origin(pc);
    *site = (Site){.pc = pc,
                   .program = code_of(pc)->program,
                   .opcode = core->opcode == GVM_OP_GET_METHOD ? GVM_OP_GET_FIELD : core->opcode,
                   .operand = core->operand,
                   .operands = {VALUE_UNDEFINED, VALUE_UNDEFINED, VALUE_UNDEFINED}};
    site_fetch_operands(site, base);
}

#endif

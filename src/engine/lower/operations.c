// Instructions that turn a fixed number of operands into a result.
#include "engine/lower/lowering.h"
#include "runtime/operation.h"

static bool is_binary_arithmetic(gvm_opcode opcode) {
    return (opcode >= GVM_OP_ADD && opcode <= GVM_OP_SHR && opcode != GVM_OP_NEG) ||
           (opcode >= GVM_OP_IADD && opcode <= GVM_OP_ISHR) ||
           (opcode >= GVM_OP_FADD && opcode <= GVM_OP_FDIV) || comparison_orders(opcode) != 0;
}

static bool takes_constant_first(gvm_opcode opcode, Value constant) {
    switch (opcode) {
    case GVM_OP_ADD:
    case GVM_OP_MUL:
    case GVM_OP_IADD:
    case GVM_OP_IMUL:
    case GVM_OP_FADD:
    case GVM_OP_FMUL:
        return value_is_number(constant);
    default:
        return comparison_orders(opcode) != 0;
    }
}

Instruction lowering_take_operands(Emitter *emitter, gvm_opcode opcode, size_t count) {
    Operand operands[FRAME_SCRATCH] = {{.place = 0}};
    for (size_t i = count; i-- > 0;) {
        operands[i] = emitter_pop(emitter);
    }
    Instruction instruction = {0};
    if ((is_binary_arithmetic(opcode) || opcode == GVM_OP_FIND_SCOPE) &&
        operands[count - 1].is_constant) {
        instruction.flags = WITH_CONSTANT;
        instruction.constant = operands[--count].constant;
    } else if (operands[0].is_constant && takes_constant_first(opcode, operands[0].constant)) {
        instruction.flags = WITH_CONSTANT | SWAPPED;
        instruction.constant = operands[0].constant;
        operands[0] = operands[--count];
    }
    instruction.b = count > 0 ? emitter_place(emitter, operands[0], 0) : 0;
    instruction.c = count > 1 ? emitter_place(emitter, operands[1], 1) : 0;
    instruction.d = count > 2 ? emitter_place(emitter, operands[2], 2) : 0;
    return instruction;
}

// Besides the calls. A fork lets other threads run.
static bool may_change_globals(gvm_opcode opcode) {
    return opcode == GVM_OP_STORE_GLOBAL || opcode == GVM_OP_SET_FIELD ||
           opcode == GVM_OP_SET_INDEX || opcode == GVM_OP_FIND_SCOPE || opcode == GVM_OP_FORK ||
           opcode == GVM_OP_BREAKPOINT;
}

void lower_operation(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const OpcodeInfo *info = opcode_info(core->opcode);
    if (may_change_globals(core->opcode)) {
        emitter_settle_folded(emitter, (size_t)info->pops);
    }
    const Instruction instruction =
        lowering_take_operands(emitter, core->opcode, (size_t)info->pops);
    if (core->opcode == GVM_OP_REPLACE_RECEIVER) {
        emitter_settle(emitter);
    }
    if (info->pushes > 0) {
        emitter_produce(emitter, instruction);
    } else {
        emitter_add(emitter, instruction);
    }
}

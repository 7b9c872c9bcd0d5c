// Jumps, and the tests that decide them.
#include "engine/lower/lowering.h"

void lowering_add_jump(Lowering *lowering, Instruction instruction, int32_t position) {
    Emitter *emitter = &lowering->emitter;
    emitter_settle(emitter);
    instruction.jump = position;
    VECTOR_PUSH(emitter->allocator, &lowering->jumps, (uint32_t)emitter->instructions.count);
    emitter_add(emitter, instruction);
}

static bool is_conditional_jump(const CoreInstruction *core) {
    return core && (core->opcode == GVM_OP_JUMP_IF_TRUE || core->opcode == GVM_OP_JUMP_IF_FALSE);
}

static void add_conditional_jump(Lowering *lowering, Instruction test, const CoreInstruction *jump,
                                 bool negated) {
    test.flags |= (jump->opcode == GVM_OP_JUMP_IF_TRUE) != negated ? JUMPS_IF_TRUE : JUMPS_IF_FALSE;
    lowering_add_jump(lowering, test, jump->operand);
}

// Every test is a jump. Where its result is wanted as a value, it jumps between two constants.
static void add_test_value(Emitter *emitter, Instruction test, bool negated) {
    const Register home = code_operand(emitter->code, emitter->depth);
    test.flags |= JUMPS_IF_TRUE;
    test.jump = 2 * sizeof test;
    emitter_add(emitter, test);
    emitter_move(emitter, home, operand_constant(value_from_bool(negated)));
    emitter_add(emitter, (Instruction){.op = OP_JUMP, .jump = sizeof test});
    emitter_move(emitter, home, operand_constant(value_from_bool(!negated)));
    emitter_push(emitter, operand_in(home));
}

static void add_test_return(Lowering *lowering, Instruction test, bool negated) {
    test.flags |= JUMPS_IF_TRUE;
    test.jump = sizeof test;
    emitter_add(&lowering->emitter, test);
    lowering_add_return(lowering, operand_constant(value_from_bool(negated)));
    lowering_add_return(lowering, operand_constant(value_from_bool(!negated)));
}

// A backward jump is GENERIC until it has run. A jump to a return is that return.
void lower_jump(Lowering *lowering, const CoreInstruction *core) {
    const bool is_forward = (uint32_t)core->operand > lowering->emitter.position;
    if (is_forward && !lowering->program->stepping &&
        lowering->function->code.items[core->operand].opcode == GVM_OP_RETURN) {
        lowering_add_return(lowering, emitter_pop(&lowering->emitter));
    } else {
        lowering_add_jump(lowering, (Instruction){.op = is_forward ? OP_JUMP : OP_GENERIC},
                          core->operand);
    }
}

size_t lower_test(Lowering *lowering, const CoreInstruction *core) {
    const Instruction test = lowering_take_operands(&lowering->emitter, core->opcode,
                                                    (size_t)opcode_info(core->opcode)->pops);
    size_t taken = 0;
    const CoreInstruction *next = lowering_ahead(lowering, 1);
    for (; next && next->opcode == GVM_OP_NOT; next = lowering_ahead(lowering, taken + 1)) {
        taken++;
    }
    if (is_conditional_jump(next)) {
        add_conditional_jump(lowering, test, next, taken % 2 != 0);
        return taken + 1;
    }
    if (next && next->opcode == GVM_OP_RETURN) {
        add_test_return(lowering, test, taken % 2 != 0);
        return taken + 1;
    }
    add_test_value(&lowering->emitter, test, taken % 2 != 0);
    return taken;
}

size_t lower_not(Lowering *lowering, const CoreInstruction *core) {
    const CoreInstruction *next = lowering_ahead(lowering, 1);
    if (!is_conditional_jump(next)) {
        lower_operation(lowering, core);
        return 0;
    }
    add_conditional_jump(lowering, lowering_take_operands(&lowering->emitter, core->opcode, 1),
                         next, false);
    return 1;
}

void lower_conditional_jump(Lowering *lowering, const CoreInstruction *core) {
    add_conditional_jump(lowering, lowering_take_operands(&lowering->emitter, core->opcode, 1),
                         core, false);
}

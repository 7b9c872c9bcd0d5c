#include "engine/lower/lowering.h"

#include "runtime/operation.h"

// The core instruction `ahead` of the one at hand, if the two can be lowered together; or NULL.
static const CoreInstruction *following(const Lowering *lowering, size_t ahead) {
    const size_t position = lowering->emitter.position + ahead;
    if (lowering->program->stepping || position >= lowering->function->code.count ||
        lowering->joins.items[position]) {
        return NULL;
    }
    return &lowering->function->code.items[position];
}

// ---- Operations -----------------------------------------------------------------------------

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

// A GENERIC instruction that names the popped operands.
static Instruction take_operands(Emitter *emitter, gvm_opcode opcode, size_t count) {
    Operand operands[FRAME_SCRATCH] = {{0}};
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

static void note_receiver_field(Lowering *lowering, const CoreInstruction *core) {
    const Operand object = emitter_peek(&lowering->emitter, 1);
    const uint64_t bit = UINT64_C(1) << (core->operand % 64);
    if (!object.is_constant && object.place == 0 && !(lowering->receiver_names & bit)) {
        lowering->receiver_names |= bit;
        lowering->code->receiver_fields++;
    }
}

static void lower_operation(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const OpcodeInfo *info = opcode_info(core->opcode);
    if (core->opcode == GVM_OP_SET_FIELD) {
        note_receiver_field(lowering, core);
    }
    const Instruction instruction = take_operands(emitter, core->opcode, (size_t)info->pops);
    if (core->opcode == GVM_OP_REPLACE_RECEIVER) {
        emitter_settle(emitter);
    }
    if (info->pushes > 0) {
        emitter_produce(emitter, instruction);
    } else {
        emitter_add(emitter, instruction);
    }
}

static void lower_get_method(Emitter *emitter) {
    Operand object = emitter_pop(emitter);
    const Register home = code_operand(emitter->code, emitter->depth);
    if (object.is_constant || object.place == home) {
        emitter_move(emitter, home + 1, object);
        object = operand_in(home + 1);
    }
    emitter_produce(emitter, (Instruction){.b = object.place});
    emitter->can_redirect = false;
    emitter_push(emitter, object);
}

// Makes a value of the top `count` operands.
static void lower_row(Emitter *emitter, size_t count, Instruction instruction) {
    instruction.b = emitter_pop_row(emitter, count);
    instruction.c = (Register)count;
    emitter_produce(emitter, instruction);
}

// ---- Jumps ----------------------------------------------------------------------------------

static void add_jump(Lowering *lowering, Instruction instruction, int32_t position) {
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
    add_jump(lowering, test, jump->operand);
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

// Returns how many of the instructions that follow it took along.
static size_t lower_test(Lowering *lowering, const CoreInstruction *core) {
    const Instruction test =
        take_operands(&lowering->emitter, core->opcode, (size_t)opcode_info(core->opcode)->pops);
    size_t taken = 0;
    const CoreInstruction *next = following(lowering, 1);
    for (; next && next->opcode == GVM_OP_NOT; next = following(lowering, taken + 1)) {
        taken++;
    }
    if (is_conditional_jump(next)) {
        add_conditional_jump(lowering, test, next, taken % 2 != 0);
        return taken + 1;
    }
    add_test_value(&lowering->emitter, test, taken % 2 != 0);
    return taken;
}

static size_t lower_not(Lowering *lowering, const CoreInstruction *core) {
    const CoreInstruction *next = following(lowering, 1);
    if (!is_conditional_jump(next)) {
        lower_operation(lowering, core);
        return 0;
    }
    add_conditional_jump(lowering, take_operands(&lowering->emitter, core->opcode, 1), next, false);
    return 1;
}

// ---- Calls ----------------------------------------------------------------------------------

static void add_return(Lowering *lowering) {
    const Operand result = emitter_pop(&lowering->emitter);
    emitter_add(&lowering->emitter,
                (Instruction){.op = result.is_constant ? OP_RETURN_K : OP_RETURN,
                              .b = (Register)lowering->code->arguments,
                              .c = result.place,
                              .constant = result.constant});
}

static void lower_call(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const bool is_method =
        core->opcode == GVM_OP_CALL_METHOD || core->opcode == GVM_OP_TAIL_CALL_METHOD;
    if (lowering->receivers_change) {
        emitter_settle(emitter);
    }
    Instruction call = {.c = (Register)(core->operand + is_method)};
    call.b = emitter_pop_row(emitter, call.c);
    call.pattern = (uint16_t)calling_pattern((uint32_t)core->operand, is_method);
    call.callee = emitter_place(emitter, emitter_pop(emitter), FRAME_SCRATCH - 1);
    emitter_produce(emitter, call);
    if (!opcode_falls_through(core->opcode)) {
        // A tail call to a native comes back here.
        add_return(lowering);
    }
}

static void lower_call_function(Lowering *lowering, const Code *callee) {
    Emitter *emitter = &lowering->emitter;
    if (lowering->receivers_change) {
        emitter_settle(emitter);
    }
    Instruction call = {.c = (Register)callee->arguments};
    call.b = emitter_pop_row(emitter, call.c);
    for (uint32_t i = 0; i < callee->function->signature.kept; i++) {
        emitter_push(emitter, operand_in((Register)(call.b + i)));
    }
    emitter_produce(emitter, call);
}

// ---- One instruction ------------------------------------------------------------------------

// The value that an instruction pushes, if that is all it does.
static bool find_constant(Lowering *lowering, const CoreInstruction *core, Value *constant) {
    Program *program = lowering->program;
    switch (core->opcode) {
    case GVM_OP_PUSH_UNDEFINED:
        *constant = VALUE_UNDEFINED;
        return true;
    case GVM_OP_PUSH_FALSE:
    case GVM_OP_PUSH_TRUE:
        *constant = value_from_bool(core->opcode == GVM_OP_PUSH_TRUE);
        return true;
    case GVM_OP_PUSH_INT:
        *constant = value_from_small(core->operand);
        return true;
    case GVM_OP_PUSH_CONSTANT:
        *constant = program->constants[core->operand];
        return true;
    case GVM_OP_PUSH_NATIVE:
        *constant = program->natives[core->operand];
        return true;
    case GVM_OP_PUSH_NAMESPACE:
        *constant = program->namespaces[core->operand];
        return true;
    case GVM_OP_PUSH_FUNCTION:
        if (program_function(lowering->vm, &program->codes[core->operand], constant) != GVM_OK) {
            arena_abandon(&lowering->scratch);
        }
        return true;
    default:
        return false;
    }
}

// False for an instruction that does more than move values about.
static bool lower_movement(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const Code *code = lowering->code;
    const size_t operand = (size_t)core->operand;
    Value constant;
    switch (core->opcode) {
    case GVM_OP_NOP:
        return true;
    case GVM_OP_POP:
        emitter_pop(emitter);
        return true;
    case GVM_OP_DUP:
    case GVM_OP_PICK:
        emitter_push(emitter, emitter_peek(emitter, core->opcode == GVM_OP_PICK ? operand : 0));
        return true;
    case GVM_OP_SWAP:
        emitter_swap(emitter);
        return true;
    case GVM_OP_LOAD_LOCAL:
        emitter_push(emitter, operand_in(code_local(code, operand)));
        return true;
    case GVM_OP_STORE_LOCAL:
        emitter_store(emitter, code_local(code, operand));
        return true;
    case GVM_OP_LOAD_GLOBAL:
        emitter_produce(
            emitter, (Instruction){.op = OP_LOAD_GLOBAL,
                                   .global = &value_box(code->program->globals[operand])->value});
        return true;
    case GVM_OP_LOAD_CAPTURE:
        emitter_produce(emitter, (Instruction){.op = OP_LOAD_CAPTURE,
                                               .b = (Register)(code->arguments + 1),
                                               .c = (Register)operand});
        return true;
    default:
        if (!find_constant(lowering, core, &constant)) {
            return false;
        }
        emitter_push(emitter, operand_constant(constant));
        return true;
    }
}

// False for an instruction that does not make or call something from a row of operands.
static bool lower_construction(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    switch (core->opcode) {
    case GVM_OP_NEW_CLOSURE:
    case GVM_OP_NEW_ARRAY:
    case GVM_OP_NEW_BYTES:
    case GVM_OP_NEW_RECORD:
    case GVM_OP_CALL_NATIVE:
        lower_row(emitter, module_stack_effect(lowering->program->module, *core).pops,
                  (Instruction){0});
        return true;
    case GVM_OP_NEW_RECEIVER:
        emitter_produce(emitter,
                        (Instruction){.b = emitter_place(emitter, emitter_peek(emitter, 0), 0)});
        return true;
    case GVM_OP_CALL:
    case GVM_OP_CALL_METHOD:
    case GVM_OP_TAIL_CALL:
    case GVM_OP_TAIL_CALL_METHOD:
        lower_call(lowering, core);
        return true;
    case GVM_OP_CALL_FUNCTION:
        lower_call_function(lowering, &lowering->program->codes[core->operand]);
        return true;
    default:
        return false;
    }
}

// swap, store_local, pop: how a kept argument is stored when the call's result is not wanted.
static bool stores_beneath(const Lowering *lowering, const CoreInstruction *core) {
    return core->opcode == GVM_OP_SWAP && following(lowering, 1) && following(lowering, 2) &&
           core[1].opcode == GVM_OP_STORE_LOCAL && core[2].opcode == GVM_OP_POP;
}

size_t lower_instruction(Lowering *lowering, const CoreInstruction *core) {
    if (stores_beneath(lowering, core)) {
        emitter_pop(&lowering->emitter);
        emitter_store(&lowering->emitter, code_local(lowering->code, (size_t)core[1].operand));
        return 2;
    }
    if (lower_movement(lowering, core) || lower_construction(lowering, core)) {
        return 0;
    }
    if (comparison_orders(core->opcode) != 0 || core->opcode == GVM_OP_IS_KIND) {
        return lower_test(lowering, core);
    }
    switch (core->opcode) {
    case GVM_OP_NOT:
        return lower_not(lowering, core);
    case GVM_OP_JUMP:
        add_jump(lowering,
                 (Instruction){.op = (uint32_t)core->operand > lowering->emitter.position
                                         ? OP_JUMP
                                         : OP_GENERIC},
                 core->operand);
        return 0;
    case GVM_OP_JUMP_IF_TRUE:
    case GVM_OP_JUMP_IF_FALSE:
        add_conditional_jump(lowering, take_operands(&lowering->emitter, core->opcode, 1), core,
                             false);
        return 0;
    case GVM_OP_RETURN:
        add_return(lowering);
        return 0;
    case GVM_OP_GET_METHOD:
        lower_get_method(&lowering->emitter);
        return 0;
    default:
        lower_operation(lowering, core);
        return 0;
    }
}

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

static void lower_operation(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const OpcodeInfo *info = opcode_info(core->opcode);
    if (may_change_globals(core->opcode)) {
        emitter_settle_folded(emitter, (size_t)info->pops);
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

// A read of a member that callees_find() has found will only be called, with that receiver.
static Instruction read_callee(const Lowering *lowering, const CoreInstruction *core,
                               Register object, Register receiver) {
    const bool is_callee = lowering->callees.items[lowering->emitter.position] &&
                           name_is_cacheable(lowering->program->constants[core->operand]);
    return is_callee ? (Instruction){.op = OP_GET_CALLEE,
                                     .b = object,
                                     .c = receiver,
                                     .finds_callee = true}
                     : (Instruction){.b = object};
}

static void lower_get_method(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    Operand object = emitter_pop(emitter);
    const Register home = code_operand(emitter->code, emitter->depth);
    if (object.is_constant || object.place == home) {
        emitter_transfer(emitter, home + 1, object);
        object = operand_in(home + 1);
    }
    emitter_produce(emitter, read_callee(lowering, core, object.place, object.place));
    emitter->can_redirect = false;
    emitter_push(emitter, object);
}

// A get_field, and the load of a receiver after it.
static void lower_get_callee(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const Register object = emitter_place(emitter, emitter_pop(emitter), 0);
    emitter_produce(emitter, read_callee(lowering, core, object,
                                         code_local(lowering->code, (size_t)core[1].operand)));
}

// Makes a value of the top `count` operands.
static void lower_row(Emitter *emitter, size_t count, bool is_call) {
    if (is_call) {
        emitter_settle_folded(emitter, count);
    }
    emitter_produce(emitter,
                    (Instruction){.b = emitter_pop_row(emitter, count), .c = (Register)count});
}

static void lower_new_receiver(Emitter *emitter) {
    const Operand constructor = emitter_peek(emitter, 0);
    emitter_produce(emitter, (Instruction){.flags = constructor.is_constant ? WITH_CONSTANT : 0,
                                           .b = constructor.place,
                                           .constant = constructor.constant});
}

static void add_return(Lowering *lowering, Operand result) {
    emitter_add(&lowering->emitter,
                (Instruction){.op = result.is_constant ? OP_RETURN_K : OP_RETURN,
                              .b = (Register)lowering->code->arguments,
                              .c = result.place,
                              .constant = result.constant});
}

// ---- Jumps ----------------------------------------------------------------------------------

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
    add_return(lowering, operand_constant(value_from_bool(negated)));
    add_return(lowering, operand_constant(value_from_bool(!negated)));
}

// A backward jump is GENERIC until it has run. A jump to a return is that return.
static void lower_jump(Lowering *lowering, const CoreInstruction *core) {
    const bool is_forward = (uint32_t)core->operand > lowering->emitter.position;
    if (is_forward && !lowering->program->stepping &&
        lowering->function->code.items[core->operand].opcode == GVM_OP_RETURN) {
        add_return(lowering, emitter_pop(&lowering->emitter));
    } else {
        lowering_add_jump(lowering, (Instruction){.op = is_forward ? OP_JUMP : OP_GENERIC},
                          core->operand);
    }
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
    if (next && next->opcode == GVM_OP_RETURN) {
        add_test_return(lowering, test, taken % 2 != 0);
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

static void lower_call(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const bool is_method =
        core->opcode == GVM_OP_CALL_METHOD || core->opcode == GVM_OP_TAIL_CALL_METHOD;
    if (lowering->receivers_change) {
        emitter_settle(emitter);
    }
    Instruction call = {.c = (Register)(core->operand + is_method), .has_receiver = is_method};
    emitter_settle_folded(emitter, call.c + 1U);
    call.b = call.receiver =
        (Register)(emitter_pop_row(emitter, (size_t)core->operand) - is_method);
    if (is_method) {
        call.receiver = emitter_place(emitter, emitter_pop(emitter), 0);
    }
    const Operand callee = emitter_pop(emitter);
    call.flags = callee.is_constant ? WITH_CONSTANT : 0;
    call.constant = callee.constant;
    call.callee = callee.place;
    emitter_produce(emitter, call);
    if (!opcode_falls_through(core->opcode)) {
        // A tail call to a native comes back here.
        add_return(lowering, emitter_pop(&lowering->emitter));
    }
}

static void lower_call_function(Lowering *lowering, const Code *callee) {
    Emitter *emitter = &lowering->emitter;
    if (lowering->receivers_change) {
        emitter_settle(emitter);
    }
    Instruction call = {.c = (Register)callee->arguments};
    emitter_settle_folded(emitter, call.c);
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

bool lowering_find_operand(Lowering *lowering, const CoreInstruction *core, Operand *operand) {
    const Code *code = lowering->code;
    if (core->opcode == GVM_OP_LOAD_LOCAL) {
        *operand = operand_in(code_local(code, (size_t)core->operand));
        return true;
    }
    if (core->opcode == GVM_OP_LOAD_CAPTURE) {
        *operand = operand_in((Register)(code->arguments + 1 + (uint32_t)core->operand));
        return code_unpacks_captures(code);
    }
    *operand = operand_constant(VALUE_UNDEFINED);
    return find_constant(lowering, core, &operand->constant);
}

static void lower_load_global(Emitter *emitter, Value box) {
    if (box_is_watched(value_box(box))) {
        emitter_push(emitter, operand_constant(box));
    } else {
        emitter_produce(emitter,
                        (Instruction){.op = OP_LOAD_GLOBAL, .global = &value_box(box)->value});
    }
}

// False for an instruction that does more than move values about.
static bool lower_movement(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const Code *code = lowering->code;
    const size_t operand = (size_t)core->operand;
    Operand pushed;
    if (lowering_find_operand(lowering, core, &pushed)) {
        emitter_push(emitter, pushed);
        return true;
    }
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
    case GVM_OP_STORE_LOCAL:
        emitter_store(emitter, code_local(code, operand));
        return true;
    case GVM_OP_LOAD_GLOBAL:
        lower_load_global(emitter, code->program->globals[operand]);
        return true;
    case GVM_OP_LOAD_CAPTURE:
        emitter_produce(emitter, (Instruction){.op = OP_LOAD_CAPTURE,
                                               .b = (Register)(code->arguments + 1),
                                               .c = (Register)operand});
        return true;
    default:
        return false;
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
                  core->opcode == GVM_OP_CALL_NATIVE);
        return true;
    case GVM_OP_NEW_RECEIVER:
        lower_new_receiver(emitter);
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
    if (core->opcode == GVM_OP_GET_FIELD && lowering->callees.items[lowering->emitter.position]) {
        lower_get_callee(lowering, core);
        return 0;
    }
    if (comparison_orders(core->opcode) != 0 || core->opcode == GVM_OP_IS_KIND) {
        return lower_test(lowering, core);
    }
    switch (core->opcode) {
    case GVM_OP_NOT:
        return lower_not(lowering, core);
    case GVM_OP_JUMP:
        lower_jump(lowering, core);
        return 0;
    case GVM_OP_JUMP_IF_TRUE:
    case GVM_OP_JUMP_IF_FALSE:
        add_conditional_jump(lowering, take_operands(&lowering->emitter, core->opcode, 1), core,
                             false);
        return 0;
    case GVM_OP_RETURN:
        add_return(lowering, emitter_pop(&lowering->emitter));
        return 0;
    case GVM_OP_GET_METHOD:
        lower_get_method(lowering, core);
        return 0;
    default:
        lower_operation(lowering, core);
        return 0;
    }
}

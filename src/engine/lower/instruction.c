// Chooses how to lower an instruction, and lowers those that only move or make values.
#include "engine/lower/lowering.h"

#include "runtime/operation.h"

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
        lower_call(lowering, core, false);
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
    return core->opcode == GVM_OP_SWAP && lowering_ahead(lowering, 1) &&
           lowering_ahead(lowering, 2) && core[1].opcode == GVM_OP_STORE_LOCAL &&
           core[2].opcode == GVM_OP_POP;
}

size_t lower_instruction(Lowering *lowering, const CoreInstruction *core) {
    if (stores_beneath(lowering, core)) {
        emitter_pop(&lowering->emitter);
        emitter_store(&lowering->emitter, code_local(lowering->code, (size_t)core[1].operand));
        return 2;
    }
    if (lower_checked_call(lowering, core) || lower_movement(lowering, core) ||
        lower_construction(lowering, core)) {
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
        lower_conditional_jump(lowering, core);
        return 0;
    case GVM_OP_RETURN:
        lowering_add_return(lowering, emitter_pop(&lowering->emitter));
        return 0;
    case GVM_OP_GET_METHOD:
        lower_get_method(lowering, core);
        return 0;
    default:
        lower_operation(lowering, core);
        return 0;
    }
}

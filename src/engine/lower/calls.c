// Calls, the reads that find their callees, and returns.
#include "engine/lower/callees.h"
#include "engine/lower/lowering.h"

enum {
    MAX_HANDLERS_SEARCHED = 64 // Which keeps lowering linear.
};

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

void lower_get_method(Lowering *lowering, const CoreInstruction *core) {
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
void lower_get_callee(Lowering *lowering, const CoreInstruction *core) {
    Emitter *emitter = &lowering->emitter;
    const Register object = emitter_place(emitter, emitter_pop(emitter), 0);
    emitter_produce(emitter, read_callee(lowering, core, object,
                                         code_local(lowering->code, (size_t)core[1].operand)));
}

void lowering_add_return(Lowering *lowering, Operand result) {
    emitter_add(&lowering->emitter,
                (Instruction){.op = result.is_constant ? OP_RETURN_K : OP_RETURN,
                              .b = (Register)lowering->code->arguments,
                              .c = result.place,
                              .constant = result.constant});
}

void lower_call(Lowering *lowering, const CoreInstruction *core, bool is_checked) {
    Emitter *emitter = &lowering->emitter;
    const bool is_method =
        core->opcode == GVM_OP_CALL_METHOD || core->opcode == GVM_OP_TAIL_CALL_METHOD;
    if (lowering->receivers_change) {
        emitter_settle(emitter);
    }
    Instruction call = {.c = (Register)(core->operand + is_method),
                        .has_receiver = is_method,
                        .is_checked = is_checked};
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
        lowering_add_return(lowering, emitter_pop(&lowering->emitter));
    }
}

void lower_call_function(Lowering *lowering, const Code *callee) {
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

static bool has_handler_edge(const CoreFunction *function, size_t first, size_t last) {
    for (size_t i = 0; i < function->handlers.count; i++) {
        const CoreHandler *handler = &function->handlers.items[i];
        if ((handler->start > first && handler->start <= last) ||
            (handler->end > first && handler->end <= last)) {
            return true;
        }
    }
    return false;
}

// The check is left to the call's slow path, which an undefined callee takes anyway. So the call
// must be where the throw is, for traces and for handlers.
bool lower_checked_call(Lowering *lowering, const CoreInstruction *core) {
    const CoreFunction *function = lowering->function;
    const size_t end = lowering->emitter.position + CALLEE_CHECK_LENGTH;
    if (core->opcode != GVM_OP_PICK || function->handlers.count > MAX_HANDLERS_SEARCHED) {
        return false;
    }
    for (size_t i = 1; i < CALLEE_CHECK_LENGTH; i++) {
        if (!lowering_ahead(lowering, i)) {
            return false;
        }
    }
    const CoreInstruction *throw = &core[CALLEE_CHECK_LENGTH - 1];
    if (!callee_is_tested(core) || core[3].opcode != GVM_OP_JUMP_IF_TRUE ||
        (size_t)core[3].operand != end || core[4].opcode != GVM_OP_PUSH_CONSTANT ||
        throw->opcode != GVM_OP_THROW || lowering->joins.items[end] > 1) {
        return false;
    }
    const CoreInstruction *call = throw +1;
    if ((call->opcode != GVM_OP_CALL_METHOD && call->opcode != GVM_OP_TAIL_CALL_METHOD) ||
        core->operand != call->operand + 1 || call->line != throw->line ||
        call->source != throw->source || has_handler_edge(function, end - 1, end)) {
        return false;
    }
    lowering->emitter.position = (uint32_t)end;
    lower_call(lowering, call, true);
    return true;
}

// Guards, and every way from machine code back into the engine.
#include "jit/translate/translator.h"

enum {
    // An older checkpoint keeps too many old values in machine registers.
    CHECKPOINT_MAX_AGE = 16
};

// ---- Live registers -------------------------------------------------------------------------

bool is_live(const Activation *activation, size_t index, size_t number) {
    if (number < activation->offset) {
        return is_live_across(activation->caller, activation->call, number);
    }
    return registers_have(&activation->analysis->live[index], number - activation->offset);
}

bool is_live_across(const Activation *activation, const Instruction *call, size_t number) {
    if (number == activation->offset + call->a) {
        return registers_have(&activation->analysis->always_live, call->a);
    }
    return is_live(activation, call->index + 1U, number);
}

void spill(Translator *t, size_t number) {
    Slot *slot = &t->state.slots[number];
    if (slot->is_dirty) {
        ir_store(t->ir, slot_box(t, slot), t->base, number * sizeof(Value), REGION_FRAME);
        slot->is_dirty = false;
    }
}

static void spill_live_in(Translator *t, const Activation *activation, const Instruction *pc) {
    for (size_t i = 0; i < t->state.count; i++) {
        if (t->state.slots[i].is_dirty && is_live(activation, pc->index, i)) {
            spill(t, i);
        }
    }
}

void spill_live(Translator *t, const Instruction *pc) {
    spill_live_in(t, t->activation, pc);
}

// ---- Leaving --------------------------------------------------------------------------------

static void open_departure(Translator *t) {
    const Ir *ir = t->ir;
    Departure *departure = &t->departure;
    departure->block = ir_block(ir);
    ir_enter(ir, departure->block);
    departure->pc = LLVMBuildPhi(ir->builder, ir->pointer, "");
    departure->offset = LLVMBuildPhi(ir->builder, ir->i64, "");
    departure->ticks = LLVMBuildPhi(ir->builder, ir->i64, "");
    departure->reason = LLVMBuildPhi(ir->builder, ir->i32, "");
    Ref args[] = {ir_address(ir, t->unit), departure->pc,
                  ir_index(ir, t->base, departure->offset, 1), departure->ticks, departure->reason};
    Ref call =
        ir_call(ir, ir->result, ir_i64(ir, (uintptr_t)t->services->leave), args, COUNT_OF(args));
    LLVMBuildRet(ir->builder, call);
}

static void depart(Translator *t, const Activation *activation, const Instruction *pc,
                   ExitReason reason) {
    const Ir *ir = t->ir;
    spill_live_in(t, activation, pc);
    Block from = ir_here(ir);
    if (!t->departure.block) {
        open_departure(t);
        ir_enter(ir, from);
    }
    ir_add_incoming(t->departure.pc, ir_address(ir, pc), from);
    ir_add_incoming(t->departure.offset, ir_i64(ir, activation->offset * sizeof(Value)), from);
    ir_add_incoming(t->departure.ticks, t->state.ticks, from);
    ir_add_incoming(t->departure.reason, ir_i32(ir, reason), from);
    ir_jump(ir, t->departure.block);
}

void leave(Translator *t, const Instruction *pc, ExitReason reason) {
    depart(t, t->activation, pc, reason);
    t->reachable = false;
}

// A block that leaves from that state. The current path stays as it is.
static Block build_exit(Translator *t, const Activation *activation, const Instruction *pc,
                        const State *state, ExitReason reason) {
    const State current = t->state;
    Block here = ir_here(t->ir);
    Block exit = ir_block(t->ir);
    t->state = state_copy(t, state);
    ir_enter(t->ir, exit);
    depart(t, activation, pc, reason);
    ir_enter(t->ir, here);
    t->state = current;
    return exit;
}

// ---- Guards ---------------------------------------------------------------------------------

void checkpoint_ensure(Translator *t) {
    if (!t->checkpoint.pc || ++t->checkpoint.age > CHECKPOINT_MAX_AGE) {
        t->checkpoint = (Checkpoint){t->activation, t->pc, state_copy(t, &t->state), NULL, 0};
    }
}

void checkpoint_drop(Translator *t) {
    t->checkpoint.pc = NULL;
}

static Block failure_target(Translator *t) {
    Checkpoint *checkpoint = &t->checkpoint;
    if (t->has_slow_path) {
        t->slow_path = t->slow_path ? t->slow_path : ir_block(t->ir);
        return t->slow_path;
    }
    if (!checkpoint->exit) {
        checkpoint->exit =
            build_exit(t, checkpoint->activation, checkpoint->pc, &checkpoint->state, EXIT_FAILED);
    }
    return checkpoint->exit;
}

// False once in so many guards.
static Ref spare_this_guard(const Translator *t) {
    const Ir *ir = t->ir;
    Ref clock = ir_address(ir, t->failure_clock);
    Ref time = ir_binary_with(ir, LLVMAdd, ir_load(ir, ir->i32, clock, 0, REGION_VM), 1);
    ir_store(ir, time, clock, 0, REGION_VM);
    return ir_compare_with(ir, LLVMIntNE, ir_binary_with(ir, LLVMURem, time, t->failure_period), 0);
}

void guard(Translator *t, Ref condition) {
    if (ir_is(condition, true) || !t->reachable) {
        return;
    }
    if (ir_is(condition, false)) {
        // What is left of the instruction goes into a block that nothing leads to.
        ir_jump(t->ir, failure_target(t));
        ir_enter(t->ir, ir_block(t->ir));
        t->reachable = false;
        return;
    }
    if (t->failure_clock) {
        condition = ir_binary(t->ir, LLVMAnd, condition, spare_this_guard(t));
    }
    ir_continue_if(t->ir, condition, failure_target(t));
}

// ---- Calling the engine ---------------------------------------------------------------------

void check_ticks(Translator *t, const Instruction *pc) {
    const Ir *ir = t->ir;
    Block before = ir_here(ir);
    Block low = ir_block(ir);
    Ref ticks = t->state.ticks;
    ir_continue_if(ir, ir_compare_with(ir, LLVMIntSGT, ticks, TICK_MARGIN), low);
    Block after = ir_here(ir);

    ir_enter(ir, low);
    ir_call_aside(t->ir, (uintptr_t)t->services->renew, t->unit->vm, ticks);
    t->state.ticks = ir_load(ir, ir->i64, ir_address(ir, &t->unit->vm->meter.ticks), 0, REGION_VM);
    LLVMSetVolatile(t->state.ticks, true);
    Ref renewed = t->state.ticks;
    LLVMBuildCondBr(ir->builder, ir_compare_with(ir, LLVMIntSGT, renewed, 0), after,
                    build_exit(t, t->activation, pc, &t->state, EXIT_EXPIRED));

    ir_enter(ir, after);
    t->state.ticks = LLVMBuildPhi(ir->builder, ir->i64, "");
    ir_add_incoming(t->state.ticks, ticks, before);
    ir_add_incoming(t->state.ticks, renewed, low);
    checkpoint_drop(t);
}

Ref receive(Translator *t, Ref result) {
    const Ir *ir = t->ir;
    if (!t->left) {
        Block here = ir_here(ir);
        t->left = ir_block(ir);
        ir_enter(ir, t->left);
        LLVMBuildAggregateRet(ir->builder, (Ref[]){ir_i64(ir, MACHINE_LEFT), ir_i64(ir, 0)}, 2);
        ir_enter(ir, here);
    }
    Ref value = LLVMBuildExtractValue(ir->builder, result, 0, "");
    t->state.ticks = LLVMBuildExtractValue(ir->builder, result, 1, "");
    ir_continue_if(ir, ir_compare_with(ir, LLVMIntNE, value, MACHINE_LEFT), t->left);
    checkpoint_drop(t);
    return value;
}

void translate_as_step(Translator *t) {
    const Ir *ir = t->ir;
    const Instruction *pc = t->pc;
    spill_live(t, pc);

    // The instruction may be rewritten later, and its operands then mean something else.
    Ref op = ir_load(ir, ir->i8, ir_address(ir, &pc->op), 0, REGION_ANY);
    Ref entry = ir_index(ir, ir_address(ir, t->services->steps), ir_cast(ir, LLVMZExt, op, ir->i64),
                         sizeof(Step));
    Ref args[] = {ir_address(ir, t->unit->vm), ir_address(ir, pc),
                  ir_offset(ir, t->base, t->activation->offset * sizeof(Value)), t->state.ticks};
    Ref step = ir_load(ir, ir->pointer, entry, 0, REGION_ANY);
    Ref outcome = receive(t, ir_call(ir, ir->result, step, args, COUNT_OF(args)));

    if (pc->flags & STORES_RESULT) {
        t->state.slots[t->activation->offset + pc->a] = (Slot){0};
    }
    if (pc->op < OP_NEW_BOX || pc->op > OP_NEW_RECEIVER) {
        forget_shapes(t, 0);
    }
    if (instruction_jumps(pc)) {
        jump_if(t, ir_compare_with(ir, LLVMIntEQ, outcome, STEP_JUMPED));
    }
}

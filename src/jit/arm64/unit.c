// Lays out a unit, and chooses instructions for its jumps, calls and traps.
//
//     keep the return address, and make room for the slots
//     the stretches, in order
//     the way out, for a unit that has deoptimised
//     a few instructions for each trap, which name its row
#include "jit/arm64/arm64.h"

enum {
    LOOP_ALIGNMENT = 16,
    PAIR_SIZE = 2 * sizeof(uint64_t)
};

typedef struct PendingTrap {
    const Trap *trap;
    Label start;
    Label resume;
} PendingTrap;

typedef struct Emitter {
    Assembler *assembler;
    const Linkage *linkage;
    uint32_t slot_count;
    VECTOR(PendingTrap) traps;
} Emitter;

// ---- Frames ---------------------------------------------------------------------------------

// SP moves by whole pairs, as the processor demands.
static int32_t size_of_slots(uint32_t count) {
    return (int32_t)((count + 1) / 2 * PAIR_SIZE);
}

void arm64_push_frame(Assembler *assembler, uint32_t slot_count) {
    arm64_emit_pair(assembler, ARM64_PUSH_PAIR, FP, -PAIR_SIZE);
    arm64_add(assembler, SP, SP, -size_of_slots(slot_count));
}

void arm64_pop_frame(Assembler *assembler, uint32_t slot_count) {
    arm64_add(assembler, SP, SP, size_of_slots(slot_count));
    arm64_emit_pair(assembler, ARM64_POP_PAIR, FP, PAIR_SIZE);
}

static void emit_return(const Emitter *e, Location result) {
    arm64_move(e->assembler, in_register(X0), result);
    arm64_pop_frame(e->assembler, e->slot_count);
    arm64_emit(e->assembler, ARM64_RETURN, 0, 0, 0);
}

// ---- Calls ----------------------------------------------------------------------------------

void arm64_save_ticks(Assembler *assembler, const Linkage *linkage) {
    arm64_add(assembler, SCRATCH, TICKS_REGISTER, TICK_MARGIN);
    arm64_emit_access(assembler, ARM64_STORE, SCRATCH, VM_REGISTER, linkage->ticks_offset);
}

void arm64_load_ticks(Assembler *assembler, const Linkage *linkage) {
    arm64_emit_access(assembler, ARM64_LOAD, TICKS_REGISTER, VM_REGISTER, linkage->ticks_offset);
    arm64_add(assembler, TICKS_REGISTER, TICKS_REGISTER, -TICK_MARGIN);
}

void arm64_call(Assembler *assembler, uintptr_t address) {
    arm64_set(assembler, SECOND_SCRATCH, address);
    arm64_emit(assembler, ARM64_CALL, 0, SECOND_SCRATCH, 0);
}

// Calls, or jumps to, the machine code of the Code in X0.
static void enter_code(const Emitter *e, Arm64Opcode opcode) {
    arm64_emit_access(e->assembler, ARM64_LOAD, SCRATCH, X0, e->linkage->machine_offset);
    arm64_emit(e->assembler, opcode, 0, SCRATCH, 0);
}

static void emit_call(const Emitter *e, const Operation *operation) {
    Assembler *assembler = e->assembler;
    const Node *node = operation->node;
    if (node->op == IR_CALL) {
        arm64_add(assembler, FRAME_REGISTER, FRAME_REGISTER, node->offset);
        enter_code(e, ARM64_CALL);
        arm64_add(assembler, FRAME_REGISTER, FRAME_REGISTER, -node->offset);
    } else if (node->op == IR_CALL_VM) {
        arm64_save_ticks(assembler, e->linkage);
        arm64_call(assembler, (uintptr_t)node->number);
        arm64_load_ticks(assembler, e->linkage);
    } else {
        arm64_call(assembler, (uintptr_t)node->number);
    }
    arm64_move(assembler, operation->out, in_register(node->is_float ? D0 : X0));
}

// ---- Traps ----------------------------------------------------------------------------------

// The label to jump to for that trap.
static Label add_trap(Emitter *e, const Trap *trap, Label resume) {
    const Label start = assembler_label(e->assembler);
    VECTOR_PUSH(&e->assembler->arena->allocator, &e->traps, (PendingTrap){trap, start, resume});
    return start;
}

static void trap_if(Emitter *e, Arm64Condition condition, const Trap *trap) {
    const Label resume = assembler_label(e->assembler);
    arm64_jump(e->assembler, condition, add_trap(e, trap, resume));
    assembler_bind(e->assembler, resume);
}

// The stub leaves the zero flag clear if the code is to go on.
static void emit_traps(const Emitter *e) {
    Assembler *assembler = e->assembler;
    const uintptr_t stub = (uintptr_t)e->linkage->trap_stub;
    const Label deoptimise = assembler_label(assembler);
    const Label leave = assembler_label(assembler);
    assembler_bind(assembler, deoptimise);
    arm64_call(assembler, stub);
    assembler_bind(assembler, leave);
    emit_return(e, (Location){IN_CONSTANT, (int64_t)MACHINE_LEFT});

    for (size_t i = 0; i < e->traps.count; i++) {
        const PendingTrap *pending = &e->traps.items[i];
        const bool may_resume = trap_may_resume((TrapKind)pending->trap->kind);
        assembler_bind(assembler, pending->start);
        arm64_set(assembler, SCRATCH, (uintptr_t)pending->trap);
        if (may_resume) {
            arm64_call(assembler, stub);
            arm64_jump(assembler, CC_NE, pending->resume);
        }
        arm64_jump(assembler, CC_ALWAYS, may_resume ? leave : deoptimise);
    }
}

// ---- Jumps ----------------------------------------------------------------------------------

static void jump_unless_next(const Emitter *e, const Stretch *from, const Stretch *to) {
    if (to != from->next) {
        arm64_jump(e->assembler, CC_ALWAYS, to->label);
    }
}

// Jumps if the operation's test has that outcome. A test for zero is part of its jump.
static void jump_on_test(const Emitter *e, const Operation *operation, bool outcome, Label label) {
    const Condition condition = (Condition)(operation->node->condition ^ !outcome);
    if ((condition == IF_EQUAL || condition == IF_UNEQUAL) &&
        location_same(operation->in[1], (Location){IN_CONSTANT, 0})) {
        arm64_emit_labelled(e->assembler, condition == IF_EQUAL ? ARM64_CBZ : ARM64_CBNZ,
                            (int)operation->in[0].number, label);
    } else {
        arm64_jump(e->assembler, arm64_test(e->assembler, operation) ^ !outcome, label);
    }
}

static void emit_guard(Emitter *e, const Operation *guard) {
    const Label resume = assembler_label(e->assembler);
    jump_on_test(e, guard, false, add_trap(e, guard->trap, resume));
    assembler_bind(e->assembler, resume);
}

static void emit_branch(const Emitter *e, const Stretch *stretch, const Operation *branch) {
    const bool is_inverted = stretch->successors[0] == stretch->next;
    jump_on_test(e, branch, !is_inverted, stretch->successors[is_inverted]->label);
    jump_unless_next(e, stretch, stretch->successors[!is_inverted]);
}

// ---- Ticks ----------------------------------------------------------------------------------

static void take_ticks(const Emitter *e, const Operation *operation) {
    arm64_combine(e->assembler, ARM64_SUBS, TICKS_REGISTER, TICKS_REGISTER,
                  (Location){IN_CONSTANT, operation->node->number});
}

// The tick at the end of a loop, whose own conditional jump can close it.
static bool fuse_tick_with_jump(Emitter *e, const Stretch *stretch, const Operation *tick) {
    const Node *next = tick->next ? tick->next->node : NULL;
    if (tick->node->op != IR_TICK || !next || next->op != IR_JUMP ||
        stretch->successors[0] == stretch->next) {
        return false;
    }
    const Label target = stretch->successors[0]->label;
    take_ticks(e, tick);
    arm64_jump(e->assembler, CC_GT, target);
    arm64_jump(e->assembler, CC_ALWAYS, add_trap(e, tick->trap, target));
    return true;
}

// ---- A unit ---------------------------------------------------------------------------------

static void emit_operation(Emitter *e, const Stretch *stretch, const Operation *operation) {
    switch ((IrOp)operation->node->op) {
    case IR_CALL:
    case IR_CALL_VM:
    case IR_CALL_PURE:
        emit_call(e, operation);
        break;
    case IR_SPEND:
    case IR_TICK:
        take_ticks(e, operation);
        if (operation->trap) {
            trap_if(e, CC_LE, operation->trap);
        }
        break;
    case IR_GUARD:
        emit_guard(e, operation);
        break;
    case IR_BRANCH:
        emit_branch(e, stretch, operation);
        break;
    case IR_JUMP:
        jump_unless_next(e, stretch, stretch->successors[0]);
        break;
    case IR_RETURN:
        emit_return(e, operation->in[0]);
        break;
    case IR_TAIL_CALL:
        arm64_pop_frame(e->assembler, e->slot_count);
        enter_code(e, ARM64_JUMP);
        break;
    case IR_EXIT:
        trap_if(e, CC_ALWAYS, operation->trap);
        break;
    default:
        arm64_compute(e->assembler, operation);
    }
}

static void emit_stretch(Emitter *e, const Stretch *stretch) {
    if (stretch->starts_loop) {
        arm64_align(e->assembler, LOOP_ALIGNMENT);
    }
    assembler_bind(e->assembler, stretch->label);
    for (const Operation *operation = stretch->first; operation; operation = operation->next) {
        if (!operation->node) {
            arm64_move(e->assembler, operation->out, operation->in[0]);
        } else if (fuse_tick_with_jump(e, stretch, operation)) {
            operation = operation->next;
        } else {
            emit_operation(e, stretch, operation);
        }
    }
}

void arm64_emit_unit(Assembler *assembler, const Linkage *linkage, const Listing *listing) {
    Emitter emitter = {assembler, linkage, listing->slot_count, {0}};
    for (size_t i = 0; i < listing->label_count; i++) {
        assembler_label(assembler);
    }
    arm64_push_frame(assembler, listing->slot_count);
    for (const Stretch *stretch = listing->first; stretch; stretch = stretch->next) {
        emit_stretch(&emitter, stretch);
    }
    emit_traps(&emitter);
}

// Lays out a unit, and chooses instructions for its jumps, calls and traps.
//
//     make room for the slots
//     the stretches, in order
//     a few bytes for each trap, which name its row
//     the way out, for a unit that has deoptimised
#include "jit/x64/x64.h"

enum {
    LOOP_ALIGNMENT = 32
};

typedef struct PendingTrap {
    const Trap *trap;
    Label start;
    Label resume;
} PendingTrap;

typedef struct Emitter {
    Assembler *assembler;
    const Linkage *linkage;
    int32_t frame_size; // On the C stack.
    VECTOR(PendingTrap) traps;
} Emitter;

static void add_to(Assembler *assembler, int reg, int32_t number) {
    if (number != 0) {
        x64_emit_with(assembler, X64_ADD_I, 0, x64_register(reg), number);
    }
}

void x64_save_ticks(Assembler *assembler, const Linkage *linkage) {
    x64_emit(assembler, X64_LEA, SCRATCH, x64_at(TICKS_REGISTER, TICK_MARGIN));
    x64_emit(assembler, X64_STORE, SCRATCH, x64_at(VM_REGISTER, linkage->ticks_offset));
}

void x64_load_ticks(Assembler *assembler, const Linkage *linkage) {
    x64_emit(assembler, X64_LOAD, TICKS_REGISTER, x64_at(VM_REGISTER, linkage->ticks_offset));
    add_to(assembler, TICKS_REGISTER, -TICK_MARGIN);
}

// ---- Traps ----------------------------------------------------------------------------------

static void trap_to(Emitter *e, X64Condition condition, const Trap *trap, Label resume) {
    const Label start = assembler_label(e->assembler);
    VECTOR_PUSH(&e->assembler->arena->allocator, &e->traps, (PendingTrap){trap, start, resume});
    x64_jump(e->assembler, condition, start);
}

static void trap_if(Emitter *e, X64Condition condition, const Trap *trap) {
    const Label resume = assembler_label(e->assembler);
    trap_to(e, condition, trap, resume);
    assembler_bind(e->assembler, resume);
}

static void call_trap_stub(const Emitter *e) {
    x64_emit(e->assembler, X64_CALL, 0, x64_pooled(e->assembler, (uintptr_t)e->linkage->trap_stub));
}

// The stub leaves the zero flag clear if the code is to go on.
static void emit_traps(const Emitter *e) {
    Assembler *assembler = e->assembler;
    const Label deoptimise = assembler_label(assembler);
    const Label leave = assembler_label(assembler);
    assembler_bind(assembler, deoptimise);
    call_trap_stub(e);
    assembler_bind(assembler, leave);
    x64_set(assembler, RAX, MACHINE_LEFT);
    add_to(assembler, RSP, e->frame_size);
    x64_return(assembler);

    for (size_t i = 0; i < e->traps.count; i++) {
        const PendingTrap *pending = &e->traps.items[i];
        const bool may_resume = trap_may_resume((TrapKind)pending->trap->kind);
        assembler_bind(assembler, pending->start);
        x64_set(assembler, SCRATCH, (uintptr_t)pending->trap);
        if (may_resume) {
            call_trap_stub(e);
            x64_jump(assembler, CC_NE, pending->resume);
        }
        x64_jump(assembler, CC_ALWAYS, may_resume ? leave : deoptimise);
    }
}

// ---- Calls ----------------------------------------------------------------------------------

static X64Operand machine_code(const Emitter *e) {
    return x64_at(RDI, e->linkage->machine_offset);
}

static void emit_call(const Emitter *e, const Operation *operation) {
    Assembler *assembler = e->assembler;
    const Node *node = operation->node;
    if (node->op == IR_CALL) {
        add_to(assembler, FRAME_REGISTER, node->offset);
        x64_emit(assembler, X64_CALL, 0, machine_code(e));
        add_to(assembler, FRAME_REGISTER, -node->offset);
    } else if (node->op == IR_CALL_VM) {
        x64_save_ticks(assembler, e->linkage);
        x64_emit(assembler, X64_CALL, 0, x64_pooled(assembler, (uint64_t)node->number));
        x64_load_ticks(assembler, e->linkage);
    } else {
        x64_emit(assembler, X64_CALL, 0, x64_pooled(assembler, (uint64_t)node->number));
    }
    x64_move(assembler, operation->out, in_register(node->is_float ? XMM0 : RAX));
}

// ---- Jumps ----------------------------------------------------------------------------------

static void jump_unless_next(const Emitter *e, const Stretch *from, const Stretch *to) {
    if (to != from->next) {
        x64_jump(e->assembler, CC_ALWAYS, to->label);
    }
}

// Ends a guard or a branch, whose test holds under that condition.
static void act_on_flags(Emitter *e, const Stretch *stretch, const Operation *operation,
                         X64Condition holds) {
    if (operation->trap) {
        trap_if(e, holds ^ 1, operation->trap);
        return;
    }
    const bool is_inverted = stretch->successors[0] == stretch->next;
    x64_jump(e->assembler, holds ^ is_inverted, stretch->successors[is_inverted]->label);
    jump_unless_next(e, stretch, stretch->successors[!is_inverted]);
}

// ---- Two operations at once -----------------------------------------------------------------

static bool is_followed_by(const Operation *operation, IrOp op) {
    return operation->next && operation->next->node && operation->next->node->op == op;
}

// A load whose value is only compared with a small constant, as a shape or a flag is.
static bool fuse_load_with_test(Emitter *e, const Stretch *stretch, const Operation *load) {
    const Operation *test = load->next;
    if (!load->is_fleeting ||
        !(is_followed_by(load, IR_GUARD) || is_followed_by(load, IR_BRANCH))) {
        return false;
    }
    const unsigned is_negated = test->node->condition & 1U;
    const Condition condition = (Condition)(test->node->condition - is_negated);
    const size_t width = load->node->width;
    const bool is_fit = condition == IF_EQUAL ? width == 1 || width == sizeof(uint32_t)
                                              : condition == IF_DISJOINT && width == 1;
    if (!is_fit || test->in[1].kind != IN_CONSTANT ||
        (uint64_t)test->in[1].number >> 8 * width != 0) {
        return false;
    }
    const X64Opcode opcode = width > 1               ? X64_CMP_32_I
                             : condition == IF_EQUAL ? X64_CMP_8_I
                                                     : X64_TEST_8_I;
    x64_emit_with(e->assembler, opcode, 0, x64_place(load), (int32_t)test->in[1].number);
    act_on_flags(e, stretch, test, CC_E ^ is_negated);
    return true;
}

// The tick at the end of a loop, whose own conditional jump can close it.
static bool fuse_tick_with_jump(Emitter *e, const Stretch *stretch, const Operation *tick) {
    if (!is_followed_by(tick, IR_JUMP) || stretch->successors[0] == stretch->next) {
        return false;
    }
    const Label target = stretch->successors[0]->label;
    x64_emit_with(e->assembler, X64_SUB_I, 0, x64_register(TICKS_REGISTER),
                  (int32_t)tick->node->number);
    x64_jump(e->assembler, CC_G, target);
    trap_to(e, CC_ALWAYS, tick->trap, target);
    return true;
}

static bool fuse(Emitter *e, const Stretch *stretch, const Operation *operation) {
    const IrOp op = (IrOp)operation->node->op;
    return op == IR_LOAD ? fuse_load_with_test(e, stretch, operation)
                         : op == IR_TICK && fuse_tick_with_jump(e, stretch, operation);
}

// ---- A unit ---------------------------------------------------------------------------------

static void emit_operation(Emitter *e, const Stretch *stretch, const Operation *operation) {
    Assembler *assembler = e->assembler;
    const Node *node = operation->node;
    switch ((IrOp)node->op) {
    case IR_CALL:
    case IR_CALL_VM:
    case IR_CALL_PURE:
        emit_call(e, operation);
        break;
    case IR_SPEND:
    case IR_TICK:
        x64_emit_with(assembler, X64_SUB_I, 0, x64_register(TICKS_REGISTER), (int32_t)node->number);
        if (operation->trap) {
            trap_if(e, CC_LE, operation->trap);
        }
        break;
    case IR_GUARD:
    case IR_BRANCH:
        act_on_flags(e, stretch, operation, x64_test(assembler, operation));
        break;
    case IR_JUMP:
        jump_unless_next(e, stretch, stretch->successors[0]);
        break;
    case IR_RETURN:
        x64_move(assembler, in_register(RAX), operation->in[0]);
        add_to(assembler, RSP, e->frame_size);
        x64_return(assembler);
        break;
    case IR_TAIL_CALL:
        add_to(assembler, RSP, e->frame_size);
        x64_emit(assembler, X64_JMP, 0, machine_code(e));
        break;
    case IR_EXIT:
        trap_if(e, CC_ALWAYS, operation->trap);
        break;
    default:
        x64_compute(assembler, operation);
    }
}

static void emit_stretch(Emitter *e, const Stretch *stretch) {
    if (stretch->starts_loop) {
        x64_align(e->assembler, LOOP_ALIGNMENT);
    }
    assembler_bind(e->assembler, stretch->label);
    for (const Operation *operation = stretch->first; operation; operation = operation->next) {
        if (!operation->node) {
            x64_move(e->assembler, operation->out, operation->in[0]);
        } else if (fuse(e, stretch, operation)) {
            operation = operation->next;
        } else {
            emit_operation(e, stretch, operation);
        }
    }
}

void x64_emit_unit(Assembler *assembler, const Linkage *linkage, const Listing *listing) {
    // With the return address, an odd count of words keeps the stack aligned for calls.
    const uint32_t words = listing->slot_count | listing->makes_calls;
    Emitter emitter = {assembler, linkage, (int32_t)(words * sizeof(uint64_t)), {0}};
    for (size_t i = 0; i < listing->label_count; i++) {
        assembler_label(assembler);
    }
    add_to(assembler, RSP, -emitter.frame_size);
    for (const Stretch *stretch = listing->first; stretch; stretch = stretch->next) {
        emit_stretch(&emitter, stretch);
    }
    emit_traps(&emitter);
}

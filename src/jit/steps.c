#include "jit/steps.h"

#include "engine/interpret/execute.h"
#include "engine/interpret/handlers/handlers.h"
#include "jit/jit.h"

INLINE Machine machine_at(gvm_vm *vm, Instruction *pc, Value *base) {
    return (Machine){.pc = pc,
                     .base = base,
                     .ticks = vm->meter.ticks,
                     .vm = vm,
                     .thread = vm->scheduler->current};
}

INLINE bool is_test(const Instruction *pc) {
    return pc->flags & (JUMPS_IF_TRUE | JUMPS_IF_FALSE);
}

// ---- Full steps -----------------------------------------------------------------------------

// Where the thread has gone from `pc` at `base`, without failing.
static StepOutcome find_way(gvm_vm *vm, Thread *thread, const Instruction *pc, const Value *base) {
    if (vm->machine.must_leave) {
        return STEP_MOVED;
    }
    if (is_test(pc) && thread->pc != pc + 1) {
        thread->yielding = false;
        vm->meter.ticks += pc->jump < 0;
        return STEP_JUMPED;
    }
    return thread->pc == pc + 1 && thread->base == base && !thread->yielding ? STEP_WENT_ON
                                                                             : STEP_MOVED;
}

// The thread's state is saved.
static StepOutcome complete(gvm_vm *vm, const Instruction *pc, const Value *base, Outcome outcome,
                            gvm_status status) {
    Thread *thread = vm->scheduler->current;
    thread->yielding = outcome == EXPIRED;
    thread->pc += outcome == NEXT;
    if (outcome == MISSED) {
        // This one changes the frames of callers, behind their machine code's back.
        vm->machine.must_leave |= instruction_origin(pc)->opcode == GVM_OP_REPLACE_RECEIVER;
        status = execute_unguarded(vm, thread);
    }
    if (status == GVM_OK || (outcome != MISSED && outcome != FAILED)) {
        return find_way(vm, thread, pc, base);
    }
    jit_of(vm)->status = execute_failure(vm, thread, status);
    return STEP_THREW;
}

#define INSTRUCTION(name, handler, has_constant)                                                   \
    static uint64_t step_##name(gvm_vm *vm, Instruction *pc, Value *base) {                        \
        if (UNLIKELY(pc->op != OP_##name)) {                                                       \
            return STEPS[pc->op](vm, pc, base);                                                    \
        }                                                                                          \
        Machine m = machine_at(vm, pc, base);                                                      \
        const Outcome outcome = run_##name(&m);                                                    \
        if (LIKELY(outcome == NEXT && !vm->machine.must_leave)) {                                  \
            vm->meter.ticks = m.ticks;                                                             \
            return STEP_WENT_ON;                                                                   \
        }                                                                                          \
        machine_save(&m);                                                                          \
        return complete(vm, pc, base, outcome, m.status);                                          \
    }
#include "engine/instructions.def"
#undef INSTRUCTION

const Step STEPS[OP_COUNT] = {
#define INSTRUCTION(name, handler, has_constant) step_##name,
#include "engine/instructions.def"
#undef INSTRUCTION
};

// ---- Asides ---------------------------------------------------------------------------------

// `ticks` is what there was before the handler ran.
INLINE StepOutcome end_aside(const Machine *m, const Instruction *pc, Outcome outcome,
                             int64_t ticks) {
    gvm_vm *vm = m->vm;
    vm->collector.lacks_roots = false;
    if (UNLIKELY(outcome == MISSED || outcome == FAILED)) {
        vm->meter.ticks = ticks;
        error_stop(vm, GVM_OK);
        return STEP_REFUSED;
    }
    vm->meter.ticks = m->ticks + (outcome != NEXT && pc->jump < 0);
    return outcome == NEXT ? STEP_WENT_ON : STEP_JUMPED;
}

#define ASIDE(name, changes)                                                                       \
    static uint64_t aside_##name(gvm_vm *vm, Instruction *pc, Value *base) {                       \
        if (UNLIKELY(pc->op != OP_##name || vm->collector.is_overdue)) {                           \
            return STEP_REFUSED;                                                                   \
        }                                                                                          \
        Machine m = machine_at(vm, pc, base);                                                      \
        const int64_t ticks = m.ticks;                                                             \
        vm->collector.lacks_roots = true;                                                          \
        return end_aside(&m, pc, run_##name(&m), ticks);                                           \
    }
#include "jit/asides.def"
#undef ASIDE

const Aside ASIDES[OP_COUNT] = {
#define ASIDE(name, changes) [OP_##name] = {aside_##name, changes},
#include "jit/asides.def"
#undef ASIDE
};

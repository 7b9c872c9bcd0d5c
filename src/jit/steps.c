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

// The text of any other value may come from a pluggable type's native.
INLINE bool has_plain_text(Value value) {
    return value_is_string(value) || value_is_number(value) || value_is_bool(value) ||
           value_is_undefined(value);
}

INLINE bool may_run_aside(const gvm_vm *vm, const Instruction *pc, const Value *base, Op op) {
    const bool joins = op == OP_JOIN || op == OP_JOIN_K;
    return pc->op == op && !vm->collector.is_overdue &&
           (!joins || (has_plain_text(base[pc->b]) &&
                       has_plain_text(op == OP_JOIN ? base[pc->c] : pc->constant)));
}

// The interpreter will do the instruction again, and must find the meter as it was.
static StepOutcome refuse(gvm_vm *vm, gvm_status status, int64_t ticks, uint64_t slice_end) {
    vm->meter.ticks = ticks;
    vm->meter.slice_end = slice_end;
    if (status == GVM_INTERRUPTED) {
        gvm_interrupt(vm);
    }
    error_stop(vm, GVM_OK);
    return STEP_REFUSED;
}

#define ASIDE(name, changes)                                                                       \
    static uint64_t aside_##name(gvm_vm *vm, Instruction *pc, Value *base) {                       \
        if (UNLIKELY(!may_run_aside(vm, pc, base, OP_##name))) {                                   \
            return STEP_REFUSED;                                                                   \
        }                                                                                          \
        Machine m = machine_at(vm, pc, base);                                                      \
        const int64_t ticks = m.ticks;                                                             \
        const uint64_t slice_end = vm->meter.slice_end;                                            \
        vm->collector.lacks_roots = true;                                                          \
        const Outcome outcome = run_##name(&m);                                                    \
        vm->collector.lacks_roots = false;                                                         \
        if (UNLIKELY(outcome == MISSED || outcome == FAILED)) {                                    \
            return refuse(vm, m.status, ticks, slice_end);                                         \
        }                                                                                          \
        vm->meter.ticks = m.ticks + (outcome != NEXT && pc->jump < 0);                             \
        return outcome == NEXT ? STEP_WENT_ON : STEP_JUMPED;                                       \
    }
#include "jit/asides.def"
#undef ASIDE

const Aside ASIDES[OP_COUNT] = {
#define ASIDE(name, changes) [OP_##name] = {aside_##name, changes},
#include "jit/asides.def"
#undef ASIDE
};

// The interpreter's handlers as functions, for the instructions that machine code does not do
// itself.
#include "engine/interpret/execute.h"
#include "engine/interpret/handlers/handlers.h"
#include "jit/jit.h"

static MachineResult leave_with(gvm_vm *vm, gvm_status status) {
    jit_of(vm)->status = status;
    return (MachineResult){MACHINE_LEFT, 0};
}

// For an instruction that moved the thread, from `pc` at `base`, without failing.
static MachineResult find_way(gvm_vm *vm, Thread *thread, const Instruction *pc,
                              const Value *base) {
    if (pc->flags & (JUMPS_IF_TRUE | JUMPS_IF_FALSE) && thread->pc != pc + 1) {
        thread->yielding = false;
        return (MachineResult){STEP_JUMPED, vm->meter.ticks + (pc->jump < 0)};
    }
    if (thread->pc == pc + 1 && thread->base == base && !thread->yielding) {
        return (MachineResult){STEP_WENT_ON, vm->meter.ticks};
    }
    return leave_with(vm, GVM_OK);
}

// The thread's state is saved.
static MachineResult complete(gvm_vm *vm, const Instruction *pc, const Value *base, Outcome outcome,
                              gvm_status status) {
    Thread *thread = vm->scheduler->current;
    thread->yielding = outcome == EXPIRED;
    status = outcome == MISSED   ? execute_unguarded(vm, thread)
             : outcome == FAILED ? status
                                 : GVM_OK;
    return status == GVM_OK ? find_way(vm, thread, pc, base) : leave_with(vm, status);
}

#define INSTRUCTION(name, handler, has_constant)                                                   \
    static MachineResult step_##name(gvm_vm *vm, Instruction *pc, Value *base, int64_t ticks) {    \
        Machine m = {                                                                              \
            .pc = pc, .base = base, .ticks = ticks, .vm = vm, .thread = vm->scheduler->current};   \
        const Outcome outcome = run_##name(&m);                                                    \
        if (outcome == NEXT) {                                                                     \
            return (MachineResult){STEP_WENT_ON, m.ticks};                                         \
        }                                                                                          \
        if (outcome == JUMPED && (pc->flags & (JUMPS_IF_TRUE | JUMPS_IF_FALSE))) {                 \
            return (MachineResult){STEP_JUMPED, m.ticks + (pc->jump < 0)};                         \
        }                                                                                          \
        machine_save(&m);                                                                          \
        return complete(vm, pc, base, outcome, m.status);                                          \
    }
#include "engine/instructions.def"
#undef INSTRUCTION

const Step TIER_STEPS[OP_COUNT] = {
#define INSTRUCTION(name, handler, has_constant) step_##name,
#include "engine/instructions.def"
#undef INSTRUCTION
};

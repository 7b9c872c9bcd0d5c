// Crossing between the interpreter and machine code, in both directions.
#include "jit/jit.h"
#include "jit/steps.h"

enum {
    // Machine code calls on the C stack. It may use this much, and only under a few callbacks.
    C_STACK_SIZE = 32 << 10,
    MAX_NESTING = 3,
    // Stepping is slower than the interpreter proper. So its visits count for more, and after many
    // steps it is worth leaving.
    STEPPING_WEIGHT = 4,
    MAX_STEPS = 20000
};

bool entry_renew_ticks(gvm_vm *vm) {
    const Scheduler *scheduler = vm->scheduler;
    if (scheduler->thread_count == vm->nesting && vm->hook.events == 0 &&
        scheduler->abandoned == GVM_OK) {
        meter_extend_slice(&vm->meter);
    }
    return vm->meter.ticks > TICK_MARGIN;
}

void entry_note_stack(Jit *jit, const Thread *thread) {
    jit->stack = thread->stack;
    jit->vm->machine.frame_limit = thread->limit;
}

// NULL if the interpreter must go on. A profiler's samples come at the ends of slices, which are
// the same in both tiers; any other hook needs the interpreter.
static const Unit *unit_to_enter(Jit *jit, const Thread *thread, uint16_t weight) {
    gvm_vm *vm = jit->vm;
    if (jit->mode == GVM_JIT_OFF || (vm->hook.events & ~(unsigned)GVM_EVENT_SAMPLE) ||
        vm->nesting > MAX_NESTING) {
        return NULL;
    }
    const Unit *unit = units_visit(jit, thread->pc, weight);
    return unit && (vm->meter.ticks > TICK_MARGIN || entry_renew_ticks(vm)) ? unit : NULL;
}

// True if the frame returned; otherwise the thread is wherever machine code left it.
static bool run(Jit *jit, Thread *thread, const Unit *unit) {
    const Frame caller = frame_caller(thread_frame(thread));
    const size_t caller_place = (size_t)(caller.base - thread->stack);
    entry_note_stack(jit, thread);
    // A unit starts by taking the tick that the interpreter has taken already.
    jit->vm->meter.ticks++;
    const uint64_t result = jit->enter(jit->vm, thread->base, unit->pages.code);
    if (result == MACHINE_LEFT) {
        return false;
    }
    thread->base = thread->stack + caller_place;
    thread->base[caller.pc->a] = (Value){result};
    thread->pc = caller.pc + 1;
    return true;
}

// ---- The interpreter calls machine code -----------------------------------------------------

static void run_from_interpreter(Jit *jit, Thread *thread, const Unit *unit) {
    sigjmp_buf entry;
    jit->entry = &entry;
    jit->vm->machine =
        (MachineLimits){.stack_floor = (uintptr_t)__builtin_frame_address(0) - C_STACK_SIZE};
    if (sigsetjmp(entry, false) == 0) {
        run(jit, thread, unit);
    }
    jit->entry = NULL;
}

gvm_status entry_enter(gvm_vm *vm, Thread *thread) {
    Jit *jit = jit_of(vm);
    const Unit *unit = unit_to_enter(jit, thread, 1);
    if (unit) {
        // A native that machine code called may have called back.
        const MachineLimits outer = vm->machine;
        const Value *outer_stack = jit->stack;
        sigjmp_buf *outer_entry = jit->entry;
        const uint32_t generation = jit->generation;
        run_from_interpreter(jit, thread, unit);
        jit->entry = outer_entry;
        jit->stack = outer_stack;
        vm->machine = outer;
        vm->machine.must_leave |= jit->generation != generation;
    }
    if (jit->has_discarded && !jit->entry) {
        units_free(jit, false);
    }
    const gvm_status status = jit->status;
    jit->status = GVM_OK;
    return status;
}

// ---- Machine code calls the interpreter -----------------------------------------------------

// False if it threw.
static bool step(gvm_vm *vm, Thread *thread) {
    Instruction *pc = thread->pc;
    const uint64_t outcome = STEPS[pc->op](vm, pc, thread->base);
    if (outcome == STEP_WENT_ON) {
        thread->pc = pc + 1;
    } else if (outcome == STEP_JUMPED) {
        thread->pc = pc;
        thread_jump(vm, thread);
    }
    return outcome != STEP_THREW;
}

// Since callers have nothing to do to leave, all of them can go at once.
static void leave_if_stopped(const Jit *jit, const Thread *thread) {
    if (jit->status != GVM_OK || jit->vm->machine.must_leave || thread->yielding) {
        siglongjmp(*jit->entry, 1);
    }
}

bool entry_finish_frame(Jit *jit, Thread *thread, size_t frame) {
    bool is_orderly = false; // The last move was no exception's.
    bool may_enter = true;
    for (size_t steps = 0;; steps++) {
        if (thread->yielding && thread->state == THREAD_RUNNING && entry_renew_ticks(jit->vm)) {
            thread->yielding = false;
        }
        leave_if_stopped(jit, thread);
        if ((size_t)(thread->base - thread->stack) < frame) {
            return is_orderly;
        }
        const Instruction *pc = thread->pc;
        const Unit *unit = may_enter && (pc->flags & IS_ENTRY)
                               ? unit_to_enter(jit, thread, STEPPING_WEIGHT)
                               : NULL;
        is_orderly = unit ? run(jit, thread, unit) : step(jit->vm, thread);
        may_enter = !unit || thread->pc != pc;
        steps = unit ? 0 : steps;
        jit->vm->machine.must_leave |= steps == MAX_STEPS;
    }
}

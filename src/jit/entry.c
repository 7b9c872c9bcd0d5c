// Crossing between the interpreter and machine code.
#include "engine/interpret/execute.h"
#include "jit/jit.h"

enum {
    // Machine code calls on the C stack. It may use this much, and only under a few callbacks.
    C_STACK_SIZE = 32 << 10,
    MAX_NESTING = 3,
    // So small a stack is nowhere near overflow, and may grow before it must.
    EAGER_GROWTH_LIMIT = 1 << 16,
    // Slices seldom end in a caller that is interpreted, so its calls serve as samples.
    ENTRIES_PER_SAMPLE = 256
};

// Without the builtin there is no threaded interpreter either, and nothing here runs.
#if defined(__GNUC__)
#define C_STACK_POSITION() ((uintptr_t)__builtin_frame_address(0))
#else
#define C_STACK_POSITION() UINTPTR_MAX
#endif

static MachineResult leave_at(gvm_vm *vm, Instruction *pc, Value *base, int64_t ticks) {
    Thread *thread = vm->scheduler->current;
    thread->pc = pc;
    thread->base = base;
    vm->meter.ticks = ticks;
    return (MachineResult){MACHINE_LEFT, ticks};
}

static MachineResult leave(Unit *unit, Instruction *pc, Value *base, int64_t ticks,
                           ExitReason reason) {
    unit->vm->scheduler->current->yielding = reason == EXIT_EXPIRED;
    // With so few ticks, the guard was probably an inlined call's.
    jit_of(unit->vm)->failed = reason == EXIT_FAILED && ticks > TICK_MARGIN ? unit : NULL;
    return leave_at(unit->vm, pc, base, ticks);
}

MachineResult tier_call_interpreted(Value *base, int64_t ticks, Code *code) {
    gvm_vm *vm = code->program->vm;
    vm->scheduler->current->yielding = ticks <= 0;
    jit_of(vm)->missing = code;
    return leave_at(vm, code->entry, base, ticks);
}

// A slice can run on into the next when nothing would have happened between them.
static void renew(gvm_vm *vm, int64_t ticks) {
    const bool is_alone = vm->scheduler->thread_count == vm->nesting && vm->hook.events == 0 &&
                          vm->scheduler->abandoned == GVM_OK;
    vm->meter.ticks = ticks;
    if (is_alone) {
        meter_extend_slice(&vm->meter);
    }
}

Services tier_services(gvm_vm *vm) {
    const Jit *tier = jit_of(vm);
    return (Services){.leave = leave,
                      .renew = renew,
                      .mark = collector_mark,
                      .steps = TIER_STEPS,
                      .bounds = &tier->bounds,
                      .eager = tier->mode == GVM_JIT_ALWAYS};
}

// NULL if the interpreter must go on.
static Unit *unit_to_enter(gvm_vm *vm, const Thread *thread) {
    if (jit_of(vm)->mode == GVM_JIT_OFF || vm->hook.events != 0 || vm->nesting > MAX_NESTING ||
        vm->meter.ticks <= 0) {
        return NULL;
    }
    Unit *unit = tier_find_unit(thread->pc);
    if (jit_of(vm)->mode == GVM_JIT_ALWAYS && (!unit || unit->is_provisional)) {
        tier_compile(vm, thread->pc);
        unit = tier_find_unit(thread->pc);
    } else if (unit && ++unit->entries % ENTRIES_PER_SAMPLE == 0) {
        const Frame frame = thread_frame(thread);
        tier_sample_frame(vm, unit->start->index == 0 ? frame_caller(frame) : frame);
    }
    return unit && unit->machine ? unit : NULL;
}

static void return_from_frame(gvm_vm *vm, Thread *thread, MachineResult result) {
    vm->meter.ticks = result.ticks;
    thread->base[thread->pc->a] = (Value){result.value};
    thread->pc++;
}

static void run(gvm_vm *vm, Thread *thread, const Unit *unit) {
    Jit *tier = jit_of(vm);
    if (thread->base + unit->extent > thread->limit &&
        thread->base - thread->stack < EAGER_GROWTH_LIMIT) {
        thread_reserve(vm, thread, unit->extent);
    }
    const Frame caller = frame_caller(thread_frame(thread));
    const Bounds outer = tier->bounds;
    tier->bounds = (Bounds){thread->limit, C_STACK_POSITION() - C_STACK_SIZE};
    const MachineResult result = unit->machine(thread->base, vm->meter.ticks, code_of(thread->pc));
    tier->bounds = outer;
    if (result.value != MACHINE_LEFT) {
        thread->pc = caller.pc;
        thread->base = caller.base;
        return_from_frame(vm, thread, result);
    }
}

// What leaving has shown about the code.
static void learn(gvm_vm *vm, Jit *tier) {
    Unit *failed = tier->failed;
    const Code *missing = tier->missing;
    tier->failed = NULL;
    tier->missing = NULL;
    if (failed) {
        tier_note_failure(failed);
    } else if (missing && tier->mode == GVM_JIT_ON && tier_poll(vm) &&
               !tier_find_unit(missing->entry)) {
        tier_compile(vm, missing->entry);
    }
}

gvm_status tier_enter(gvm_vm *vm, Thread *thread) {
    Jit *tier = jit_of(vm);
    const Unit *unit = unit_to_enter(vm, thread);
    if (!unit) {
        return GVM_OK;
    }
    run(vm, thread, unit);
    const gvm_status status = tier->status;
    tier->status = GVM_OK;
    learn(vm, tier);
    return status == GVM_OK ? GVM_OK : execute_failure(vm, thread, status);
}

// Turns samples into the choice of what to compile next.
//
// The best unit is the one furthest out that will soon be entered again, since it can inline what
// it calls. A loop that has come round before is likely to do so again.
#include "jit/jit.h"

enum {
    // A program that ends before both have passed never loads the compiler.
    SAMPLES_BEFORE_LOADING = 8,
    MILLISECONDS_BEFORE_LOADING = 4,
    // Once a unit is installed, this many samples inside it show that it is not being entered.
    SAMPLES_BEFORE_NARROWING = 12,
    MAX_SEARCHED = 4096
};

// True when the unit there takes the sample, by being compiled or by being given time to be
// entered.
static bool offer(gvm_vm *vm, Instruction *start) {
    Unit *unit = tier_find_unit(start);
    if (!unit) {
        tier_compile(vm, start);
        return true;
    }
    const bool passes = unit->is_abandoned || ++unit->samples > SAMPLES_BEFORE_NARROWING;
    if (passes && unit->failures > 0) {
        unit->failures = 0;
        tier_compile(vm, start);
        return true;
    }
    return !passes;
}

// The outermost loop around `pc` that has come round and that ends before `*end`, which moves to
// its end; or NULL. Start with `*end` at SIZE_MAX.
static Instruction *next_running_loop(const Instruction *pc, size_t *end) {
    const Code *code = code_of(pc);
    const size_t reach = (size_t)pc->index + MAX_SEARCHED < code->length
                             ? (size_t)pc->index + MAX_SEARCHED
                             : code->length;
    for (*end = *end < reach ? *end : reach; *end > pc->index;) {
        const Instruction *jump = &code->entry[--*end];
        if (instruction_loops(jump) && (jump->flags & HAS_RUN) && instruction_target(jump) <= pc) {
            return instruction_target(jump);
        }
    }
    return NULL;
}

static bool offer_to_loops(gvm_vm *vm, Frame frame) {
    size_t end = SIZE_MAX;
    Instruction *loop = next_running_loop(frame.pc, &end);
    while (loop && !offer(vm, loop)) {
        loop = next_running_loop(frame.pc, &end);
    }
    return loop != NULL;
}

static bool is_in_running_loop(Frame frame) {
    return next_running_loop(frame.pc, &(size_t){SIZE_MAX}) != NULL;
}

static bool is_called_repeatedly(Frame frame) {
    const Frame caller = frame_caller(frame);
    if (frame_is_bottom(caller)) {
        return frame.pc->index == 0;
    }
    if (frame.pc->index == 0 || code_of(caller.pc) == code_of(frame.pc) ||
        is_in_running_loop(caller)) {
        return true;
    }
    const Frame outer = frame_caller(caller);
    return !frame_is_bottom(outer) &&
           (code_of(outer.pc) == code_of(caller.pc) || is_in_running_loop(outer));
}

void tier_sample_frame(gvm_vm *vm, Frame frame) {
    if (frame_is_bottom(frame) || !tier_poll(vm)) {
        return;
    }
    const Frame caller = frame_caller(frame);
    const bool has_just_begun = frame.pc->index == 0;
    if (has_just_begun && !frame_is_bottom(caller) && offer_to_loops(vm, caller)) {
        return;
    }
    if (!is_called_repeatedly(frame) || !offer(vm, code_of(frame.pc)->entry)) {
        offer_to_loops(vm, frame);
    }
}

void tier_sample(gvm_vm *vm, const Thread *thread) {
    Jit *tier = jit_of(vm);
    if (tier->mode != GVM_JIT_ON || vm->hook.events != 0) {
        return;
    }
    if (tier->samples++ == 0) {
        tier->first_sample_time = meter_now();
    } else if (!tier->worker && tier->samples >= SAMPLES_BEFORE_LOADING &&
               meter_now() - tier->first_sample_time >= MILLISECONDS_BEFORE_LOADING) {
        tier->worker = worker_start(tier->path, false);
    }
    tier_sample_frame(vm, thread_frame(thread));
}

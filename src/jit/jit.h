// The engine's half of the native tier: deciding what to compile, and entering what is compiled.
//
// The ends of time slices serve as samples of where the interpreter spends its time, so nothing
// is counted while code is cold. None of the tier's memory is under the VM's cap, which therefore
// means the same with the tier as without.
#ifndef GVM_JIT_JIT_H
#define GVM_JIT_JIT_H

#include "engine/interpret/tier.h"
#include "engine/program.h"
#include "engine/threads/scheduler.h"
#include "jit/worker.h"

typedef struct Jit {
    Tier tier;
    gvm_jit_mode mode;
    const char *path;
    Worker *worker;
    Unit *job; // What the worker has in hand.
    size_t job_size;
    uint64_t samples;
    uint64_t first_sample_time;
    Bounds bounds; // For the machine code that is running.

    // Why it left.
    gvm_status status; // Of the instruction there.
    Unit *failed;
    const Code *missing; // It called this, which has no machine code.
} Jit;

static inline Jit *jit_of(const gvm_vm *vm) {
    return (Jit *)vm->tier;
}

// Two of the functions of its Tier.
void tier_sample(gvm_vm *vm, const Thread *thread);
gvm_status tier_enter(gvm_vm *vm, Thread *thread);

// The unit that starts there, or NULL.
Unit *tier_find_unit(const Instruction *start);

// Installs the worker's job if it is done; true if the worker can take another.
bool tier_poll(gvm_vm *vm);

// Has the code at `start` translated, for the first time or again, if the worker is free.
void tier_compile(gvm_vm *vm, Instruction *start);

// Samples the frames from `frame` outward.
void tier_sample_frame(gvm_vm *vm, Frame frame);

// Deals with a unit whose guard has failed.
void tier_note_failure(Unit *unit);

// All but `want`.
Services tier_services(gvm_vm *vm);

// What a function's machine code is until it has any: it leaves at once.
MachineResult tier_call_interpreted(Value *base, int64_t ticks, Code *code);

extern const Step TIER_STEPS[OP_COUNT];

#endif

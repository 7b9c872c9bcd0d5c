// The engine's half of the native tier: deciding what to compile, and entering what is compiled.
//
// The ends of time slices serve as samples of where the interpreter spends its time, so nothing
// is counted while code is cold. None of the tier's memory is under the VM's cap, which therefore
// means the same with the tier as without.
#ifndef GVM_ENGINE_TIER_TIER_H
#define GVM_ENGINE_TIER_TIER_H

#include "engine/thread.h"
#include "engine/tier/worker.h"

typedef struct Tier {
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
} Tier;

// Notes that the interpreter is at work where the thread stands, at the end of a slice.
void tier_sample(gvm_vm *vm, const Thread *thread);

// Runs the machine code for the instruction at which the thread stands, which IS_ENTRY, if there is
// any. The outcome is as for execute_instruction().
gvm_status tier_enter(gvm_vm *vm, Thread *thread);

// Readies a function that has just been lowered.
void tier_adopt(gvm_vm *vm, Code *code);

void tier_destroy(gvm_vm *vm);

// ---- Between the tier's own files -----------------------------------------------------------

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

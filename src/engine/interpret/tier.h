// All that the interpreter knows of the native tier. A VM has none until its host asks for one.
#ifndef GVM_ENGINE_INTERPRET_TIER_H
#define GVM_ENGINE_INTERPRET_TIER_H

#include "engine/threads/thread.h"

typedef struct Tier {
    // Readies a function that has just been lowered.
    void (*adopt)(gvm_vm *vm, Code *code);

    // Counts a visit to the instruction at which the thread stands, which IS_ENTRY, and runs its
    // machine code if there is any. The outcome is as for execute_instruction().
    gvm_status (*enter)(gvm_vm *vm, Thread *thread);

    // Hears that a folded constant of the instruction has changed.
    void (*refold)(gvm_vm *vm, const Instruction *pc);

    void (*destroy)(gvm_vm *vm);
} Tier;

#endif

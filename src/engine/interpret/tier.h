// All that the interpreter knows of the native tier. A VM has none until its host asks for one.
#ifndef GVM_ENGINE_INTERPRET_TIER_H
#define GVM_ENGINE_INTERPRET_TIER_H

#include "engine/threads/thread.h"

typedef struct Tier {
    // Readies a function that has just been lowered.
    void (*adopt)(gvm_vm *vm, Code *code);

    // Notes that the interpreter is at work where the thread stands, at the end of a time slice.
    void (*sample)(gvm_vm *vm, const Thread *thread);

    // Runs the machine code for the instruction at which the thread stands, which IS_ENTRY, if
    // there is any. The outcome is as for execute_instruction().
    gvm_status (*enter)(gvm_vm *vm, Thread *thread);

    void (*destroy)(gvm_vm *vm);
} Tier;

#endif

// The slow path: runs any register instruction as the core instruction that it came from, in full,
// and has it specialised for next time.
//
// Each function here moves the thread on, catches what errors it can, and sets `yielding` when the
// thread has ended or its slice has.
#ifndef GVM_ENGINE_INTERPRET_EXECUTE_H
#define GVM_ENGINE_INTERPRET_EXECUTE_H

#include "engine/threads/thread.h"

gvm_status execute_instruction(gvm_vm *vm, Thread *thread);

// The same, but leaves any failure to execute_failure().
gvm_status execute_unguarded(gvm_vm *vm, Thread *thread);

// For an instruction whose own handler gave `status`.
gvm_status execute_failure(gvm_vm *vm, Thread *thread, gvm_status status);

// Finishes the instruction at which the thread was parked, if the host has woken it with a result.
gvm_status execute_resumption(gvm_vm *vm, Thread *thread);

#endif

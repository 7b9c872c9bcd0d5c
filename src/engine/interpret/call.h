// Calls in full: any callee, any mismatch, and a stack that may have to grow.
#ifndef GVM_ENGINE_INTERPRET_CALL_H
#define GVM_ENGINE_INTERPRET_CALL_H

#include "engine/threads/thread.h"

// Each performs the call instruction at which the thread stands.
gvm_status call_value(gvm_vm *vm, Thread *thread, gvm_opcode opcode);
gvm_status call_function(gvm_vm *vm, Thread *thread, const Code *code);

// As call_value(), for an instruction that is as widely specialised as it can be.
gvm_status call_again(gvm_vm *vm, Thread *thread);

// The call from a new thread's bottom frame.
gvm_status call_first(gvm_vm *vm, Thread *thread);

#endif

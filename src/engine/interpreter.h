// The interpreter: one loop that dispatches to the handlers in engine/handlers.
#ifndef GVM_ENGINE_INTERPRETER_H
#define GVM_ENGINE_INTERPRETER_H

#include "engine/thread.h"

// Whether each instruction holds its handler's address, as entering machine code needs.
#if defined(__GNUC__) && !defined(GVM_SWITCH_DISPATCH)
#define INTERPRETER_IS_THREADED 1
#else
#define INTERPRETER_IS_THREADED 0
#endif

// Runs the thread until it ends or its slice does, which gives GVM_OK, or until an instruction
// gives a status that no handler catches. That instruction will then be the next to run.
gvm_status interpreter_run(gvm_vm *vm, Thread *thread);

// Sets the handler of an instruction from its op and the ops that follow it.
void interpreter_bind(Instruction *instruction);
void interpreter_bind_all(const Code *code);

// After an instruction's op has changed: binds it, and those before it that may run it too.
void interpreter_rebind(Instruction *instruction);

#endif

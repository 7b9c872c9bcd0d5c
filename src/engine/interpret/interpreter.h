// The interpreter: one loop that dispatches to the handlers in engine/interpret/handlers.
#ifndef GVM_ENGINE_INTERPRET_INTERPRETER_H
#define GVM_ENGINE_INTERPRET_INTERPRETER_H

#include "engine/program.h"
#include "engine/threads/thread.h"

// Whether each instruction holds its handler's address, as entering machine code needs.
#if defined(__GNUC__) && !defined(GVM_SWITCH_DISPATCH)
#define INTERPRETER_IS_THREADED 1
#else
#define INTERPRETER_IS_THREADED 0
#endif

// Make code ready to run: one function's, or a whole program's that has just been lowered.
void interpreter_prepare(Code *code);
void interpreter_adopt(gvm_vm *vm, const Program *program);

// The scheduler's Runner.
gvm_status interpreter_run(gvm_vm *vm, Thread *thread);

#endif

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

// Makes a program that has just been lowered ready to run.
void interpreter_adopt(gvm_vm *vm, const Program *program);

// The scheduler's Runner.
gvm_status interpreter_run(gvm_vm *vm, Thread *thread);

// Sets the handler of an instruction from its op and the ops that follow it.
void interpreter_bind(Instruction *instruction);
void interpreter_bind_all(const Code *code);

// After an instruction's op has changed: binds it, and those before it that may run it too.
void interpreter_rebind(Instruction *instruction);

#endif

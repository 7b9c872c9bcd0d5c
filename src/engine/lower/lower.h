// Lowering turns verified stack code into register code.
//
// The verifier knows the depth at every instruction, so each stack slot has a register, its home.
// A load moves nothing: it only notes where the value is, and the instruction that uses it names
// that place. A store that follows a result redirects it, and a conditional jump joins the test
// before it. Wherever paths meet, every operand is at home.
//
// A program that will be stepped gets none of this, so its frames match the stack code exactly.
#ifndef GVM_ENGINE_LOWER_LOWER_H
#define GVM_ENGINE_LOWER_LOWER_H

#include "base/diagnostics.h"
#include "engine/program.h"

gvm_status lower_program(gvm_vm *vm, Program *program, Diagnostics *diagnostics);

#endif

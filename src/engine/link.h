// Linking makes a program of a module: it finds the natives, and makes the constants and globals.
#ifndef GVM_ENGINE_LINK_H
#define GVM_ENGINE_LINK_H

#include "base/diagnostics.h"
#include "engine/program.h"

// Takes the module, whatever the outcome. The new program shares each namespace and each other
// named global with those of the same name in `previous`, which may be NULL.
gvm_status link_program(gvm_vm *vm, Module *module, const Program *previous,
                        Diagnostics *diagnostics, Program **program);

#endif

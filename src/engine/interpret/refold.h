// Keeps the instructions that hold a global's value as a constant right: see lower/folding.h.
#ifndef GVM_ENGINE_INTERPRET_REFOLD_H
#define GVM_ENGINE_INTERPRET_REFOLD_H

#include "runtime/function.h"

// The VM's `box_changed`.
void refold_global(gvm_vm *vm, const Box *box);

#endif

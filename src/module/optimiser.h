// Tidies core code, whatever its language: folds operations on constant ints and bools, threads
// jumps, and drops what cannot run. The lowering, not this, is what makes programs fast.
//
// Invariant: only instructions that cannot fail are folded, so no fallback or handler can tell.
#ifndef GVM_MODULE_OPTIMISER_H
#define GVM_MODULE_OPTIMISER_H

#include "base/diagnostics.h"
#include "module/module.h"

// Takes a verified module and verifies the result. After any status but GVM_OK, only free it.
gvm_status module_optimise(Module *module, Diagnostics *diagnostics);

#endif

// The verifier is the safety boundary: the engine checks the types of values, and nothing else.
// It takes linear time, whatever it is given.
//
// In a module that it accepts:
//   - every opcode, operand, handler, variable, step and source is in range, reachable or not;
//   - each reachable instruction has one depth, and pops only what is there;
//   - no path runs off the end of a function;
//   - the first handler that covers a reachable instruction is reachable, with depth 1. The target
//     of any other row may be unreachable;
//   - only new_closure names a function with captures, and such a one is not exported;
//   - no tail call is covered by a handler, or is in a function that keeps arguments;
//   - only a function with a receiver has replace_receiver;
//   - no namespace has two globals of one name;
//   - the limits in module.h hold.
#ifndef GVM_MODULE_VERIFIER_H
#define GVM_MODULE_VERIFIER_H

#include "module/fault.h"

// Sets each depth and max_depth. Gives GVM_OK, GVM_OUT_OF_MEMORY, or GVM_REFUSED and the fault.
gvm_status module_verify(Module *module, Fault *fault);

#endif

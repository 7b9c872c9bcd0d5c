// --trace: a line on standard error for each instruction, with the stack that it finds.
#ifndef GVM_CLI_TRACE_H
#define GVM_CLI_TRACE_H

#include "heap.h"

// Call at each GVM_EVENT_STEP. `line` is scratch space.
void trace_step(gvm_vm *vm, Buffer *line);

#endif

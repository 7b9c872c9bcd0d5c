// The IR as text, for people and for tests. Values are numbered afresh, in order.
#ifndef GVM_JIT_IR_PRINT_H
#define GVM_JIT_IR_PRINT_H

#include "base/buffer.h"
#include "jit/ir/ir.h"

void graph_print(const Graph *graph, Buffer *text);

const char *trap_name(TrapKind kind);

#endif

// A module's control flow for Graphviz: a cluster for each function, a box for each basic block.
// Unreachable code is left out, and so is every hidden function but the first.
#ifndef GVM_MODULE_GRAPH_H
#define GVM_MODULE_GRAPH_H

#include "base/buffer.h"
#include "module/module.h"

void module_write_graph(const Module *module, Buffer *output);

#endif

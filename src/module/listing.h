// A module as core assembly, which docs/core.md describes.
//
// Invariant: a listing assembles to a module that behaves the same, also under a debugger.
#ifndef GVM_MODULE_LISTING_H
#define GVM_MODULE_LISTING_H

#include "base/buffer.h"
#include "module/module.h"

void module_write_listing(const Module *module, Buffer *output);

// One instruction, with no indent and no line end.
void module_write_instruction(const Module *module, const CoreFunction *function, uint32_t position,
                              Buffer *output);

#endif

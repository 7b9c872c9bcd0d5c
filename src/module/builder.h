// The inside of <gvm/builder.h>: a module under construction, with no VM in sight.
#ifndef GVM_MODULE_BUILDER_H
#define GVM_MODULE_BUILDER_H

#include "module/fault.h"

// NULL when memory runs out. The builder only keeps `owner` for builder_owner().
gvm_builder *builder_new(Allocator *allocator, const char *name, void *owner);

void *builder_owner(const gvm_builder *builder);

// Adds many locals and captures to the selected function at once.
void builder_add_slots(gvm_builder *builder, uint32_t locals, uint32_t captures);

// Resolves the labels and verifies the module; the builder ignores whatever is added after this.
// A front end calls it to report a fault in its own terms. Gives the fault, or NULL if there is
// none or memory ran out.
const Fault *builder_seal(gvm_builder *builder);

// Seals the module, reports any fault, and frees the builder in any case. Gives GVM_OK and the
// module, GVM_REFUSED or GVM_OUT_OF_MEMORY.
gvm_status builder_finish(gvm_builder *builder, Diagnostics *diagnostics, Module **module);

#endif

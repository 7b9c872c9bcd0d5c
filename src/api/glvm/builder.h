// The inside of <gvm/glvm.h>'s program. It is only a list of what was added: checking waits until
// it is listed or loaded, and works on a copy, so the program can still grow afterwards.
#ifndef GVM_API_GLVM_BUILDER_H
#define GVM_API_GLVM_BUILDER_H

#include "languages/glvm/translate.h"

struct gvm_glvm_program {
    gvm_vm *vm;
    Arena arena;
    GlvmProgram contents;
    uint32_t line;
    bool exhausted; // Something could not be added for lack of memory.
};

// `program` may be NULL. The options' source is filled in here.
gvm_status glvm_load_program(const gvm_glvm_program *program, GlvmOptions options,
                             gvm_module **module);

#endif

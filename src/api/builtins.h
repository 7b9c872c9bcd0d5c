// The languages and natives that come with every VM. This is the only place that lists them.
#ifndef GVM_API_BUILTINS_H
#define GVM_API_BUILTINS_H

#include "languages/front.h"

typedef enum InputKind {
    INPUT_CORE_BINARY,
    INPUT_GOLEM_BINARY,
    INPUT_GVM_BINARY,
    INPUT_CORE_ASSEMBLY,
    INPUT_GOLEM_ASSEMBLY,
    INPUT_GVM_ASSEMBLY,
    INPUT_GLVM,
    INPUT_GOLEM,
    INPUT_GSCRIPT,
    INPUT_KIND_COUNT
} InputKind;

// NULL in a build without compilers, for all but the first.
const Front *builtin_front(InputKind kind);

gvm_status builtins_add_libraries(gvm_vm *vm);

#endif

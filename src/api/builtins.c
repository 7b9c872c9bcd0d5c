#include "api/builtins.h"

#include "languages/core/runtime/runtime.h"
#include "languages/glvm/runtime/runtime.h"
#include "languages/golem/runtime/runtime.h"
#include "languages/gscript/runtime/runtime.h"
#include "languages/gvm/runtime/runtime.h"
#include "lib/libraries.h"
#include "runtime/method_token.h"

#ifndef GVM_NO_COMPILERS
#include "languages/core/core.h"
#include "languages/glvm/glvm.h"
#include "languages/golem/golem.h"
#include "languages/gscript/gscript.h"
#include "languages/gvm/gvm.h"
#endif

static const Front *const FRONTS[INPUT_KIND_COUNT] = {
    [INPUT_CORE_BINARY] = &core_binary_front,
#ifndef GVM_NO_COMPILERS
    [INPUT_CORE_ASSEMBLY] = &core_assembly_front,
    [INPUT_GOLEM] = &golem_source_front,
    [INPUT_GOLEM_ASSEMBLY] = &golem_assembly_front,
    [INPUT_GOLEM_BINARY] = &golem_binary_front,

    [INPUT_GLVM] = &glvm_front,
    [INPUT_GSCRIPT] = &gscript_front,
    [INPUT_GVM_BINARY] = &gsc_binary_front,
    [INPUT_GVM_ASSEMBLY] = &gsc_assembly_front,
#endif
};

static const gvm_library *const LIBRARIES[] = {
    &library_runtime,     &library_legacy_runtime,
    &library_system,      &library_time,
    &library_environment, &library_file,
    &library_math,        &library_text,
    &library_json,        &golem_library,
    &gscript_library,     &gsc_library,

    &glvm_library,        NULL,
};

const Front *builtin_front(InputKind kind) {
    return FRONTS[kind];
}

gvm_status builtins_add_libraries(gvm_vm *vm) {
    for (const gvm_library *const *library = LIBRARIES; *library; library++) {
        const bool is_plain = *library == &gscript_library || *library == &gsc_library;
        GVM_TRY(gvm_add_library(vm, *library, is_plain ? (void *)&READS_METHODS_PLAINLY : NULL));
    }
    return GVM_OK;
}

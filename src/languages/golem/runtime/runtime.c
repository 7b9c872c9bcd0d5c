#include "languages/golem/runtime/natives.h"

static const gvm_native natives[] = {
#define SYSCALL(name, library, parameters, result, implementation)                                 \
    {#name, golem_##implementation, sizeof(parameters) - 1},
#define MATH(name, function) {#name, golem_math_##name, 1},
#include "languages/golem/runtime/syscalls.def"
#undef MATH
#undef SYSCALL
#define FALLBACK(opcode, name, arity) {#name, golem_fallback_##name, arity},
#include "languages/golem/runtime/fallbacks.def"
#undef FALLBACK
    {"tostr", golem_tostr, 1},
    {"describe", golem_describe, 2},
    {"no_field", golem_no_field, 2},
    {"no_field_to_set", golem_no_field, 3},
    {"unwrap_none", golem_unwrap_none, 0},
    {"new_top", golem_new_top, 3},
    {"is_below_top", golem_is_below_top, 2},
    {"no_linkage", golem_no_linkage, 1},
    {"in_call", golem_in_call, 1},
    {"ldlib", golem_ldlib, 2},
    {"syscall_arity", golem_syscall_arity, 2},
    {"syscall", golem_library_syscall, 3},
    {0},
};

const gvm_library golem_library = {
    .name = "golem", .natives = natives, .internal = true, .data_size = sizeof(GolemState)};

// The natives of runtime.h, by the file that defines them.
#ifndef GVM_LANGUAGES_GOLEM_RUNTIME_NATIVES_H
#define GVM_LANGUAGES_GOLEM_RUNTIME_NATIVES_H

#include "languages/golem/runtime/runtime.h"
#include "runtime/value.h"

// The library's data.
typedef struct GolemState {
    uint64_t random; // 0 until it is seeded.
} GolemState;

// syscalls.c, and printing.c for the first two.
#define SYSCALL(name, library, parameters, result, implementation)                                 \
    gvm_status golem_##implementation(gvm_call *call);
#define MATH(name, function) gvm_status golem_math_##name(gvm_call *call);
#include "languages/golem/runtime/syscalls.def"
#undef MATH
#undef SYSCALL

// printing.c
gvm_status golem_tostr(gvm_call *call);
gvm_status golem_describe(gvm_call *call);

// kinds.c
#define FALLBACK(opcode, name, arity) gvm_status golem_fallback_##name(gvm_call *call);
#include "languages/golem/runtime/fallbacks.def"
#undef FALLBACK
gvm_status golem_no_field(gvm_call *call);
gvm_status golem_unwrap_none(gvm_call *call);

// Reads a float, or int 0, which is how a binary writes 0.0.
static inline gvm_status golem_as_float(gvm_vm *vm, gvm_value value, double *number) {
    *number = value_is_float(value) ? value_float(value) : 0;
    return value_is_float(value) || value_same(value, value_from_small(0))
               ? GVM_OK
               : gvm_raise(vm, "expected a float, not %s", gvm_type_name(vm, value));
}

// stack.c: the checks of a program that runs on the side stack.
gvm_status golem_new_top(gvm_call *call);      // (growth, sp, fp) gives the new sp.
gvm_status golem_is_below_top(gvm_call *call); // (slot, sp)
gvm_status golem_no_linkage(gvm_call *call);   // (value) gives it back.
gvm_status golem_in_call(gvm_call *call);      // (fp) gives it back.

// libraries.c. Each program has an array, `syscalls`, of what its native libraries have added.
gvm_status golem_ldlib(gvm_call *call);           // (syscalls, path)
gvm_status golem_syscall_arity(gvm_call *call);   // (syscalls, number)
gvm_status golem_library_syscall(gvm_call *call); // (syscalls, number, arguments)

#endif

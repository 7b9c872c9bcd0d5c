// The natives that translated Golem programs call. Their names are part of the .gvb format.
#ifndef GVM_LANGUAGES_GOLEM_RUNTIME_RUNTIME_H
#define GVM_LANGUAGES_GOLEM_RUNTIME_RUNTIME_H

#include <gvm/native.h>

enum {
    GOLEM_MAX_STACK = 1 << 22 // Slots of the machine's stack.
};

enum {
#define SYSCALL(name, library, parameters, result, implementation) GOLEM_SYSCALL_##name,
#define MATH(name, function)                                       GOLEM_SYSCALL_##name,
#include "languages/golem/runtime/syscalls.def"
#undef MATH
#undef SYSCALL
    GOLEM_SYSCALL_COUNT
};

extern const gvm_library golem_library;

#endif

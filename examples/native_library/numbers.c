// A native library: a shared object that adds functions written in C to whichever VM loads it.
//
//     gvm run syscalls.gasm                          Golem bytecode loads it with `ldlib`
//     gvm run --library ./libnumbers.so natives.gs   any program can have it loaded first
#include <gvm/gvm.h>

static gvm_status greatest_common_divisor(gvm_call *call) {
    int64_t a = 0;
    int64_t b = 0;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &a));
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &b));
    if (a < 0 || b < 0) {
        return gvm_raise(call->vm, "gcd takes no negative number");
    }
    while (b != 0) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return gvm_new_int(call->vm, a, &call->result);
}

static gvm_status count_bits(gvm_call *call) {
    int64_t number = 0;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &number));
    int32_t count = 0;
    for (uint64_t bits = (uint64_t)number; bits != 0; bits &= bits - 1) {
        count++;
    }
    call->result = gvm_int(count);
    return GVM_OK;
}

// For `ldlib`, the order gives the syscall numbers: 28 and 29.
static const gvm_native natives[] = {
    {"gcd", greatest_common_divisor, 2},
    {"countBits", count_bits, 1},
    {0},
};

static const gvm_library library = {.name = "example.Numbers", .natives = natives};

GVM_EXPORT gvm_status gvm_open(gvm_vm *vm);

gvm_status gvm_open(gvm_vm *vm) {
    return gvm_add_library(vm, &library, NULL);
}

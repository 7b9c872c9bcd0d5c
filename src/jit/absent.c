// What stands in for the native tier in a build that leaves it out.
#include <gvm/debug.h>
#include <gvm/native.h>
#include <gvm/vm.h>

gvm_status gvm_set_jit(gvm_vm *vm, gvm_jit_mode mode, const char *path) {
    (void)path;
    return mode == GVM_JIT_ALWAYS ? gvm_raise(vm, "the native tier is not available") : GVM_OK;
}

bool gvm_jit_is_active(const gvm_vm *vm) {
    (void)vm;
    return false;
}

void gvm_set_jit_hook(gvm_vm *vm, bool wants_ir, gvm_jit_hook hook, void *data) {
    (void)vm;
    (void)wants_ir;
    (void)hook;
    (void)data;
}

// Where the compiler allows it, the interpreter's state is pinned to machine registers that the
// calling convention preserves, and each handler is a function that jumps to the next: see tail.h.
//
// These are no global state, for the interpreter saves and restores them as any function would.
// They must be declared before any function is defined.
#ifndef GVM_ENGINE_INTERPRET_DISPATCH_REGISTERS_H
#define GVM_ENGINE_INTERPRET_DISPATCH_REGISTERS_H

#include <stdint.h>

#if defined(__GNUC__) && !defined(__clang__) && defined(__OPTIMIZE__) && defined(__ELF__) &&       \
    defined(__LP64__) && (defined(__x86_64__) || defined(__aarch64__)) &&                          \
    !defined(GVM_SWITCH_DISPATCH) && !defined(GVM_SANITIZED) && !defined(__SANITIZE_ADDRESS__) &&  \
    !defined(__SANITIZE_THREAD__) && !defined(GVM_NEEDS_FRAME_POINTER)

#define MACHINE_IS_PINNED

// Whatever the build's own level, a call that ends a handler must be a jump.
#pragma GCC optimize("O2,omit-frame-pointer,optimize-sibling-calls,no-ipa-icf,no-tree-pre")

#if defined(__x86_64__)
#define MACHINE_REGISTER(x64, arm64) __asm__(#x64)
#else
#define MACHINE_REGISTER(x64, arm64) __asm__(#arm64)
#endif

register struct Instruction *pinned_pc MACHINE_REGISTER(rbx, x19);
register struct gvm_value *pinned_base MACHINE_REGISTER(r12, x20);
register int64_t pinned_ticks MACHINE_REGISTER(r13, x21); // Less one, so that its sign tells.
register struct gvm_vm *pinned_vm MACHINE_REGISTER(r14, x22);
register struct Thread *pinned_thread MACHINE_REGISTER(r15, x23);

// 2^48, for the test of a tag. No instruction can hold it, so it would take one more each time.
register uint64_t pinned_address_limit MACHINE_REGISTER(rbp, x24);

typedef struct CallersRegisters {
    void *pointers[4];
    int64_t ticks;
    uint64_t address_limit;
} CallersRegisters;

static inline CallersRegisters pin_registers(struct gvm_vm *vm, struct Thread *thread) {
    const CallersRegisters callers = {
        {pinned_pc, pinned_base, pinned_vm, pinned_thread}, pinned_ticks, pinned_address_limit};
    pinned_vm = vm;
    pinned_thread = thread;
    pinned_address_limit = UINT64_C(1) << 48;
    return callers;
}

static inline void unpin_registers(CallersRegisters callers) {
    pinned_pc = callers.pointers[0];
    pinned_base = callers.pointers[1];
    pinned_vm = callers.pointers[2];
    pinned_thread = callers.pointers[3];
    pinned_ticks = callers.ticks;
    pinned_address_limit = callers.address_limit;
}

#endif

#endif

// What the register allocator needs to know of x86-64, and the stubs between C and machine code.
#include "jit/x64/x64.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

enum {
    SAVED_SIZE = REGISTER_COUNT * sizeof(uint64_t),
    STACK_ALIGNMENT = 16
};

#define GENERAL_REGISTERS                                                                          \
    (REGISTER_BIT(RCX) | REGISTER_BIT(RDX) | (REGISTER_BIT(R14) - REGISTER_BIT(RBP)))
#define ALLOCATABLE (GENERAL_REGISTERS | (REGISTER_BIT(XMM15) - REGISTER_BIT(XMM0)))

// clang-format off
static const char *const REGISTER_NAMES[REGISTER_COUNT] = {
    "rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi",
    "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15",
    [XMM0] = "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7",
    "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15"};
// clang-format on

// Rounding takes SSE4.1.
static bool is_usable(void) {
#if defined(__x86_64__)
    unsigned unused;
    unsigned features = 0;
    __cpuid(1, unused, unused, features, unused);
    return features & bit_SSE4_1;
#else
    return false;
#endif
}

// ---- Operands -------------------------------------------------------------------------------

// The rule is that a second operand may be in memory, where the pool puts any constant too.
static bool accepts(const Node *node, size_t input, Location location) {
    switch ((IrOp)node->op) {
    case IR_RETURN:
    case IR_AS_FLOAT:
        return true;
    case IR_LOAD:
    case IR_STORE:
        if (input == 2) {
            return node->width == sizeof(uint64_t) || !location_is_float(location);
        }
        return input == 1 && location.kind == IN_CONSTANT && location.number == 0;
    default:
        return input > 0 && location.kind != IN_REGISTER;
    }
}

static RegisterSet destroys(const Node *node) {
    switch ((IrOp)node->op) {
    case IR_MUL_HIGH:
    case IR_DIV:
    case IR_MOD:
        return REGISTER_BIT(RDX);
    case IR_SHL:
    case IR_SHR:
    case IR_SAR:
        return node_is_constant(node->in[1]) ? 0 : REGISTER_BIT(RCX);
    default:
        return 0;
    }
}

// ---- Stubs ----------------------------------------------------------------------------------

static void emit_entry_stub(Assembler *assembler, const Linkage *linkage) {
    // RCX makes the count odd, which aligns the stack.
    static const uint8_t kept[] = {RBP, RBX, R12, R13, R14, R15, RCX};
    for (size_t i = 0; i < COUNT_OF(kept); i++) {
        x64_push(assembler, kept[i]);
    }
    x64_move(assembler, in_register(VM_REGISTER), in_register(RDI));
    x64_move(assembler, in_register(FRAME_REGISTER), in_register(RSI));
    x64_load_ticks(assembler, linkage);
    x64_emit(assembler, X64_CALL, 0, x64_register(RDX));
    x64_move(assembler, in_register(RDX), in_register(RAX));
    x64_save_ticks(assembler, linkage);
    x64_move(assembler, in_register(RAX), in_register(RDX));
    for (size_t i = COUNT_OF(kept); i-- > 0;) {
        x64_pop(assembler, kept[i]);
    }
    x64_return(assembler);
}

// Register n goes to or comes from slot n.
static void move_all_registers(Assembler *assembler, bool saves) {
    const RegisterSet all = ALLOCATABLE | REGISTER_BIT(FRAME_REGISTER) | REGISTER_BIT(VM_REGISTER);
    for (int number = 0; number < REGISTER_COUNT; number++) {
        const Location slot = {IN_SLOT, number};
        if (all & REGISTER_BIT(number)) {
            x64_move(assembler, saves ? slot : in_register(number),
                     saves ? in_register(number) : slot);
        }
    }
}

// A unit that makes no calls does not align the stack, so this has to.
static void emit_trap_stub(Assembler *assembler, const Linkage *linkage) {
    x64_emit_with(assembler, X64_SUB_I, 0, x64_register(RSP), SAVED_SIZE);
    move_all_registers(assembler, true);
    x64_move(assembler, in_register(RDI), in_register(SCRATCH));
    x64_move(assembler, in_register(RSI), in_register(RSP));
    x64_emit(assembler, X64_LEA, RDX, x64_at(RSP, SAVED_SIZE + sizeof(void *)));
    x64_save_ticks(assembler, linkage);

    x64_move(assembler, in_register(RBP), in_register(RSP));
    x64_emit_with(assembler, X64_AND_I, 0, x64_register(RSP), -STACK_ALIGNMENT);
    x64_emit(assembler, X64_CALL, 0, x64_pooled(assembler, (uintptr_t)linkage->handler));
    x64_move(assembler, in_register(RSP), in_register(RBP));

    x64_load_ticks(assembler, linkage);
    move_all_registers(assembler, false);
    x64_emit_with(assembler, X64_ADD_I, 0, x64_register(RSP), SAVED_SIZE);
    x64_emit_with(assembler, X64_TEST_8_I, 0, x64_register(RAX), 1);
    x64_return(assembler);
}

const Target TARGET_X64 = {
    .name = "i386:x86-64",
    .register_names = REGISTER_NAMES,
    .allocatable = ALLOCATABLE,
    .preserved = REGISTER_BIT(RBP) | REGISTER_BIT(R12) | REGISTER_BIT(R13),
    .frame = FRAME_REGISTER,
    .vm = VM_REGISTER,
    .arguments = {RDI, RSI, RDX, RCX},
    .float_arguments = {XMM0, XMM0 + 1, XMM0 + 2, XMM0 + 3},
    .spare = SCRATCH,
    .is_usable = is_usable,
    .accepts = accepts,
    .destroys = destroys,
    .emit_entry_stub = emit_entry_stub,
    .emit_trap_stub = emit_trap_stub,
    .emit_unit = x64_emit_unit,
};

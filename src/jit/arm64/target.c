// What the register allocator needs to know of AArch64, and the stubs between C and machine code.
#include "jit/arm64/arm64.h"

// From `first` up to `end`, which is left out.
#define REGISTERS(first, end) (REGISTER_BIT(end) - REGISTER_BIT(first))

#define ALLOCATABLE    (REGISTERS(X0, X16) | REGISTERS(X19, TICKS_REGISTER) | REGISTERS(D0, D31))
#define PRESERVED_BY_C (REGISTERS(X19, FP) | REGISTERS(D8, D16))

// clang-format off
static const char *const REGISTER_NAMES[REGISTER_COUNT] = {
    "x0",  "x1",  "x2",  "x3",  "x4",  "x5",  "x6",  "x7",
    "x8",  "x9",  "x10", "x11", "x12", "x13", "x14", "x15",
    "x16", "x17", "x18", "x19", "x20", "x21", "x22", "x23",
    "x24", "x25", "x26", "x27", "x28", "x29", "x30", "sp",
    "d0",  "d1",  "d2",  "d3",  "d4",  "d5",  "d6",  "d7",
    "d8",  "d9",  "d10", "d11", "d12", "d13", "d14", "d15",
    "d16", "d17", "d18", "d19", "d20", "d21", "d22", "d23",
    "d24", "d25", "d26", "d27", "d28", "d29", "d30", "d31"};
// clang-format on

// Nothing that it uses is an extension.
static bool is_usable(void) {
    return true;
}

// ---- Operands -------------------------------------------------------------------------------

// The rule is that any operand but the first may be a constant. One that no immediate can hold goes
// in a scratch register.
static bool accepts(const Node *node, size_t input, Location location) {
    switch ((IrOp)node->op) {
    case IR_RETURN:
    case IR_AS_FLOAT:
    case IR_FROM_SINGLE:
        return true;
    case IR_LOAD:
    case IR_STORE:
        if (input == 2) {
            return node->width == sizeof(uint64_t) || !location_is_float(location);
        }
        return input == 1 && location.kind == IN_CONSTANT && location.number == 0;
    default:
        return input > 0 && location.kind == IN_CONSTANT;
    }
}

static RegisterSet destroys(const Node *node) {
    (void)node;
    return 0;
}

// ---- Stubs ----------------------------------------------------------------------------------

// Register n goes to or comes from slot n, together with its neighbour if it has one.
static void move_registers(Assembler *assembler, RegisterSet registers, bool saves) {
    static const Arm64Opcode pairs[2][2] = {{ARM64_LOAD_PAIR, ARM64_FLOAD_PAIR},
                                            {ARM64_STORE_PAIR, ARM64_FSTORE_PAIR}};
    for (int number = 0; number < REGISTER_COUNT; number++) {
        const Location slot = {IN_SLOT, number};
        if ((registers >> number & 3) == 3) {
            arm64_emit_pair(assembler, pairs[saves][number >= D0], number,
                            number * (int32_t)sizeof(uint64_t));
            number++;
        } else if (registers & REGISTER_BIT(number)) {
            arm64_move(assembler, saves ? slot : in_register(number),
                       saves ? in_register(number) : slot);
        }
    }
}

static void begin_stub(Assembler *assembler, RegisterSet kept) {
    arm64_push_frame(assembler, REGISTER_COUNT);
    move_registers(assembler, kept, true);
}

static void end_stub(Assembler *assembler, RegisterSet kept) {
    move_registers(assembler, kept, false);
    arm64_pop_frame(assembler, REGISTER_COUNT);
    arm64_emit(assembler, ARM64_RETURN, 0, 0, 0);
}

static void emit_entry_stub(Assembler *assembler, const Linkage *linkage) {
    begin_stub(assembler, PRESERVED_BY_C);
    arm64_move(assembler, in_register(VM_REGISTER), in_register(X0));
    arm64_move(assembler, in_register(FRAME_REGISTER), in_register(X1));
    arm64_set(assembler, BIAS_REGISTER, SMALL_INT_BIAS);
    arm64_load_ticks(assembler, linkage);
    arm64_emit(assembler, ARM64_CALL, 0, X2, 0);
    arm64_save_ticks(assembler, linkage);
    end_stub(assembler, PRESERVED_BY_C);
}

static void emit_trap_stub(Assembler *assembler, const Linkage *linkage) {
    const RegisterSet all = ALLOCATABLE | REGISTER_BIT(FRAME_REGISTER) | REGISTER_BIT(VM_REGISTER);
    begin_stub(assembler, all);
    arm64_move(assembler, in_register(X0), in_register(SCRATCH));
    arm64_add(assembler, X1, SP, 0);
    // The unit's slots lie above the registers, FP and LR.
    arm64_add(assembler, X2, SP, (REGISTER_COUNT + 2) * sizeof(uint64_t));
    arm64_save_ticks(assembler, linkage);
    arm64_call(assembler, (uintptr_t)linkage->handler);
    arm64_load_ticks(assembler, linkage);
    arm64_combine(assembler, ARM64_ANDS, ZR, X0, (Location){IN_CONSTANT, true});
    end_stub(assembler, all);
}

const Target TARGET_ARM64 = {
    .name = "aarch64",
    .register_names = REGISTER_NAMES,
    .allocatable = ALLOCATABLE,
    .preserved = ALLOCATABLE & PRESERVED_BY_C,
    .frame = FRAME_REGISTER,
    .vm = VM_REGISTER,
    .arguments = {X0, X1, X2, X3},
    .float_arguments = {D0, D0 + 1, D0 + 2, D0 + 3},
    .spare = LR, // Every unit has put it on the stack.
    .is_usable = is_usable,
    .accepts = accepts,
    .destroys = destroys,
    .emit_entry_stub = emit_entry_stub,
    .emit_trap_stub = emit_trap_stub,
    .emit_unit = arm64_emit_unit,
};

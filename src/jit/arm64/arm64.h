// The AArch64 back end, for the standard calling convention. It leaves X18 to the platform.
#ifndef GVM_JIT_ARM64_ARM64_H
#define GVM_JIT_ARM64_ARM64_H

#include "jit/arm64/encode.h"
#include "jit/machine/target.h"

enum {
    TICKS_REGISTER = X25,
    FRAME_REGISTER = X26,
    VM_REGISTER = X27,
    // Holds SMALL_INT_BIAS, so that boxing an int, unboxing it or testing for one is an
    // instruction.
    BIAS_REGISTER = X28,
    // Never allocated, so that an operation has somewhere to work. X16 also takes a trap's row.
    SCRATCH = X16,
    SECOND_SCRATCH = OFFSET_SCRATCH,
    FLOAT_SCRATCH = D31
};

// ---- values.c: the operations that work on values -------------------------------------------

void arm64_move(Assembler *assembler, Location to, Location from);

// d = n op m, for an ARITHMETIC or LOGICAL opcode and a register or any constant.
void arm64_combine(Assembler *assembler, Arm64Opcode opcode, int d, int n, Location m);

// Sets the flags for the operation's test, and gives the condition under which that holds.
Arm64Condition arm64_test(Assembler *assembler, const Operation *operation);

// Any operation that is not in unit.c.
void arm64_compute(Assembler *assembler, const Operation *operation);

// ---- unit.c: jumps, calls and traps ---------------------------------------------------------

void arm64_emit_unit(Assembler *assembler, const Linkage *linkage, const Listing *listing);

// A frame on the C stack is FP and LR, with the slots below them. Popping it keeps the flags.
void arm64_push_frame(Assembler *assembler, uint32_t slot_count);
void arm64_pop_frame(Assembler *assembler, uint32_t slot_count);

// These use the scratch registers and nothing else.
void arm64_call(Assembler *assembler, uintptr_t address);
void arm64_save_ticks(Assembler *assembler, const Linkage *linkage);
void arm64_load_ticks(Assembler *assembler, const Linkage *linkage);

#endif

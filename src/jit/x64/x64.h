// The x86-64 back end, for the System V calling convention.
#ifndef GVM_JIT_X64_X64_H
#define GVM_JIT_X64_X64_H

#include "jit/machine/target.h"
#include "jit/x64/encode.h"

enum {
    FRAME_REGISTER = RBX,
    VM_REGISTER = R14,
    TICKS_REGISTER = R15,
    // Never allocated, so that an operation has somewhere to work. RAX also takes a trap's row.
    SCRATCH = RAX,
    FLOAT_SCRATCH = XMM15
};

// ---- values.c: the operations that work on values -------------------------------------------

// A constant goes in the pool.
X64Operand x64_operand(Assembler *assembler, Location location);

// The place of a load or a store.
X64Operand x64_place(const Operation *operation);

void x64_move(Assembler *assembler, Location to, Location from);

// Sets the flags for the operation's test, and gives the condition under which that holds.
X64Condition x64_test(Assembler *assembler, const Operation *operation);

// Any operation that is not in unit.c.
void x64_compute(Assembler *assembler, const Operation *operation);

// ---- unit.c: jumps, calls and traps ---------------------------------------------------------

void x64_emit_unit(Assembler *assembler, const Linkage *linkage, const Listing *listing);

// These use SCRATCH and nothing else.
void x64_save_ticks(Assembler *assembler, const Linkage *linkage);
void x64_load_ticks(Assembler *assembler, const Linkage *linkage);

#endif

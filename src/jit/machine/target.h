// What a processor's back end provides, and the conventions that all of them follow.
//
// Three registers, which C preserves, are set aside while machine code runs:
//
//     frame   the first of the running unit's registers, on the thread's stack
//     vm      the VM
//     ticks   vm->meter.ticks less TICK_MARGIN, so that a subtraction's own flags say "few left"
//
// A unit is called with its arguments in the frame, and the address of its Code in the first
// argument register. It returns a boxed value in C's result register, or MACHINE_LEFT once the
// interpreter has taken over its frame. It may change any other register that can be allocated.
//
// A trap calls the trap stub with the address of its row. If the stub says to go on, the code
// does so after the operation that trapped; otherwise the unit returns MACHINE_LEFT.
#ifndef GVM_JIT_MACHINE_TARGET_H
#define GVM_JIT_MACHINE_TARGET_H

#include "jit/machine/assembler.h"
#include "jit/machine/listing.h"

// No script's value has these bits.
#define MACHINE_LEFT (TAG_BITS(TAG_IMMEDIATE) | 1)

enum {
    // IR_TICK traps when this few ticks are left, so that inlined calls need no check of their own.
    TICK_MARGIN = 32
};

// Stub: from C into a unit. It loads the three registers, calls `machine`, and stores the ticks.
typedef uint64_t (*EntryStub)(gvm_vm *vm, Value *frame, const void *machine);

// What the trap stub calls, between storing the ticks in the meter and loading them again.
// `registers`, indexed by number, has every one that can be allocated, with `frame` and `vm`, and
// they are loaded from there afterwards. `slots` are those of the unit. True means to go on.
typedef bool (*TrapHandler)(Trap *trap, uint64_t *registers, const uint64_t *slots);

// What code needs to know of the engine.
typedef struct Linkage {
    int32_t ticks_offset;   // In the VM.
    int32_t machine_offset; // In a Code: the address of its machine code.
    TrapHandler handler;
    const void *trap_stub; // Not yet known while the stubs are emitted.
} Linkage;

typedef struct Target {
    const char *name; // As `objdump -m` takes it.
    const char *const *register_names;

    RegisterSet allocatable;
    RegisterSet preserved; // By a C function.
    uint8_t frame;
    uint8_t vm;
    uint8_t arguments[OPERATION_MAX_INPUTS];
    uint8_t float_arguments[OPERATION_MAX_INPUTS];

    // Not allocatable. The allocator keeps a value here while it breaks a cycle of moves, so a move
    // must leave it alone. Any other operation may use it.
    uint8_t spare;

    // Whether this processor has every instruction that the back end uses.
    bool (*is_usable)(void);

    // Whether an input may stay where it is: in a slot, as a constant, or in a register of the
    // other class than the operation works on. If not, it is put in a register of the right class.
    // The inputs of a call are always put in the argument registers.
    bool (*accepts)(const Node *node, size_t input, Location location);

    // Allocatable registers that an operation other than a call destroys. No input is put in them.
    RegisterSet (*destroys)(const Node *node);

    void (*emit_entry_stub)(Assembler *assembler, const Linkage *linkage);
    void (*emit_trap_stub)(Assembler *assembler, const Linkage *linkage);

    // The code must work at any address that is a multiple of CODE_ALIGNMENT.
    void (*emit_unit)(Assembler *assembler, const Linkage *linkage, const Listing *listing);
} Target;

extern const Target TARGET_X64;
extern const Target TARGET_ARM64;

// The back end for the processor that this runs on, or NULL.
const Target *target_of_host(void);

#endif

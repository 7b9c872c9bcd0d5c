// Traps and snapshots: how machine code gets help, or hands a frame back to the interpreter.
//
// Machine code keeps values unboxed in the processor's registers, and inlined calls have no frames.
// A snapshot lists the writes that would put all that right:
//
//     frame[3] = v4 + the bias of an int      a local that has changed
//     frame[7] = the address of a call        the link of an inlined frame
//     object 1 = 32 new bytes                 an object that was never allocated,
//     object 1 + 16 = v9                      its field,
//     frame[5] = object 1 + its tag           and the local that refers to it
//
// None of this is code. It becomes a row in a table, which jit/traps.c carries out.
#ifndef GVM_JIT_IR_SNAPSHOT_H
#define GVM_JIT_IR_SNAPSHOT_H

#include <stdbool.h>
#include <stdint.h>

typedef struct Instruction Instruction;

typedef enum TrapKind {
    // These always deoptimise: the snapshot is carried out, and the interpreter goes on.
    TRAP_FAILED,   // A guess was wrong.
    TRAP_UNTRIED,  // The code there had never run.
    TRAP_REFUSED,  // A handler could not be run aside.
    TRAP_PLANNED,  // The loop is over, or only the interpreter can do this.
    TRAP_INJECTED, // A test makes guards fail.
    TRAP_C_STACK,  // The C stack is as deep as it may be.
    TRAP_NO_CODE,  // A function that has no machine code was called.

    // These try to put things right and go on.
    TRAP_FRAMES,    // The thread's stack is short.
    TRAP_TICKED,    // Few ticks are left, after one at which the slice may end.
    TRAP_LOW_TICKS, // Few are left, before one.
    TRAP_NO_CELL,   // A free list is empty. The trap puts a cell in the guard's first input.
    TRAP_BARRIER,   // The collector is marking. The snapshot holds the parts of an address.
    TRAP_CALLEE,    // A callee deoptimised. The trap finishes it, and puts its result likewise.
    TRAP_STEP,      // The interpreter's handler did not simply go on.
    TRAP_KIND_COUNT
} TrapKind;

static inline bool trap_may_resume(TrapKind kind) {
    return kind >= TRAP_FRAMES;
}

typedef enum WriteKind {
    WRITE_VALUE,     // Writes the input plus `addend`.
    WRITE_WIDE,      // Writes the input as an int of any size.
    WRITE_REFERENCE, // Writes the address of the object that the input numbers, plus `addend`.
    WRITE_NEW_OBJECT // Makes `object`, of `offset` bytes. The input is its header.
} WriteKind;

enum {
    SNAPSHOT_MAX_OBJECTS = UINT8_MAX
};

typedef struct Write {
    uint8_t kind; // A WriteKind.
    uint8_t width;
    uint8_t object;  // Where to: objects count from 1, and 0 is the unit's frame.
    uint16_t offset; // In bytes.
    uint64_t addend;
} Write;

typedef struct Snapshot {
    Instruction *pc; // Where the interpreter goes on,
    uint32_t frame;  // in the frame that starts at this register of the unit.
    uint32_t ticks;  // What has been used and not yet taken.
    Write *writes;   // One for each input of the snapshot's node.
} Snapshot;

#endif

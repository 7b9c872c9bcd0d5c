// The interpreter's handlers as functions, for what machine code does not do itself. There are two
// ways to call one.
//
// A *full step* may do anything: call back, collect, throw, park. So every live value is written to
// the frames first, and nothing is known of memory afterwards.
//
// An *aside* runs a handler that touches only its operands, with nothing else written. The
// collector is told that it lacks its roots. If the handler misses or fails, the aside is refused,
// and the interpreter does the instruction.
#ifndef GVM_JIT_STEPS_H
#define GVM_JIT_STEPS_H

#include "engine/code.h"
#include "jit/ir/ir.h"

typedef enum StepOutcome {
    STEP_WENT_ON,
    STEP_JUMPED, // By its test. A backward jump has taken no tick.

    // The thread says where it is now.
    STEP_MOVED, // It called, returned or jumped.
    STEP_THREW,
    STEP_REFUSED
} StepOutcome;

// Gives a StepOutcome, in a whole register.
typedef uint64_t (*Step)(gvm_vm *vm, Instruction *pc, Value *base);

typedef struct Aside {
    Step step; // NULL for an op that has none.
    Regions changes;
} Aside;

// By op. Each is right even after the instruction has become another op.
extern const Step STEPS[OP_COUNT];
extern const Aside ASIDES[OP_COUNT];

#endif

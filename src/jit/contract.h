// What the engine and the native tier's compiler, a separate shared object, agree on.
//
// Machine code stands in for a function or one loop of it, and works on the same frames as the
// interpreter. Whenever it meets what it was not compiled for, it writes its live values back to
// those frames and *leaves*: every native caller returns at once, and the interpreter goes on.
//
// Invariant: before machine code calls anything that may collect, fail or look at frames, each
// live value is in its register and each link is written. So callers have nothing to do to leave.
#ifndef GVM_JIT_CONTRACT_H
#define GVM_JIT_CONTRACT_H

#include "engine/code.h"

// The value of a MachineResult after leaving. No script's value has these bits.
#define MACHINE_LEFT (TAG_BITS(TAG_IMMEDIATE) | 1)

typedef enum ExitReason {
    EXIT_FAILED,  // A guard failed, or the code there had never run.
    EXIT_PLANNED, // The loop is over, the stack is short, or only the interpreter can do this.
    EXIT_EXPIRED  // The time slice is over.
} ExitReason;

// What a step gives in place of a value, unless it leaves.
enum {
    STEP_WENT_ON,
    STEP_JUMPED
};

enum {
    // Machine code asks for more ticks when this few are left, so that inlined calls need not.
    TICK_MARGIN = 64
};

// A function, from its entry, or a loop, from its first instruction.
typedef struct Unit {
    struct Unit *next; // In its code.
    struct Unit *next_in_job;
    gvm_vm *vm;
    Instruction *start;
    MachineCode machine; // NULL until a version is installed.
    uint32_t extent;     // The registers that it needs, with those of its callees' frames.
    uint32_t version;    // How often it has been translated.
    bool is_provisional; // It was translated before all of it had run.

    // The compiler sets these, and the engine then installs them.
    MachineCode new_machine;
    uint32_t new_extent;

    // Since this version was installed.
    uint32_t entries;
    uint32_t failures;
    uint32_t samples;
    uint64_t fuel_at_install;
    bool is_abandoned;
} Unit;

// Runs one instruction as the interpreter would. A backward jump takes no tick.
typedef MachineResult (*Step)(gvm_vm *vm, Instruction *pc, Value *base, int64_t ticks);

// How far machine code may go on each stack. At either end it leaves, which empties the C stack.
typedef struct Bounds {
    const Value *frames;
    uintptr_t c_stack; // Its lowest address.
} Bounds;

// The engine's side. Machine code calls these.
typedef struct Services {
    MachineResult (*leave)(Unit *unit, Instruction *pc, Value *base, int64_t ticks,
                           ExitReason reason);
    void (*renew)(gvm_vm *vm, int64_t ticks); // Leaves more ticks in the meter, or the same.
    void (*mark)(gvm_vm *vm, Value value);
    const Step *steps; // By op.
    const Bounds *bounds;

    // Adds a function to the job that is being translated, if it is due.
    void (*want)(gvm_vm *vm, Code *code);
    bool eager; // Compile what has not run yet, and spend less time on it.
} Services;

typedef struct Compiler Compiler;

// The compiler's side. One job at a time passes through `translate`, on the VM's thread, and then
// `finish`, on any thread, which touches nothing of the VM's.
typedef struct Plugin {
    const char *version;
    size_t vm_size;
    Compiler *(*open)(bool eager); // NULL on failure.
    void (*translate)(Compiler *compiler, const Services *services, Unit *units);
    void (*finish)(Compiler *compiler);
    void (*collect)(Compiler *compiler, Unit *units); // Sets `new_machine`; NULL where it failed.
    void (*close)(Compiler *compiler);
} Plugin;

#define PLUGIN_SYMBOL "gvm_jit_plugin"

#endif

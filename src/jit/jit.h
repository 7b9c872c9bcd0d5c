// The native tier: when to compile, and how the interpreter and machine code call each other.
//
// Machine code stands in for a function or for one loop of it, a *unit*, and works on the same
// frames as the interpreter. When it meets what it was not compiled for, it *deoptimises*: it
// writes its values to the frames, and returns MACHINE_LEFT. A compiled caller then has the
// interpreter finish that one call, and goes on. Only when the thread has to stop do all of them
// leave.
//
// Invariant: before a call or a full step, each live value is in its register and each link is
// written. So a caller has nothing to do to leave.
//
// None of the tier's memory is under the VM's cap, which therefore means the same with the tier as
// without.
#ifndef GVM_JIT_JIT_H
#define GVM_JIT_JIT_H

#include "engine/interpret/tier.h"
#include "engine/program.h"
#include "engine/threads/scheduler.h"
#include "jit/machine/target.h"
#include "jit/pages.h"
#include "jit/profile.h"
#include "jit/scratch.h"

#include <setjmp.h>

typedef struct Jit Jit;

typedef struct Unit {
    struct Unit *next;
    Jit *jit;
    Instruction *start;
    Pages pages;
    size_t code_size; // Without the constants that follow.
    Arena table;      // Of its traps.
    bool is_discarded;

    // Since they were last counted.
    uint32_t failures;
    uint64_t fuel_at_count;
} Unit;

struct Jit {
    Tier tier;
    gvm_vm *vm;
    gvm_jit_mode mode;
    const Target *target;
    Linkage linkage;
    Budget memory;
    Pager pager;
    Scratch scratch;
    Profiles profiles;
    Pages stubs;
    EntryStub enter;
    Unit *no_code; // What a function's machine code is while it has none.
    Unit *units;   // A discarded one stays until none can be running.
    bool has_discarded;
    gvm_jit_hook hook;
    void *hook_data;
    bool wants_ir;

    // For the machine code that is running.
    uint32_t generation; // Counts the times that all of it became invalid.
    const Value *stack;  // What its frame register points into.
    sigjmp_buf *entry;   // Where the interpreter last entered it; NULL if none is.
    gvm_status status;   // Why the thread must stop, if it must.

    // In the test mode that makes guards fail, and checks the IR.
    bool is_under_test;
    uint32_t failure_period;
    uint32_t failure_countdown;
};

static inline Jit *jit_of(const gvm_vm *vm) {
    return (Jit *)vm->tier;
}

// ---- units.c: when to compile ---------------------------------------------------------------

// Counts the interpreter's coming to a place where machine code may start. Gives that code, which
// is compiled once the place is hot; or NULL.
const Unit *units_visit(Jit *jit, Instruction *start, uint16_t weight);

// Learns from a trap that has deoptimised.
void units_note_trap(Trap *trap);

// The Tier's `refold`.
void units_note_refolding(gvm_vm *vm, const Instruction *pc);

// Frees the discarded ones, or all. None of them may be running.
void units_free(Jit *jit, bool all);

// ---- compile.c: the pipeline ----------------------------------------------------------------

// Makes the stubs and `no_code`; false if memory runs out, or the system refuses executable pages.
bool compile_stubs(Jit *jit);

// NULL if it is too large, or for either of those reasons.
Unit *compile_unit(Jit *jit, Instruction *start, bool is_cautious);

void unit_free(Unit *unit);

// ---- entry.c: crossing between the tiers ----------------------------------------------------

// The Tier's `enter`.
gvm_status entry_enter(gvm_vm *vm, Thread *thread);

// Interprets, under machine code, until the frame at that place on the stack has returned. False if
// an exception has gone past it. If the thread has to stop, this does not return at all.
bool entry_finish_frame(Jit *jit, Thread *thread, size_t frame);

// Lengthens the time slice if nobody could tell; true if machine code then has ticks enough.
bool entry_renew_ticks(gvm_vm *vm);

// Tells machine code where the thread's stack is, now that it may have moved.
void entry_note_stack(Jit *jit, const Thread *thread);

// ---- traps.c --------------------------------------------------------------------------------

// The TrapHandler.
bool trap_handle(Trap *trap, uint64_t *registers, const uint64_t *slots);

// ---- report.c: telling the host -------------------------------------------------------------

// `ir` may be NULL.
void report_compiled(const Unit *unit, const char *ir);
void report_refused(const Jit *jit, const Instruction *start);
void report_deoptimised(const Trap *trap);
void report_discarded(const Unit *unit, const char *reason);

#endif

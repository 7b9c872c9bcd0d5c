// Decides whether a program can run in registers, and how.
//
// The depth of the stack need not be the same on every path. What counts is an instruction's
// *window*: how many operands, from the top, anything from there on can still read. Whatever lies
// below is a leftover that needs no storage. Likewise, an operand's place needs storage only if
// the operand can still become the target of a PUT.
//
// A function whose window has no bound, such as one with a loop that pops more than it pushes,
// *spills*: its operands are in registers within a block, and on the side stack between blocks.
//
//     drain:  DUP         the block's window is 1: it pops that operand into a register,
//             CJMP drain  and pushes what is left of it back before it jumps
//
// Invariant: only a function that spills can take an operand that its frame lacks, and no place
// outlives its block there. Every load and every NATIVE means the same thing on every path.
#ifndef GVM_LANGUAGES_GVM_PLAN_H
#define GVM_LANGUAGES_GVM_PLAN_H

#include "languages/gvm/program.h"

enum {
    GSC_MAX_WINDOW = 512,
    GSC_SHOWN_OPERANDS = 32 // Those that a debugger sees, whether or not the program needs them.
};

typedef struct GscDemand {
    uint32_t window;
    uint64_t places; // Bit n: the place of the operand with n others above it is wanted.
} GscDemand;

static inline bool gsc_wants_place(GscDemand demand, size_t distance) {
    return distance < 64 && (demand.places >> distance & 1) != 0;
}

// Slot n of the frame when n >= 0. Otherwise slot -n of function 0, which LDG reaches from other
// frames, and which therefore is entry -n of the side stack: each thread has its own.
typedef int32_t GscVariable;

typedef struct GscStep {
    GscDemand before;
    GscDemand after;
    int32_t depth;     // Of the operands before it; negative unless all paths agree.
    uint32_t assured;  // In a function that spills, the operands that every path has here.
    uint32_t pops;     // Counting arguments.
    bool fused;        // A PUT whose target always comes from the instruction before it.
    bool picks;        // A load of an operand, not of a variable.
    uint32_t distance; // The count of operands above the one picked.
    GscVariable variable;
} GscStep;

typedef struct GscFunctionPlan {
    GscStep *steps;              // One for each instruction.
    VECTOR(GscVariable) targets; // The variables that a PUT which is not fused may store to.
    bool spills;
} GscFunctionPlan;

typedef struct GscPlan {
    GscFunctionPlan *functions;
    bool *shared;          // For each slot of function 0, whether it is on the side stack.
    uint32_t shared_count; // One more than the last that is.
    bool forks;
    bool spills; // Some function does.
} GscPlan;

// Whether a block starts at a reachable instruction.
static inline bool gsc_starts_block(const GscFunction *function, uint32_t position) {
    const GscInstruction *instruction = &function->code.items[position];
    return position == 0 || instruction->is_target || instruction[-1].form->action == GSC_CJMP;
}

// False if the program needs its frames, too, on a real stack.
bool gsc_plan(const Compilation *compilation, const GscProgram *program, GscPlan *plan);

#endif

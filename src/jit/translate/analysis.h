// What the translator needs to know about a function in advance: live registers, and loops.
#ifndef GVM_JIT_TRANSLATE_ANALYSIS_H
#define GVM_JIT_TRANSLATE_ANALYSIS_H

#include "engine/code.h"

// A larger function stays with the interpreter.
enum {
    ANALYSIS_MAX_REGISTERS = 256,
    ANALYSIS_MAX_LENGTH = 20000
};

typedef struct Registers {
    uint64_t words[ANALYSIS_MAX_REGISTERS / 64];
} Registers;

static inline bool registers_have(const Registers *set, size_t number) {
    return number < ANALYSIS_MAX_REGISTERS && (set->words[number / 64] >> (number % 64) & 1);
}

// Each array has an entry for each instruction. A loop runs from the target of a backward jump to
// the last jump back to it, and further if need be, so that loops nest.
typedef struct Analysis {
    const Code *code;
    Registers *live;       // Before it runs.
    Registers always_live; // What handlers and natives may read at any time.
    uint32_t *loop_end;    // One past the last instruction of the loop that starts here, or 0.
    uint32_t *loop_start; // Of the innermost loop that it is in and does not start, plus one; or 0.
} Analysis;

// NULL if the function is too large. Needs a protected arena.
const Analysis *analyse(Arena *arena, const Code *code);

// The registers that the loop at `start` may change.
Registers analysis_assigned_in_loop(const Analysis *analysis, size_t start);

#endif

// What the translator needs to know about a function in advance: live registers, and loops.
// Specialising an instruction changes neither.
#ifndef GVM_JIT_TRANSLATE_ANALYSIS_H
#define GVM_JIT_TRANSLATE_ANALYSIS_H

#include "engine/code.h"
#include "jit/translate/registers.h"

// Each array has an entry for each instruction. A loop runs from the target of a backward jump to
// the last jump back to it, and further if need be, so that loops nest.
typedef struct Analysis {
    const Code *code;
    Registers *live;       // Before it runs.
    Registers always_live; // What handlers and natives may read at any time.
    uint32_t *loop_end;    // One past the last instruction of the loop that starts here, or 0.
} Analysis;

typedef struct Effect {
    Registers reads;
    Registers writes;
    bool ends; // The next instruction does not follow it.
} Effect;

Effect effect_of(const Instruction *pc);

// Whether it calls a value, or a function of its module.
bool instruction_calls(const Instruction *pc);

// It lies in `keep`; NULL if the function is too large, or memory runs out there. `scratch` is
// protected.
const Analysis *analyse(Arena *keep, Arena *scratch, const Code *code);

// The registers that the loop at `start` may change.
Registers analysis_assigned_in_loop(const Analysis *analysis, size_t start);

#endif

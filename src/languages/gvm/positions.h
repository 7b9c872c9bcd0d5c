// Source positions, and the state that DEBUG sets.
//
// An exception needs its frame's exact DEBUG state, yet most programs run a DEBUG at every
// statement. So in a .gsc, where all paths agree on the state, it is the core position, with the
// location as the source's unit, and costs nothing. Elsewhere the unit is empty, and the state is
// in a local: runtime/exceptions.c reads both.
//
// Invariant: where the unit is empty, that local holds the frame's latest DEBUG, if it ran any.
#ifndef GVM_LANGUAGES_GVM_POSITIONS_H
#define GVM_LANGUAGES_GVM_POSITIONS_H

#include "languages/gvm/program.h"

typedef struct GscLocation GscLocation;
typedef struct GscDebugFact GscDebugFact;

typedef struct GscPositions {
    const Compilation *compilation;
    const GscProgram *program;
    gvm_builder *builder;
    gvm_index file;
    GscLocation *locations; // One for each string.

    // These describe the function that is being translated.
    const GscFunction *function;
    GscDebugFact *facts;
    gvm_index local;
} GscPositions;

GscPositions gsc_positions_new(const Compilation *compilation, const GscProgram *program,
                               gvm_builder *builder);

// Starts on a function, which the builder has selected and which names no variable yet.
void gsc_positions_begin(GscPositions *positions, const GscFunction *function);

// Attributes the code that is emitted next to an instruction.
void gsc_positions_set(GscPositions *positions, uint32_t position);

// Emits what a DEBUG instruction has to do at run time, which is often nothing.
void gsc_positions_emit_debug(GscPositions *positions, uint32_t position);

#endif

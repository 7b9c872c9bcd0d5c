// Solves data-flow problems over a function's reachable instructions.
//
// Invariant: the facts that a rule passes along only ever grow, by a bounded number of steps, so
// solving takes linear time.
#ifndef GVM_LANGUAGES_GVM_FLOW_H
#define GVM_LANGUAGES_GVM_FLOW_H

#include "languages/gvm/program.h"

typedef struct GscEdge {
    uint32_t from;
    uint32_t to;
    bool thrown; // `to` is the handler of `from`.
} GscEdge;

// Passes facts across the edge, and returns whether those at the receiving end changed.
typedef bool (*GscRule)(void *facts, GscEdge edge);

void gsc_flow_forward(Arena *arena, const GscFunction *function, GscRule rule, void *facts);
void gsc_flow_backward(Arena *arena, const GscFunction *function, GscRule rule, void *facts);

#endif

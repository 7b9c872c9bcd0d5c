// What the translator knows about a program before it emits anything.
//
// glVM has no functions, only labels that are called, and one stack that all frames share. A
// *routine* is the code that one entry reaches without following calls; it becomes a core
// function. Code that several entries reach is copied into each, until the copies use up an
// allowance. The remaining entries then share one routine, so the total stays linear.
//
// A routine is *regular* when each of its instructions always runs at the same depth, it leaves
// the same number of values at every RET, and it calls only regular routines. It can then take its
// arguments as parameters and keep its operands in registers.
#ifndef GVM_LANGUAGES_GLVM_FLOW_H
#define GVM_LANGUAGES_GLVM_FLOW_H

#include "languages/glvm/program.h"

enum {
    GLVM_MAX_ARITY = 16,   // The values that a regular routine may take, or leave.
    GLVM_MAX_DEPTH = 1024, // The operands that one frame keeps in registers.
    GLVM_START = 0         // The routine that the program starts in. No call enters it.
};

// One routine's copy of an instruction. Unless it jumps or returns, the next node follows it.
typedef struct GlvmNode {
    uint32_t position;                  // In the program's code.
    const GlvmInstruction *instruction; // NULL at the end of the code, which ends the program.
    uint32_t routine;
    uint32_t target;   // A jump's node, or a call's entry.
    uint32_t variable; // Of GET and SET, among the routine's.
    int32_t depth;     // In a regular routine, the stack's growth since the entry.
    bool is_target;    // A jump or a choice of entries leads here.
    bool is_bound;     // Of GET: every path here has set the variable.
} GlvmNode;

// A place that is called.
typedef struct GlvmEntry {
    gvm_text name;
    uint32_t position;
    uint32_t routine;
    uint32_t node;
} GlvmEntry;

typedef struct GlvmRoutine {
    uint32_t first_node; // Its nodes are consecutive, in the order of the code.
    uint32_t end_node;
    uint32_t first_entry; // So are its entries.
    uint32_t end_entry;
    VECTOR(gvm_text) variables;
    bool is_regular;
    uint32_t takes;  // If regular: the most of its caller's values that any path pops.
    uint32_t leaves; // And how many values stand in their place when it returns.
} GlvmRoutine;

typedef struct GlvmFlow {
    const GlvmProgram *program;
    Arena *arena;
    VECTOR(GlvmNode) nodes;
    VECTOR(GlvmEntry) entries;
    VECTOR(GlvmRoutine) routines;
} GlvmFlow;

// The three passes. Each needs a protected arena, and the others need the first.
void glvm_find_routines(GlvmFlow *flow);
void glvm_infer_depths(GlvmFlow *flow);
void glvm_find_variables(GlvmFlow *flow);

// Stores the nodes of the same routine that can run after this one, and returns how many.
size_t glvm_successors(const GlvmFlow *flow, uint32_t node, uint32_t successors[2]);

// The routine that the node calls, or NULL if it is no call.
GlvmRoutine *glvm_callee(const GlvmFlow *flow, const GlvmNode *node);

typedef struct GlvmEffect {
    uint32_t pops;
    uint32_t pushes;
} GlvmEffect;

// Of any instruction but CALL. Pops beyond GLVM_MAX_DEPTH count as one more than that.
GlvmEffect glvm_effect(const GlvmProgram *program, const GlvmInstruction *instruction);

static inline bool glvm_node_is(const GlvmNode *node, gvm_glvm_opcode opcode) {
    return node->instruction && node->instruction->opcode == opcode;
}

#endif

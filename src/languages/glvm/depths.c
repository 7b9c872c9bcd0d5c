// Decides which routines are regular, and what each takes and leaves: see flow.h.
//
// Depths spread forward from each entry. A call holds them up until its callee has reached a RET,
// which is how a recursive routine learns its effect from its base case. What a routine takes then
// spreads back to its callers. Each node is visited once, and each call once for each rise in what
// its callee takes, so the work is linear.
#include "languages/glvm/flow.h"

typedef VECTOR(uint32_t) Indices;

typedef struct Summary {
    Indices calls; // The nodes that call the routine.
    bool returns;
    int32_t growth; // Of the stack, from its entry to a RET.
} Summary;

typedef struct Inference {
    GlvmFlow *flow;
    Summary *summaries;
    bool *has_depth;
    Indices pending_nodes;    // Those whose successors have yet to learn their depth.
    Indices changed_routines; // Those whose callers have yet to learn what they take.
} Inference;

GlvmEffect glvm_effect(const GlvmProgram *program, const GlvmInstruction *instruction) {
    if (instruction->opcode == GVM_GLVM_NATIVE) {
        const GlvmNative *native = glvm_find_native(glvm_operand(program, instruction)->text);
        return (GlvmEffect){native->pops, native->pushes};
    }
    if (instruction->opcode == GVM_GLVM_ARRAY) {
        int64_t count = glvm_operand(program, instruction)->integer;
        return (GlvmEffect){count > GLVM_MAX_DEPTH ? GLVM_MAX_DEPTH + 1 : (uint32_t)count, 1};
    }
    const GlvmOpcodeInfo *info = glvm_opcode_info(instruction->opcode);
    return (GlvmEffect){(uint32_t)info->pops, (uint32_t)info->pushes};
}

static void push(Inference *inference, Indices *indices, uint32_t index) {
    VECTOR_PUSH(&inference->flow->arena->allocator, indices, index);
}

static void give_up(Inference *inference, uint32_t routine) {
    if (inference->flow->routines.items[routine].is_regular) {
        inference->flow->routines.items[routine].is_regular = false;
        push(inference, &inference->changed_routines, routine);
    }
}

// Notes that the node pops `count` values, which may be more than its routine has pushed.
static void note_pops(Inference *inference, const GlvmNode *node, uint32_t count) {
    GlvmRoutine *routine = &inference->flow->routines.items[node->routine];
    int64_t takes = (int64_t)count - node->depth;
    if (takes > (node->routine == GLVM_START ? 0 : GLVM_MAX_ARITY)) {
        give_up(inference, node->routine);
    } else if (takes > routine->takes) {
        routine->takes = (uint32_t)takes;
        push(inference, &inference->changed_routines, node->routine);
    }
}

static void arrive(Inference *inference, uint32_t index, int32_t depth) {
    GlvmNode *node = &inference->flow->nodes.items[index];
    bool disagrees = inference->has_depth[index] && node->depth != depth;
    if (disagrees || depth > GLVM_MAX_DEPTH || depth < -GLVM_MAX_ARITY) {
        give_up(inference, node->routine);
    } else if (!inference->has_depth[index]) {
        inference->has_depth[index] = true;
        node->depth = depth;
        push(inference, &inference->pending_nodes, index);
    }
}

static void visit_return(Inference *inference, const GlvmNode *node) {
    Summary *summary = &inference->summaries[node->routine];
    if (summary->returns) {
        if (summary->growth != node->depth) {
            give_up(inference, node->routine);
        }
        return;
    }
    summary->returns = true;
    summary->growth = node->depth;
    for (size_t i = 0; i < summary->calls.count; i++) {
        if (inference->has_depth[summary->calls.items[i]]) {
            push(inference, &inference->pending_nodes, summary->calls.items[i]);
        }
    }
}

static void visit(Inference *inference, uint32_t index) {
    const GlvmFlow *flow = inference->flow;
    const GlvmNode *node = &flow->nodes.items[index];
    if (!node->instruction || glvm_node_is(node, GVM_GLVM_RET)) {
        // The start may end the program at any depth. Another routine may not end it at all: the
        // final stack would lack what its callers hold in their registers.
        if (node->routine != GLVM_START && node->instruction) {
            visit_return(inference, node);
        } else if (node->routine != GLVM_START) {
            give_up(inference, node->routine);
        }
    } else if (glvm_node_is(node, GVM_GLVM_CALL)) {
        const Summary *callee = &inference->summaries[flow->entries.items[node->target].routine];
        if (callee->returns) {
            arrive(inference, index + 1, node->depth + callee->growth);
        }
    } else {
        GlvmEffect effect = glvm_effect(flow->program, node->instruction);
        note_pops(inference, node, effect.pops);
        int32_t depth = node->depth - (int32_t)effect.pops + (int32_t)effect.pushes;
        uint32_t successors[2];
        for (size_t i = glvm_successors(flow, index, successors); i > 0; i--) {
            arrive(inference, successors[i - 1], depth);
        }
    }
}

// Tells the routine's callers what it takes, or that it is irregular.
static void tell_callers(Inference *inference, uint32_t index) {
    GlvmRoutine *routine = &inference->flow->routines.items[index];
    const Summary *summary = &inference->summaries[index];
    int64_t leaves = (int64_t)routine->takes + summary->growth;
    routine->leaves = (uint32_t)leaves;
    if (leaves > GLVM_MAX_ARITY) {
        routine->is_regular = false;
    }
    for (size_t i = 0; i < summary->calls.count; i++) {
        const GlvmNode *call = &inference->flow->nodes.items[summary->calls.items[i]];
        if (routine->is_regular) {
            note_pops(inference, call, routine->takes);
        } else {
            give_up(inference, call->routine);
        }
    }
}

static void spread_depths(Inference *inference) {
    const GlvmFlow *flow = inference->flow;
    for (uint32_t i = 0; i < flow->routines.count; i++) {
        GlvmRoutine *routine = &flow->routines.items[i];
        routine->is_regular = routine->end_entry - routine->first_entry == 1;
        if (routine->is_regular) {
            arrive(inference, flow->entries.items[routine->first_entry].node, 0);
        }
    }
    while (inference->pending_nodes.count > 0) {
        visit(inference, inference->pending_nodes.items[--inference->pending_nodes.count]);
    }
}

void glvm_infer_depths(GlvmFlow *flow) {
    Inference inference = {.flow = flow};
    inference.summaries = arena_allocate(flow->arena, flow->routines.count, sizeof(Summary));
    inference.has_depth = arena_allocate(flow->arena, flow->nodes.count, sizeof(bool));
    for (uint32_t i = 0; i < flow->nodes.count; i++) {
        const GlvmNode *node = &flow->nodes.items[i];
        if (glvm_node_is(node, GVM_GLVM_CALL)) {
            uint32_t callee = flow->entries.items[node->target].routine;
            push(&inference, &inference.summaries[callee].calls, i);
        }
    }
    spread_depths(&inference);
    Indices *changed = &inference.changed_routines;
    changed->count = 0;
    for (uint32_t i = GLVM_START + 1; i < flow->routines.count; i++) {
        flow->routines.items[i].is_regular &= inference.summaries[i].returns;
        push(&inference, changed, i);
    }
    while (changed->count > 0) {
        tell_callers(&inference, changed->items[--changed->count]);
    }
}

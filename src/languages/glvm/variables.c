// Numbers each routine's variables, and proves which reads cannot find theirs unbound.
//
// The proof follows 64 variables at a time, as the bits of a word. It stops after a few such
// batches to stay linear; reads of a routine's later variables are simply checked as they run.
#include "languages/glvm/flow.h"

enum {
    BATCH_SIZE = 64,
    MAX_BATCHES = 8
};

typedef struct Knowledge {
    uint64_t bound; // The variables of the batch that every path so far has set.
    bool is_reached;
} Knowledge;

typedef struct Prover {
    GlvmFlow *flow;
    Knowledge *knowledge; // For each node, before it runs.
    VECTOR(uint32_t) pending;
} Prover;

static bool uses_variable(const GlvmNode *node) {
    return glvm_node_is(node, GVM_GLVM_GET) || glvm_node_is(node, GVM_GLVM_SET);
}

// `numbers` serves all routines: an entry counts only if this routine's list agrees with it.
static void number_variables(GlvmFlow *flow, GlvmRoutine *routine, Map *numbers) {
    Allocator *allocator = &flow->arena->allocator;
    for (uint32_t i = routine->first_node; i < routine->end_node; i++) {
        GlvmNode *node = &flow->nodes.items[i];
        if (!uses_variable(node)) {
            continue;
        }
        gvm_text name = glvm_operand(flow->program, node->instruction)->text;
        const size_t *number = map_find(numbers, name);
        if (number && *number < routine->variables.count &&
            text_equal(routine->variables.items[*number], name)) {
            node->variable = (uint32_t)*number;
        } else {
            node->variable = (uint32_t)routine->variables.count;
            map_put(allocator, numbers, name, node->variable);
            VECTOR_PUSH(allocator, &routine->variables, name);
        }
    }
}

static void arrive(Prover *prover, uint32_t node, uint64_t bound) {
    Knowledge *known = &prover->knowledge[node];
    if (!known->is_reached || (known->bound & ~bound) != 0) {
        *known = (Knowledge){known->is_reached ? known->bound & bound : bound, true};
        VECTOR_PUSH(&prover->flow->arena->allocator, &prover->pending, node);
    }
}

static void visit(Prover *prover, uint32_t index, uint32_t batch) {
    GlvmNode *node = &prover->flow->nodes.items[index];
    uint64_t bound = prover->knowledge[index].bound;
    if (uses_variable(node) && node->variable / BATCH_SIZE == batch) {
        uint64_t bit = (uint64_t)1 << (node->variable % BATCH_SIZE);
        node->is_bound = (bound & bit) != 0;
        // A read that is passed proves its variable bound just as well as a write.
        bound |= bit;
    }
    uint32_t successors[2];
    for (size_t i = glvm_successors(prover->flow, index, successors); i > 0; i--) {
        arrive(prover, successors[i - 1], bound);
    }
}

static void prove_batch(Prover *prover, const GlvmRoutine *routine, uint32_t batch) {
    for (uint32_t i = routine->first_node; i < routine->end_node; i++) {
        prover->knowledge[i].is_reached = false;
    }
    for (uint32_t i = routine->first_entry; i < routine->end_entry; i++) {
        arrive(prover, prover->flow->entries.items[i].node, 0);
    }
    while (prover->pending.count > 0) {
        visit(prover, prover->pending.items[--prover->pending.count], batch);
    }
}

void glvm_find_variables(GlvmFlow *flow) {
    Prover prover = {.flow = flow};
    prover.knowledge = arena_allocate(flow->arena, flow->nodes.count, sizeof(Knowledge));
    Map numbers = {0};
    for (size_t i = 0; i < flow->routines.count; i++) {
        GlvmRoutine *routine = &flow->routines.items[i];
        number_variables(flow, routine, &numbers);
        size_t batches = (routine->variables.count + BATCH_SIZE - 1) / BATCH_SIZE;
        for (uint32_t batch = 0; batch < batches && batch < MAX_BATCHES; batch++) {
            prove_batch(&prover, routine, batch);
        }
    }
}

// Removes repeated work, in one walk, so that each finding feeds the next:
//
//     v1 = load v0+4      v1 = load v0+4
//     guard v1 == 7       guard v1 == 7
//     v2 = load v0+4                         nothing has stored there, so v2 is v1,
//     guard v2 == 7                          and the guard above has settled this one
#include "jit/ir/rewrite.h"
#include "jit/optimise/facts.h"
#include "jit/optimise/memory.h"
#include "jit/optimise/optimise.h"

typedef struct Simplifier {
    Graph *graph;
    Facts facts;
    Memory memory;
    Node **numbered; // A hash table of the nodes whose value depends only on their inputs.
    size_t mask;
} Simplifier;

// ---- Value numbering ------------------------------------------------------------------------

static size_t hash_of(const Node *node) {
    uint64_t hash = node->op + ((uint64_t)node->offset << 8);
    for (size_t i = 0; i < node->count; i++) {
        hash = (hash + ((uint64_t)node->in[i]->id << 16)) * UINT64_C(0x9E3779B97F4A7C15);
    }
    return (size_t)(hash >> 40);
}

static bool is_same_operation(const Node *a, const Node *b) {
    if (a->op != b->op || a->type != b->type || a->condition != b->condition ||
        a->width != b->width || a->offset != b->offset || a->number != b->number) {
        return false;
    }
    return a->count == b->count && memcmp(a->in, b->in, a->count * sizeof(Node *)) == 0;
}

// An equal node that dominates this one, or else the node itself.
static Node *number(const Simplifier *s, Node *node) {
    for (size_t position = hash_of(node);; position++) {
        Node **entry = &s->numbered[position & s->mask];
        if (!*entry || is_same_operation(*entry, node)) {
            *entry = *entry && block_dominates((*entry)->block, node->block) ? *entry : node;
            return *entry;
        }
    }
}

// The frames may have moved since an equal address was worked out.
static bool points_into_frame(const Node *node) {
    return node->op == IR_ADD && (node->in[0]->op == IR_FRAME || node->in[1]->op == IR_FRAME);
}

// ---- Nodes ----------------------------------------------------------------------------------

static Node *simplify_test(Simplifier *s, Node *node) {
    Verdict verdict = fold_test_of(node);
    verdict = verdict == SOMETIMES ? facts_judge(&s->facts, test_of(node)) : verdict;
    if (verdict == SOMETIMES && node_proves_test(node)) {
        facts_add(&s->facts, test_of(node));
    }
    return rewrite_decided(node, verdict);
}

// Whether the store that follows the barrier puts back what was loaded from there.
static bool is_put_back(const Node *barrier, const Node *load) {
    const Node *store = barrier->next;
    return store->op == IR_STORE && node_untyped(node_resolved(store->in[2])) == load;
}

// The collector needs only the value that a place had when marking began, and only if it is a cell.
// Marking never begins between a store and a point that still knows of it.
static bool is_barrier_needed(const Simplifier *s, const Node *barrier) {
    const Node *earlier = memory_find(&s->memory, barrier);
    if (earlier && is_put_back(barrier, earlier)) {
        return false;
    }
    const Type old = earlier ? facts_type(&s->facts, earlier) : TYPE_ANY;
    return !(earlier && earlier->op == IR_STORE) && old != TYPE_INT && old != TYPE_FLOAT &&
           old != TYPE_BOOL;
}

static bool is_there_already(const Simplifier *s, const Node *store) {
    Node *earlier = store->region > REGION_FIXED ? memory_find(&s->memory, store) : NULL;
    return earlier && node_untyped(access_value(earlier)) == node_untyped(store->in[2]);
}

static Node *find_simpler(Simplifier *s, Node *node) {
    Node *simpler = node_is(node, TESTS) ? simplify_test(s, node) : fold(s->graph, node);
    if (simpler != node) {
        return simpler;
    }
    if (node_is(node, PURE) || (node->op == IR_LOAD && node->region == REGION_FIXED)) {
        return points_into_frame(node) ? node : number(s, node);
    }
    if (node->op == IR_LOAD) {
        Node *earlier = memory_find(&s->memory, node);
        return earlier ? access_value(earlier) : node;
    }
    if (node->op == IR_STORE) {
        return is_there_already(s, node) || store_is_overwritten(node) ? NULL : node;
    }
    return node->op == IR_BARRIER && !is_barrier_needed(s, node) ? NULL : node;
}

static Node *visit(void *pass, Node *node) {
    Simplifier *s = pass;
    Node *simpler = find_simpler(s, node);
    if (simpler == node) {
        memory_note(&s->memory, node);
    }
    return simpler;
}

static void enter(void *pass, Block *block) {
    Simplifier *s = pass;
    Test test;
    memory_enter(&s->memory, block);
    if (block_entry_test(block, &test)) {
        facts_add(&s->facts, test);
    }
}

void simplify(Graph *graph) {
    Simplifier simplifier = {.graph = graph, .facts = facts_new(graph), .mask = 1};
    while (simplifier.mask <= graph->node_count) {
        simplifier.mask = 2 * simplifier.mask + 1;
    }
    simplifier.numbered = arena_allocate(graph->arena, simplifier.mask + 1, sizeof(Node *));
    memory_init(&simplifier.memory, graph);
    graph_rewrite(graph, &(Rewriter){enter, visit}, &simplifier);
}

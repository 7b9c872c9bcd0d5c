// The translator's phis carry boxed values. One whose inputs all have the same type can carry their
// payloads, and the boxing and testing around it then fold away:
//
//     v1 = phi box.int(v0), box.int(v2)      v3 = phi.int v0, v2
//                                            v1 = box.int v3
//
// Phis feed each other round loops, so each is assumed to be fine until an input shows otherwise.
#include "jit/ir/build.h"
#include "jit/optimise/optimise.h"

enum {
    UNDECIDED = UINT8_MAX
};

typedef struct Unboxer {
    Graph *graph;
    VECTOR(Node *) phis; // The boxed ones.
    uint8_t *types;      // By id.
} Unboxer;

static bool is_boxed_phi(const Node *node) {
    return node->op == IR_PHI && node->type == TYPE_ANY;
}

// True if that changed its type.
static bool reconsider(const Unboxer *u, const Node *phi) {
    const uint8_t before = u->types[phi->id];
    uint8_t type = before;
    for (size_t i = 0; i < phi->count; i++) {
        const Node *input = phi->in[i];
        const uint8_t brought = is_boxed_phi(input) ? u->types[input->id] : node_type(input);
        if (brought != UNDECIDED) {
            type = type == UNDECIDED || type == brought ? brought : TYPE_ANY;
        }
    }
    u->types[phi->id] = type;
    return type != before;
}

static bool has_one_type(const Unboxer *u, const Node *phi) {
    return u->types[phi->id] != TYPE_ANY && u->types[phi->id] != UNDECIDED;
}

// Makes the phi the box of a new one, which keeps its inputs for now.
static void split(const Unboxer *u, Node *phi) {
    Node *payload = graph_phi(u->graph, phi->block, phi->count);
    payload->type = phi->type = u->types[phi->id];
    payload->is_float = payload->type == TYPE_FLOAT;
    memcpy(payload->in, phi->in, phi->count * sizeof(Node *));
    phi->op = IR_BOX;
    phi->count = 1;
    phi->in[0] = payload;

    // Only phis may come before a phi.
    Node **link = &phi->block->first;
    while (*link != phi) {
        link = &(*link)->next;
    }
    for (*link = phi->next; (*link)->op == IR_PHI;) {
        link = &(*link)->next;
    }
    phi->next = *link;
    *link = phi;
}

static void unbox_inputs(Graph *graph, Node *phi) {
    for (size_t i = 0; i < phi->count; i++) {
        const Node *boxed = phi->in[i];
        phi->in[i] = node_is_constant(boxed)
                         ? ir_bits(graph, (uint64_t)boxed->number - type_bias((Type)phi->type))
                         : boxed->in[0];
    }
}

void unbox_phis(Graph *graph) {
    Unboxer u = {.graph = graph, .types = graph_node_table(graph, 1)};
    for (size_t i = 0; i < graph->blocks.count; i++) {
        for (Node *phi = graph->blocks.items[i]->first; phi->op == IR_PHI; phi = phi->next) {
            if (is_boxed_phi(phi)) {
                u.types[phi->id] = UNDECIDED;
                VECTOR_PUSH(&graph->arena->allocator, &u.phis, phi);
            }
        }
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t i = 0; i < u.phis.count; i++) {
            changed |= reconsider(&u, u.phis.items[i]);
        }
    }
    for (size_t i = 0; i < u.phis.count; i++) {
        if (has_one_type(&u, u.phis.items[i])) {
            split(&u, u.phis.items[i]);
        }
    }
    for (size_t i = 0; i < u.phis.count; i++) {
        if (u.phis.items[i]->op == IR_BOX) {
            unbox_inputs(graph, u.phis.items[i]->in[0]);
        }
    }
}

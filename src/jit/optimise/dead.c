// Dead code removal: keeps what has an effect, and what that needs.
#include "jit/optimise/memory.h"
#include "jit/optimise/optimise.h"

typedef struct Sweeper {
    Graph *graph;
    bool *is_needed; // By id.
    VECTOR(Node *) pending;
} Sweeper;

// A trap can box a value itself, so a box that only snapshots use is dead.
static void look_through_boxes(Node *snapshot) {
    for (size_t i = 0; i < snapshot->count; i++) {
        const Node *input = snapshot->in[i];
        Write *write = &snapshot->state->writes[i];
        if (input->op == IR_BOX) {
            write->kind = input->type == TYPE_WIDE ? WRITE_WIDE : WRITE_VALUE;
            write->addend = type_bias((Type)input->type);
            snapshot->in[i] = input->in[0];
        }
    }
}

static void need(Sweeper *s, Node *node) {
    if (node && !node_is_leaf(node) && !s->is_needed[node->id]) {
        s->is_needed[node->id] = true;
        VECTOR_PUSH(&s->graph->arena->allocator, &s->pending, node);
    }
}

static void need_inputs(Sweeper *s) {
    while (s->pending.count > 0) {
        Node *node = s->pending.items[--s->pending.count];
        if (node->op == IR_SNAPSHOT) {
            look_through_boxes(node);
        }
        if (node_is(node, TESTS) && (node->condition | 1) == IF_IS_NOT && node->type == TYPE_INT) {
            // The test for an int does without the payload.
            node->in[1] = node->in[0];
        }
        for (size_t i = 0; i < node->count; i++) {
            need(s, node->in[i]);
        }
        need(s, node->snapshot);
    }
}

// What is left is numbered afresh, which keeps later tables small.
static void sweep(const Sweeper *s, Block *block) {
    for (Node **link = &block->first; *link;) {
        if (s->is_needed[(*link)->id]) {
            (*link)->id = s->graph->node_count++;
            link = &(*link)->next;
        } else {
            *link = (*link)->next;
        }
    }
}

void remove_dead_code(Graph *graph) {
    Sweeper sweeper = {.graph = graph, .is_needed = graph_node_table(graph, sizeof(bool))};
    for (size_t i = 0; i < graph->blocks.count; i++) {
        for (Node *node = graph->blocks.items[i]->first; node; node = node->next) {
            if (node_is(node, HAS_EFFECT) &&
                !(node->op == IR_STORE && store_is_overwritten(node))) {
                need(&sweeper, node);
                need_inputs(&sweeper);
            }
        }
    }
    graph->node_count = 0;
    for (size_t i = 0; i < graph->blocks.count; i++) {
        sweep(&sweeper, graph->blocks.items[i]);
    }
}

#include "jit/ir/check.h"

static const char *check_edges(const Block *block) {
    const size_t wanted = block->last->op == IR_BRANCH ? 2 : block->last->op == IR_JUMP;
    if ((size_t)(block->successors[0] != NULL) + (block->successors[1] != NULL) != wanted) {
        return "a block's successors do not match its last node";
    }
    if (block->is_header && block->predecessor_count != 2) {
        return "a loop's header does not have two predecessors";
    }
    for (size_t i = 0; i < block->predecessor_count; i++) {
        const Block *before = block->predecessors[i];
        if (before->successors[0] != block && before->successors[1] != block) {
            return "a predecessor does not lead to its block";
        }
        if ((before->index >= block->index) != (block->is_header && i == 1)) {
            return "an edge goes backward without closing a loop";
        }
        if (before->last->op == IR_BRANCH && block->predecessor_count > 1) {
            return "a branch leads straight to a join";
        }
    }
    return NULL;
}

// Positions count from 1, so a node that is in no block has 0.
static bool is_available(const uint32_t *positions, const Node *value, const Node *user) {
    return node_is_leaf(value) ||
           (positions[value->id] > 0 && positions[value->id] < positions[user->id] &&
            block_dominates(value->block, user->block));
}

static const char *check_node(const uint32_t *positions, const Node *node) {
    const Block *block = node->block;
    if (node_is(node, ENDS_BLOCK) != (node == block->last) ||
        (node == block->last) == !!node->next) {
        return "a block does not end with its last node";
    }
    if (node->op == IR_PHI ? node->count != block->predecessor_count
                           : node->next && node->next->op == IR_PHI) {
        return "a phi is out of place, or has the wrong count of inputs";
    }
    for (size_t i = 0; i < node->count; i++) {
        const Node *user = node->op == IR_PHI ? block->predecessors[i]->last : node;
        if (!node_is(node->in[i], GIVES_VALUE) || !is_available(positions, node->in[i], user)) {
            return "a value is used where its definition does not dominate";
        }
    }
    if (node->snapshot && !is_available(positions, node->snapshot, node)) {
        return "a snapshot is used where it does not dominate";
    }
    return NULL;
}

const char *graph_check(const Graph *graph) {
    uint32_t *positions = graph_node_table(graph, sizeof *positions);
    uint32_t count = 0;
    for (size_t i = 0; i < graph->blocks.count; i++) {
        for (const Node *node = graph->blocks.items[i]->first; node; node = node->next) {
            positions[node->id] = ++count;
        }
    }
    const char *fault = NULL;
    for (size_t i = 0; i < graph->blocks.count && !fault; i++) {
        fault = check_edges(graph->blocks.items[i]);
        for (const Node *node = graph->blocks.items[i]->first; node && !fault; node = node->next) {
            fault = check_node(positions, node);
        }
    }
    return fault;
}

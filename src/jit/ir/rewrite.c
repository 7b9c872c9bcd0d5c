#include "jit/ir/rewrite.h"

static void resolve_inputs(Node *node) {
    for (size_t i = 0; i < node->count; i++) {
        node->in[i] = node_resolved(node->in[i]);
    }
}

// ---- Edges ----------------------------------------------------------------------------------

static void remove_predecessor(Block *block, size_t position) {
    const size_t after = --block->predecessor_count - position;
    memmove(&block->predecessors[position], &block->predecessors[position + 1],
            after * sizeof(Block *));
    for (Node *phi = block->first; phi && phi->op == IR_PHI; phi = phi->next) {
        memmove(&phi->in[position], &phi->in[position + 1], after * sizeof(Node *));
        phi->count--;
    }
}

// Removes the edge, if there is one. A loop that loses its way in loses its latch too.
static void cut_edge(Block *from, size_t successor) {
    Block *to = from->successors[successor];
    from->successors[successor] = NULL;
    for (size_t i = 0; to && i < to->predecessor_count; i++) {
        if (to->predecessors[i] == from) {
            remove_predecessor(to, i);
            to->predecessor_count = to->is_header && i == 0 ? 0 : to->predecessor_count;
            to->is_header = false;
        }
    }
}

static void cut_edges(Block *from) {
    cut_edge(from, 0);
    cut_edge(from, 1);
}

Node *rewrite_decided(Node *node, Verdict verdict) {
    Block *block = node->block;
    if (verdict == SOMETIMES) {
        return node;
    }
    if (node->op == IR_SELECT) {
        return node->in[verdict == ALWAYS ? 2 : 3];
    }
    if (node->op == IR_BRANCH) {
        Block *taken = block->successors[verdict == ALWAYS ? 0 : 1];
        cut_edge(block, verdict == ALWAYS ? 1 : 0);
        block->successors[0] = taken;
        block->successors[1] = NULL;
        node->op = IR_JUMP;
    } else if (verdict == NEVER) {
        cut_edges(block);
        node->op = IR_EXIT;
    } else {
        return NULL;
    }
    node->count = 0;
    return node;
}

// ---- Dominators -----------------------------------------------------------------------------

static Block *common_dominator(Block *a, Block *b) {
    while (!block_dominates(a, b)) {
        a = a->dominator;
    }
    return a;
}

// Each `skip` is chosen as in a skew-binary list: two leaps of one length make a longer one.
static void find_dominator(Block *block) {
    if (block->predecessor_count == 0) {
        block->skip = block;
        return;
    }
    Block *parent = block->predecessors[0];
    for (size_t i = 1; i < block->predecessor_count && !block->is_header; i++) {
        parent = common_dominator(parent, block->predecessors[i]);
    }
    const Block *leap = parent->skip;
    const bool merges = parent->depth - leap->depth == leap->depth - leap->skip->depth;
    block->dominator = parent;
    block->depth = parent->depth + 1;
    block->skip = merges ? leap->skip : parent;
}

// ---- Nodes ----------------------------------------------------------------------------------

// The one value that a phi has, apart from itself; or NULL.
static Node *only_value(Node *phi) {
    Node *only = NULL;
    for (size_t i = 0; i < phi->count; i++) {
        if (phi->in[i] != phi && phi->in[i] != only) {
            if (only) {
                return NULL;
            }
            only = phi->in[i];
        }
    }
    return only;
}

// Gives the first node that is not a phi.
static Node *rewrite_phis(Graph *graph, Node *node) {
    for (Node *next; node->op == IR_PHI; node = next) {
        next = node->next;
        resolve_inputs(node);
        node->replacement = only_value(node);
        if (!node->replacement) {
            graph_append(graph, node);
        }
    }
    return node;
}

static void rewrite_block(Graph *graph, Block *block, const Rewriter *rewriter, void *pass) {
    Node *node = block->first;
    block->first = block->last = NULL;
    graph->current = block;
    node = rewrite_phis(graph, node);
    if (rewriter->enter) {
        rewriter->enter(pass, block);
    }
    for (Node *next; !block->last || !node_is(block->last, ENDS_BLOCK); node = next) {
        next = node->next;
        resolve_inputs(node);
        Node *result = rewriter->visit ? rewriter->visit(pass, node) : node;
        if (result == node) {
            graph_append(graph, node);
        } else {
            node->replacement = result;
        }
    }
    graph->current = NULL;
}

// Blocks keep their indexes until the end, for the sake of the pass's tables.
void graph_rewrite(Graph *graph, const Rewriter *rewriter, void *pass) {
    for (size_t i = 0; i < graph->blocks.count; i++) {
        Block *block = graph->blocks.items[i];
        if (i > 0 && block->predecessor_count == 0) {
            cut_edges(block);
        } else {
            find_dominator(block);
            rewrite_block(graph, block, rewriter, pass);
        }
    }
    size_t count = 0;
    for (size_t i = 0; i < graph->blocks.count; i++) {
        Block *block = graph->blocks.items[i];
        if (i == 0 || block->predecessor_count > 0) {
            block->index = (uint32_t)count;
            graph->blocks.items[count++] = block;
            for (Node *phi = block->first; phi->op == IR_PHI; phi = phi->next) {
                resolve_inputs(phi);
            }
        }
    }
    graph->blocks.count = count;
}

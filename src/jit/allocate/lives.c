#include "jit/allocate/lives.h"

typedef struct LiveAt {
    const Block *block;
    Node *value;
} LiveAt;

typedef struct Finder {
    Graph *graph;
    Lives lives;
    VECTOR(LiveAt) pending; // Values that are live at the start of a block, and not yet marked.
    VECTOR(Node *) nodes;   // By position.
} Finder;

typedef void (*UseVisitor)(Finder *f, const Node *user, Node *value, bool wants_register);

static Life *life_of(const Finder *f, const Node *node) {
    return &f->lives.nodes[node->id];
}

INLINE void visit_inputs(Finder *f, const Node *user, const Node *owner, UseVisitor visit) {
    for (size_t i = 0; i < owner->count; i++) {
        if (!node_is_leaf(owner->in[i])) {
            visit(f, user, owner->in[i], owner == user);
        }
    }
}

// Of the nodes in a block that share a snapshot, one can stand for all. `*shared` is the snapshot
// that was visited last.
INLINE void visit_uses(Finder *f, const Node *node, const Node **shared, UseVisitor visit) {
    if (node->op == IR_PHI || node->op == IR_SNAPSHOT) {
        return;
    }
    visit_inputs(f, node, node, visit);
    if (node->snapshot && node->snapshot != *shared) {
        visit_inputs(f, node, node->snapshot, visit);
        *shared = node->snapshot;
    }
    if (node->op == IR_JUMP) {
        const size_t input = block_phi_input(node->block);
        for (const Node *phi = node->block->successors[0]->first; phi->op == IR_PHI;
             phi = phi->next) {
            if (!node_is_leaf(phi->in[input])) {
                life_of(f, phi->in[input])->feeds = phi;
                visit(f, node, phi->in[input], true);
            }
        }
    }
}

// ---- Forward: positions, and the uses of other blocks' values -------------------------------

static void note_distant_use(Finder *f, const Node *user, Node *value, bool wants_register) {
    (void)wants_register;
    Allocator *allocator = &f->graph->arena->allocator;
    if (value->block == user->block) {
        return;
    }
    if (life_of(f, value)->number == 0) {
        life_of(f, value)->number = (uint32_t)f->lives.numbered.count;
        VECTOR_PUSH(allocator, &f->lives.numbered, value);
    }
    VECTOR_PUSH(allocator, &f->pending, (LiveAt){user->block, value});
}

static void find_whether_cold(Block *block) {
    bool is_reached_warm = false;
    for (size_t i = 0; i < (block->is_header ? 1 : block->predecessor_count); i++) {
        is_reached_warm |= !block->predecessors[i]->is_cold;
    }
    block->is_cold =
        block->index > 0 && (block->is_cold || !is_reached_warm || block->last->op == IR_EXIT);
}

static void number_block(Finder *f, Block *block) {
    const Node *shared = NULL;
    find_whether_cold(block);
    for (Node *node = block->first; node; node = node->next) {
        Life *life = life_of(f, node);
        life->position = life->start = life->end = (uint32_t)f->nodes.count;
        VECTOR_PUSH(&f->graph->arena->allocator, &f->nodes, node);
        visit_uses(f, node, &shared, note_distant_use);
    }
}

// ---- Liveness between blocks ----------------------------------------------------------------

static void extend(Life *life, uint32_t position) {
    life->start = position < life->start ? position : life->start;
    life->end = position > life->end ? position : life->end;
}

// A value is live on every path back from a use to its definition.
static void spread_liveness(Finder *f) {
    const size_t words = f->lives.numbered.count / 64 + 1;
    uint64_t *sets = graph_block_table(f->graph, words * sizeof *sets);
    for (size_t i = 0; i < f->graph->blocks.count; i++) {
        f->lives.blocks[i].live = sets + i * words;
    }
    while (f->pending.count > 0) {
        const LiveAt at = f->pending.items[--f->pending.count];
        Life *life = life_of(f, at.value);
        if (at.block == at.value->block || lives_has(&f->lives, at.block, at.value)) {
            continue;
        }
        f->lives.blocks[at.block->index].live[life->number / 64] |= UINT64_C(1)
                                                                    << life->number % 64;
        for (size_t i = 0; i < at.block->predecessor_count; i++) {
            const Block *before = at.block->predecessors[i];
            extend(life, life_of(f, before->last)->position);
            VECTOR_PUSH(&f->graph->arena->allocator, &f->pending, (LiveAt){before, at.value});
        }
    }
}

// ---- Backward: uses and deaths --------------------------------------------------------------

// Whether the value is live below the node that the backward walk of this block has come to.
static bool is_live_below(const Finder *f, const Block *block, const Node *value) {
    Block *const *next = block->successors;
    return life_of(f, value)->seen_in == block ||
           (next[0] && lives_has(&f->lives, next[0], value)) ||
           (next[1] && lives_has(&f->lives, next[1], value));
}

static void note_use(Finder *f, const Node *user, Node *value, bool wants_register) {
    Life *life = life_of(f, value);
    Life *user_life = life_of(f, user);
    if (!is_live_below(f, user->block, value)) {
        Death *death = arena_allocate(f->graph->arena, 1, sizeof *death);
        *death = (Death){user_life->deaths, value};
        user_life->deaths = death;
        extend(life, user_life->position);
    }
    life->seen_in = user->block;
    if (wants_register && !user->block->is_cold) {
        Use *use = arena_allocate(f->graph->arena, 1, sizeof *use);
        *use = (Use){life->uses, user_life->position};
        life->uses = use;
    }
}

static void find_deaths(Finder *f) {
    const Node *shared = NULL;
    for (size_t position = f->nodes.count; position-- > 0;) {
        const Node *node = f->nodes.items[position];
        shared = node->next ? shared : NULL;
        visit_uses(f, node, &shared, note_use);
        // A phi is written at the end of each predecessor.
        for (size_t i = 0; node->op == IR_PHI && i < node->count; i++) {
            extend(life_of(f, node), life_of(f, node->block->predecessors[i]->last)->position);
        }
    }
}

// ---- Loops ----------------------------------------------------------------------------------

static bool makes_call(const Block *block) {
    const Node *node = block->first;
    while (node && !node_is(node, CALLS)) {
        node = node->next;
    }
    return node != NULL;
}

static void find_loops(const Finder *f) {
    LoopSpan *loop = NULL;
    for (size_t i = 0; i < f->graph->blocks.count; i++) {
        const Block *block = f->graph->blocks.items[i];
        const uint32_t start = life_of(f, block->first)->position;
        while (loop && loop->end < start) {
            loop = loop->outer;
        }
        if (block->is_header) {
            LoopSpan *inner = arena_allocate(f->graph->arena, 1, sizeof *inner);
            *inner = (LoopSpan){loop, block, start, life_of(f, block_latch(block)->last)->position,
                                false};
            loop = inner;
        }
        f->lives.blocks[i].loop = loop;
        for (LoopSpan *around = makes_call(block) ? loop : NULL; around; around = around->outer) {
            around->always_calls |= block_dominates(block, block_latch(around->header));
        }
    }
}

Lives lives_find(Graph *graph) {
    Finder finder = {.graph = graph,
                     .lives = {.nodes = graph_node_table(graph, sizeof(Life)),
                               .blocks = graph_block_table(graph, sizeof(BlockLife))}};
    VECTOR_PUSH(&graph->arena->allocator, &finder.lives.numbered, NULL);
    for (size_t i = 0; i < graph->blocks.count; i++) {
        number_block(&finder, graph->blocks.items[i]);
    }
    spread_liveness(&finder);
    find_deaths(&finder);
    find_loops(&finder);
    return finder.lives;
}

// Splitting a path, and joining paths with phis.
#include "jit/translate/translator.h"

static Edge *edge_from(const Translator *t, Block *block) {
    const size_t count = t->activation->extent;
    Edge *edge = arena_allocate(t->graph->arena, 1, sizeof *edge + count * sizeof(Node *));
    *edge = (Edge){NULL, block, t->state, count};
    edge->state.values = memcpy(edge + 1, t->state.values, count * sizeof(Node *));
    return edge;
}

Edge *edge_here(const Translator *t) {
    return edge_from(t, t->graph->current);
}

void add_edge(Translator *t, Edge **edges) {
    if (is_reachable(t)) {
        Edge *edge = edge_here(t);
        edge->next = *edges;
        *edges = edge;
        t->graph->current = NULL;
    }
}

void take_up(Translator *t, const Edge *edge) {
    Node **values = memcpy(t->state.values, edge->state.values, edge->count * sizeof(Node *));
    t->state = edge->state;
    t->state.values = values;
    t->graph->current = edge->block;
}

Edge *split_path(Translator *t, Test test) {
    return edge_from(t, ir_branch(t->graph, test));
}

void take_other_path(Translator *t, Edge *others) {
    go_to(t, t->activation, t->pc, t->pc + 1);
    if (others && others->block) {
        merge(t, &others, t->pc->index);
    }
}

// ---- Merging --------------------------------------------------------------------------------

static Node *untyped(Node *value) {
    return value ? node_untyped(value) : NULL;
}

static Node *make_phi(Translator *t, Edge *edges, Block *block, size_t count, size_t number) {
    Node *phi = graph_phi(t->graph, block, count);
    Node **input = phi->in;
    for (const Edge *edge = edges; edge; edge = edge->next) {
        Node *value = edge->state.values[number];
        t->graph->current = edge->block;
        *input++ = value ? value : ir_load(t->graph, place_in_frame(t, number));
    }
    return phi;
}

static Node *merge_register(Translator *t, Edge *edges, Block *block, size_t count, size_t number) {
    Node *first = edges->state.values[number];
    bool is_same = true;
    bool is_same_untyped = true;
    bool is_typed = true;
    bool is_loaded = true;
    for (const Edge *edge = edges; edge; edge = edge->next) {
        Node *value = edge->state.values[number];
        is_same &= value == first;
        is_same_untyped &= untyped(value) == untyped(first);
        is_typed &= value && node_type(value) != TYPE_ANY;
        is_loaded &= value != NULL;
    }
    if (is_same || (is_same_untyped && !is_typed)) {
        return is_same ? first : untyped(first);
    }
    const bool is_in_frame = !registers_have(&t->state.dirty, number);
    return is_in_frame && !is_loaded ? NULL : make_phi(t, edges, block, count, number);
}

// The list is newest first, and blocks are best laid out oldest first.
static size_t reverse(Edge **edges) {
    Edge *reversed = NULL;
    size_t count = 0;
    for (Edge *edge = *edges, *next; edge; edge = next, count++) {
        next = edge->next;
        edge->next = reversed;
        reversed = edge;
    }
    *edges = reversed;
    return count;
}

static void join(Translator *t, Edge *edges, size_t index) {
    const size_t count = reverse(&edges);
    Block *block = graph_block(t->graph, count);
    State *state = &t->state;
    *state =
        (State){.values = state->values, .owed = edges->state.owed, .credit = edges->state.credit};
    for (const Edge *edge = edges; edge; edge = edge->next) {
        state->dirty = registers_either(state->dirty, edge->state.dirty);
        state->owed = edge->state.owed < state->owed ? edge->state.owed : state->owed;
        state->credit = edge->state.credit < state->credit ? edge->state.credit : state->credit;
    }
    Registers live = live_before(t->activation, index);
    state->dirty = registers_both(state->dirty, live);
    memset(state->values, 0, t->activation->extent * sizeof(Node *));
    for (size_t number; registers_take(&live, &number);) {
        state->values[number] = merge_register(t, edges, block, count, number);
    }
    for (const Edge *edge = edges; edge; edge = edge->next) {
        t->graph->current = edge->block;
        ir_spend(t->graph, edge->state.owed - state->owed);
        ir_jump(t->graph, block);
    }
    t->graph->current = block;
}

void merge(Translator *t, Edge **edges, size_t index) {
    if (*edges && (*edges)->next) {
        join(t, *edges, index);
    } else if (*edges) {
        take_up(t, *edges);
    }
    *edges = NULL;
}

void rejoin(Translator *t, Edge *edges, const Edge *earlier) {
    const size_t count = reverse(&edges);
    Block **blocks = arena_allocate(t->graph->arena, count, sizeof(Block *));
    for (size_t i = 0; i < count; i++, edges = edges->next) {
        blocks[i] = edges->block;
    }
    take_up(t, earlier);
    ir_join(t->graph, blocks, count);
}

// ---- Choices --------------------------------------------------------------------------------

// A guard in either arm needs a checkpoint that both can see.
Choice choose_if(Translator *t, Test test) {
    checkpoint(t);
    return (Choice){ir_branch(t->graph, test), NULL};
}

void choose_else(const Translator *t, Choice *choice, Node *value) {
    Block *first = t->graph->current;
    t->graph->current = choice->other;
    *choice = (Choice){first, value};
}

Node *choose_end(const Translator *t, const Choice *choice, Node *value, Type type) {
    Graph *graph = t->graph;
    Block *second = graph->current;
    if (!choice->other || !second) {
        graph->current = second ? second : choice->other;
        return second ? value : choice->first;
    }
    ir_join(graph, (Block *[]){choice->other, second}, 2);
    Node *phi = graph_phi(graph, graph->current, 2);
    phi->type = (uint8_t)type;
    phi->is_float = type == TYPE_FLOAT;
    phi->in[0] = choice->first;
    phi->in[1] = value;
    return phi;
}

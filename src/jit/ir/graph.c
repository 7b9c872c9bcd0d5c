// Making nodes and blocks, and the simplest questions about them.
#include "jit/ir/ir.h"

enum {
    FIRST_CONSTANT_CAPACITY = 64
};

const uint16_t IR_TRAITS[IR_OP_COUNT] = {
#define IR_OP(name, text, traits) traits,
#include "jit/ir/ops.def"
#undef IR_OP
};

// ---- Nodes ----------------------------------------------------------------------------------

static Type type_of_value(Value value) {
    if (value_is_cell(value)) {
        return (Type)(TYPE_STRING + (value.bits >> TAG_SHIFT) - TAG_STRING);
    }
    return value_is_small(value)   ? TYPE_INT
           : value_is_float(value) ? TYPE_FLOAT
           : value_is_bool(value)  ? TYPE_BOOL
                                   : TYPE_ANY;
}

Type node_type(const Node *boxed) {
    if (node_is_constant(boxed)) {
        return type_of_value((Value){(uint64_t)boxed->number});
    }
    return boxed->op == IR_BOX ? (Type)boxed->type : TYPE_ANY;
}

uint64_t type_bias(Type type) {
    if (type >= TYPE_STRING) {
        return TAG_BITS(TAG_STRING + (type - TYPE_STRING));
    }
    return type == TYPE_INT ? SMALL_INT_BIAS : type == TYPE_BOOL ? VALUE_FALSE.bits : 0;
}

Regions node_changes(const Node *node) {
    if (node->op != IR_STORE) {
        return node->op == IR_CALL || node->op == IR_CALL_VM ? node->changes : 0;
    }
    if (node->region == REGION_ANY_FIELD) {
        return REGIONS_FIELDS;
    }
    const Regions own = REGIONS_OF(node->region) & REGIONS_ALL;
    return own & REGIONS_FIELDS ? own | REGIONS_OF(REGION_ANY_FIELD) : own;
}

Node *graph_node(Graph *graph, IrOp op, size_t count) {
    Node *node = arena_allocate(graph->arena, 1, sizeof *node + count * sizeof(Node *));
    node->op = (uint8_t)op;
    node->is_float = IR_TRAITS[op] & GIVES_FLOAT;
    node->id = graph->node_count++;
    node->count = (uint32_t)count;
    node->in = (Node **)(node + 1);
    return node;
}

Node *graph_append(Graph *graph, Node *node) {
    Block *block = graph->current;
    if (block) {
        *(block->last ? &block->last->next : &block->first) = node;
        block->last = node;
        node->block = block;
        node->next = NULL;
    }
    return node;
}

Node *graph_phi(Graph *graph, Block *block, size_t count) {
    Node *phi = graph_node(graph, IR_PHI, count);
    phi->block = block;
    phi->next = block->first;
    block->first = phi;
    block->last = block->last ? block->last : phi;
    return phi;
}

// ---- Constants ------------------------------------------------------------------------------

static Node **find_constant(const Graph *graph, int64_t number) {
    size_t position = (size_t)((uint64_t)number * UINT64_C(0x9E3779B97F4A7C15) >> 48);
    for (;; position++) {
        Node **entry = &graph->constants[position & (graph->constant_capacity - 1)];
        if (!*entry || (*entry)->number == number) {
            return entry;
        }
    }
}

static void resize_constants(Graph *graph, size_t capacity) {
    Node *const *old = graph->constants;
    const size_t old_capacity = graph->constant_capacity;
    graph->constants = arena_allocate(graph->arena, capacity, sizeof(Node *));
    graph->constant_capacity = capacity;
    for (size_t i = 0; i < old_capacity; i++) {
        if (old[i]) {
            *find_constant(graph, old[i]->number) = old[i];
        }
    }
}

Node *graph_constant(Graph *graph, int64_t number) {
    if (2 * graph->constant_count >= graph->constant_capacity) {
        resize_constants(graph, 4 * graph->constant_capacity);
    }
    Node **entry = find_constant(graph, number);
    if (!*entry) {
        *entry = graph_node(graph, IR_CONSTANT, 0);
        (*entry)->number = number;
        graph->constant_count++;
    }
    return *entry;
}

// ---- Blocks ---------------------------------------------------------------------------------

Block *graph_block(const Graph *graph, size_t predecessors) {
    Block *block = arena_allocate(graph->arena, 1, sizeof *block + predecessors * sizeof(Block *));
    block->predecessors = (Block **)(block + 1);
    return block;
}

void graph_end_block(Graph *graph, Node *last, Block *first, Block *second) {
    Block *block = graph->current;
    if (!block) {
        return;
    }
    graph_append(graph, last);
    block->successors[0] = first;
    block->successors[1] = second;
    for (size_t i = 0; i < 2 && block->successors[i]; i++) {
        Block *successor = block->successors[i];
        successor->predecessors[successor->predecessor_count++] = block;
    }
    block->index = (uint32_t)graph->blocks.count;
    VECTOR_PUSH(&graph->arena->allocator, &graph->blocks, block);
    graph->current = NULL;
}

bool block_dominates(const Block *above, const Block *below) {
    while (below->depth > above->depth) {
        below = below->skip->depth >= above->depth ? below->skip : below->dominator;
    }
    return below == above;
}

size_t block_phi_input(const Block *block) {
    size_t input = 0;
    while (block->successors[0]->predecessors[input] != block) {
        input++;
    }
    return input;
}

// ---- The graph ------------------------------------------------------------------------------

Graph *graph_new(Arena *arena) {
    Graph *graph = arena_allocate(arena, 1, sizeof *graph);
    graph->arena = arena;
    graph->current = graph_block(graph, 0);
    graph->frame = graph_node(graph, IR_FRAME, 0);
    graph->vm = graph_node(graph, IR_VM, 0);
    resize_constants(graph, FIRST_CONSTANT_CAPACITY);
    return graph;
}

void *graph_node_table(const Graph *graph, size_t item_size) {
    return arena_allocate(graph->arena, graph->node_count, item_size);
}

void *graph_block_table(const Graph *graph, size_t item_size) {
    return arena_allocate(graph->arena, graph->blocks.count, item_size);
}

// Scalar replacement. Each field of a cell that never escapes becomes an SSA variable: a store
// sets it, a load reads it, and phis join it. A snapshot that holds the cell is told how to make
// it.
#include "jit/ir/rewrite.h"
#include "jit/optimise/escape.h"
#include "jit/optimise/optimise.h"

typedef struct LoopPhi {
    struct LoopPhi *next;
    Node *phi;
    uint32_t field;
} LoopPhi;

typedef struct Replacer {
    Graph *graph;
    Escapes escapes;
    Node **values; // Of each field, or NULL while it has none.
    bool is_own;   // No other block shares `values`.
    Node ***at_end;
    LoopPhi **loop_phis; // For each header, those that wait for their second input.

    // For the snapshot at hand.
    VECTOR(const LocalCell *) objects;
    VECTOR(Node *) inputs;
    VECTOR(Write) writes;
} Replacer;

static void set_field(Replacer *r, size_t number, Node *value) {
    if (!r->is_own) {
        const size_t size = r->escapes.fields.count * sizeof(Node *);
        r->values = memcpy(arena_allocate(r->graph->arena, 1, size), r->values, size);
        r->is_own = true;
    }
    r->values[number] = value;
}

// A field that has not been filled is never read, so any value will do.
static Node *value_in(const Replacer *r, Node *const *values, size_t number) {
    return values[number] ? values[number] : ir_int(r->graph, 0);
}

// ---- Joins ----------------------------------------------------------------------------------

static bool needs_phi(const Replacer *r, const Block *block, const LocalField *field) {
    bool varies = block->is_header && field->last_store >= block->index;
    for (size_t i = 1; i < block->predecessor_count && !block->is_header; i++) {
        Node *const *values = r->at_end[block->predecessors[i]->index];
        varies |= values[field->number] != r->values[field->number];
    }
    const Block *origin = field->cell->allocation->block;
    return varies && origin->index < block->index && block_dominates(origin, block);
}

static void add_phi(Replacer *r, Block *block, const LocalField *field) {
    Node *phi = graph_phi(r->graph, block, block->predecessor_count);
    phi->type = field->access->width == sizeof(Value) ? TYPE_ANY : TYPE_WIDE;
    for (size_t i = 0; i < phi->count; i++) {
        const Block *before = block->predecessors[block->is_header ? 0 : i];
        phi->in[i] = value_in(r, r->at_end[before->index], field->number);
    }
    if (block->is_header) {
        LoopPhi *waiting = arena_allocate(r->graph->arena, 1, sizeof *waiting);
        *waiting = (LoopPhi){r->loop_phis[block->index], phi, field->number};
        r->loop_phis[block->index] = waiting;
    }
    set_field(r, field->number, phi);
}

static void enter(void *pass, Block *block) {
    Replacer *r = pass;
    if (block->predecessor_count > 0) {
        r->values = r->at_end[block->predecessors[0]->index];
        r->is_own = false;
    }
    for (size_t i = 0; i < r->escapes.fields.count && block->predecessor_count > 1; i++) {
        if (needs_phi(r, block, r->escapes.fields.items[i])) {
            add_phi(r, block, r->escapes.fields.items[i]);
        }
    }
}

static void leave(const Replacer *r, const Block *block) {
    const Block *next = block->successors[0];
    r->at_end[block->index] = r->values;
    if (next && next->index <= block->index) {
        for (const LoopPhi *loop = r->loop_phis[next->index]; loop; loop = loop->next) {
            loop->phi->in[1] = value_in(r, r->values, loop->field);
        }
    }
}

// ---- Snapshots ------------------------------------------------------------------------------

static void add_write(Replacer *r, Write write, Node *input);

// Its number in the snapshot, to which it is added if need be.
static uint8_t object_for(Replacer *r, const LocalCell *cell) {
    for (size_t i = 0; i < r->objects.count; i++) {
        if (r->objects.items[i] == cell) {
            return (uint8_t)(i + 1);
        }
    }
    VECTOR_PUSH(&r->graph->arena->allocator, &r->objects, cell);
    const uint8_t object = (uint8_t)r->objects.count;
    add_write(r, (Write){WRITE_NEW_OBJECT, 0, object, (uint16_t)cell->allocation->offset, 0},
              ir_int(r->graph, cell->allocation->number));
    for (const LocalField *field = cell->fields; field; field = field->next) {
        const Node *access = field->access;
        if (r->values[field->number]) {
            add_write(r, (Write){WRITE_VALUE, access->width, object, (uint16_t)access->offset, 0},
                      r->values[field->number]);
        }
    }
    return object;
}

static void add_write(Replacer *r, Write write, Node *input) {
    const LocalCell *cell = escapes_cell(&r->escapes, input);
    if (cell) {
        write.kind = WRITE_REFERENCE;
        write.addend += input->op == IR_BOX   ? type_bias((Type)input->type)
                        : input->op == IR_ADD ? (uint64_t)input->in[1]->number
                                              : 0;
        input = ir_int(r->graph, object_for(r, cell));
    }
    VECTOR_PUSH(&r->graph->arena->allocator, &r->inputs, input);
    VECTOR_PUSH(&r->graph->arena->allocator, &r->writes, write);
}

static void describe_cells(Replacer *r, Node *snapshot) {
    r->objects.count = r->inputs.count = r->writes.count = 0;
    for (size_t i = 0; i < snapshot->count; i++) {
        add_write(r, snapshot->state->writes[i], snapshot->in[i]);
    }
    if (r->objects.count > 0) {
        const size_t count = r->inputs.count;
        snapshot->count = (uint32_t)count;
        snapshot->in = memcpy(arena_allocate(r->graph->arena, count, sizeof(Node *)),
                              r->inputs.items, count * sizeof(Node *));
        snapshot->state->writes = memcpy(arena_allocate(r->graph->arena, count, sizeof(Write)),
                                         r->writes.items, count * sizeof(Write));
    }
}

// ---- Nodes ----------------------------------------------------------------------------------

static void start_cell(Replacer *r, const LocalCell *cell) {
    for (const LocalField *field = cell->fields; field; field = field->next) {
        const bool is_in_header = (size_t)field->access->offset < sizeof(Cell);
        set_field(r, field->number,
                  is_in_header ? ir_int(r->graph, header_part(cell->allocation, field->access))
                               : NULL);
    }
}

static Node *visit(void *pass, Node *node) {
    Replacer *r = pass;
    const bool is_access = node->op == IR_LOAD || node->op == IR_STORE || node->op == IR_BARRIER;
    const LocalCell *cell = escapes_cell(&r->escapes, is_access ? node->in[0] : node);
    if (node->op == IR_SNAPSHOT) {
        describe_cells(r, node);
    } else if (node_is(node, ENDS_BLOCK)) {
        leave(r, node->block);
    } else if (cell && node->op == IR_LOAD) {
        return value_in(r, r->values, local_field(cell, node)->number);
    } else if (cell && node->op == IR_STORE) {
        set_field(r, local_field(cell, node)->number, node->in[2]);
    } else if (cell && node->op == IR_ALLOCATE) {
        start_cell(r, cell);
    }
    return cell ? NULL : node;
}

void replace_cells(Graph *graph) {
    Replacer replacer = {.graph = graph, .escapes = escapes_find(graph), .is_own = true};
    if (replacer.escapes.local_count > 0) {
        replacer.values =
            arena_allocate(graph->arena, replacer.escapes.fields.count, sizeof(Node *));
        replacer.at_end = graph_block_table(graph, sizeof *replacer.at_end);
        replacer.loop_phis = graph_block_table(graph, sizeof *replacer.loop_phis);
        graph_rewrite(graph, &(Rewriter){enter, visit}, &replacer);
    }
}

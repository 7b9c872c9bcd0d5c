#include "jit/optimise/escape.h"

enum {
    // Cells beyond this many fields are allocated, which keeps the time linear.
    MAX_FIELDS = 640
};

static bool is_derived(const Node *node) {
    return node->op == IR_BOX || (node->op == IR_ADD && node_is_constant(node->in[1]));
}

LocalCell *escapes_cell(const Escapes *escapes, const Node *node) {
    node = is_derived(node) ? node->in[0] : node;
    LocalCell *cell = node->id < escapes->id_count ? escapes->cells[node->id] : NULL;
    return cell && !cell->escapes ? cell : NULL;
}

LocalField *local_field(const LocalCell *cell, const Node *access) {
    LocalField *field = cell->fields;
    while (field && field->access->offset != access->offset) {
        field = field->next;
    }
    return field;
}

// What an escaping cell holds escapes with it.
static void let_escape(LocalCell *cell) {
    if (cell && !cell->escapes) {
        cell->escapes = true;
        for (const LocalField *field = cell->fields; field; field = field->next) {
            let_escape(field->holds);
        }
    }
}

// NULL if the access is not to a field of a cell that may yet be local.
static LocalField *note_access(const Graph *graph, const Escapes *escapes, const Node *access) {
    LocalCell *cell = escapes_cell(escapes, access->in[0]);
    LocalField *field = cell ? local_field(cell, access) : NULL;
    if (!cell || access->in[0] != cell->allocation || !node_equals(access->in[1], 0) ||
        (field && field->access->width != access->width)) {
        let_escape(cell);
        return NULL;
    }
    if (!field) {
        field = arena_allocate(graph->arena, 1, sizeof *field);
        *field = (LocalField){.next = cell->fields, .cell = cell, .access = access};
        cell->fields = field;
    }
    return field;
}

// A field may hold a local cell only if it never needs a phi and no load of it remains, as either
// would hide which cell that is.
static void note_load_or_store(const Graph *graph, const Escapes *escapes, const Node *access) {
    LocalField *field = note_access(graph, escapes, access);
    LocalCell *stored = access->op == IR_STORE ? escapes_cell(escapes, access->in[2]) : NULL;
    if (!field) {
        let_escape(stored);
        return;
    }
    let_escape(field->holds);
    if (access->op == IR_LOAD) {
        return;
    }
    field->last_store = access->block->index;
    if (field->store_count++ == 0 && access->block == field->cell->allocation->block) {
        field->holds = stored;
    } else {
        let_escape(stored);
    }
}

static void note_node(const Graph *graph, const Escapes *escapes, const Node *node) {
    if (node->op == IR_LOAD || node->op == IR_STORE) {
        note_load_or_store(graph, escapes, node);
    } else if (node->op != IR_SNAPSHOT && node->op != IR_BARRIER &&
               !(is_derived(node) && node->in[0]->op == IR_ALLOCATE)) {
        for (size_t i = 0; i < node->count; i++) {
            let_escape(escapes_cell(escapes, node->in[i]));
        }
    }
}

// Gives a cell to each allocation, within the limits; false if there are none.
static bool find_cells(const Graph *graph, Escapes *escapes) {
    size_t count = 0;
    size_t words = 0;
    for (size_t i = 0; i < graph->blocks.count; i++) {
        for (const Node *node = graph->blocks.items[i]->first; node; node = node->next) {
            if (node->op == IR_ALLOCATE && count < SNAPSHOT_MAX_OBJECTS && words < MAX_FIELDS) {
                escapes->cells = count++ ? escapes->cells : graph_node_table(graph, sizeof(void *));
                escapes->cells[node->id] = arena_allocate(graph->arena, 1, sizeof(LocalCell));
                escapes->cells[node->id]->allocation = node;
                words += (size_t)node->offset / sizeof(Value);
            }
        }
    }
    escapes->id_count = count > 0 ? graph->node_count : 0;
    return count > 0;
}

static void number_fields(const Graph *graph, Escapes *escapes) {
    for (size_t id = 0; id < escapes->id_count; id++) {
        const LocalCell *cell = escapes->cells[id];
        if (cell && !cell->escapes) {
            escapes->local_count++;
            for (LocalField *field = cell->fields; field; field = field->next) {
                field->number = (uint32_t)escapes->fields.count;
                VECTOR_PUSH(&graph->arena->allocator, &escapes->fields, field);
            }
        }
    }
}

Escapes escapes_find(Graph *graph) {
    Escapes escapes = {0};
    if (find_cells(graph, &escapes)) {
        for (size_t i = 0; i < graph->blocks.count; i++) {
            for (const Node *node = graph->blocks.items[i]->first; node; node = node->next) {
                note_node(graph, &escapes, node);
            }
        }
        number_fields(graph, &escapes);
    }
    return escapes;
}

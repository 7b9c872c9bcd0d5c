#include "jit/optimise/memory.h"

enum {
    // How many nodes ahead a store that replaces another is looked for.
    STORE_REACH = 8
};

// Filling the cells that a loop makes changes nothing that was known before it.
static Regions changes_in_loop(const Graph *graph, const Block *header) {
    Regions changes = 0;
    for (size_t i = header->index; i <= block_latch(header)->index; i++) {
        const Block *block = graph->blocks.items[i];
        for (const Node *node = block->first; node && block->successors[0]; node = node->next) {
            const bool fills = node->op == IR_STORE && node->in[0]->op == IR_ALLOCATE &&
                               node->in[0]->block->index >= header->index;
            changes |= fills ? 0 : node_changes(node);
        }
    }
    return changes;
}

// The loops are looked at now, because a block has no nodes while it is being entered.
void memory_init(Memory *memory, Graph *graph) {
    *memory = (Memory){.graph = graph,
                       .loop_changes = graph_block_table(graph, sizeof(Regions)),
                       .at_end = graph_block_table(graph, sizeof(Accesses))};
    memory->known.items = memory->room;
    for (size_t i = 0; i < graph->blocks.count; i++) {
        const Block *block = graph->blocks.items[i];
        memory->loop_changes[i] = block->is_header ? changes_in_loop(graph, block) : 0;
    }
}

// ---- Aliasing -------------------------------------------------------------------------------

static bool is_same_place(const Node *a, const Node *b) {
    return a->in[0] == b->in[0] && a->offset == b->offset && a->in[1] == b->in[1] &&
           a->region == b->region;
}

// Nothing that was computed before a cell was made can point into it.
static bool is_newer_cell(const Node *cell, const Node *other) {
    return cell->op == IR_ALLOCATE && (other->id < cell->id || node_is_constant(other));
}

// For two accesses to the same region.
static bool may_overlap(const Node *a, const Node *b) {
    const Node *base = a->in[0];
    const Node *other = b->in[0];
    if (node_is_constant(base) && node_is_constant(other) && a->in[1] == b->in[1]) {
        return base->number + a->offset == other->number + b->offset;
    }
    if (base == other) {
        return a->in[1] != b->in[1] || a->offset == b->offset;
    }
    return !is_newer_cell(base, other) && !is_newer_cell(other, base);
}

bool store_is_overwritten(const Node *store) {
    const Node *later = store->next;
    for (size_t i = 0; i < STORE_REACH && (node_is(later, PURE) || later->op == IR_STORE); i++) {
        if (later->op == IR_STORE && is_same_place(later, store) && later->width == store->width) {
            return true;
        }
        later = later->next;
    }
    return false;
}

// ---- The list -------------------------------------------------------------------------------

static Node *find_in(Accesses accesses, const Node *access) {
    for (size_t i = accesses.count; i-- > 0;) {
        if (is_same_place(accesses.items[i], access)) {
            return accesses.items[i];
        }
    }
    return NULL;
}

Node *memory_find(const Memory *memory, const Node *access) {
    return find_in(memory->known, access);
}

static void keep_first(Memory *memory, size_t count) {
    if (count != memory->known.count) {
        memory->known.count = count;
        memory->unchanged.items = NULL;
    }
}

static void remember(Memory *memory, Node *access) {
    Accesses *known = &memory->known;
    if (known->count == MEMORY_MAX_ACCESSES) {
        memmove(known->items, known->items + 1, --known->count * sizeof(Node *));
    }
    known->items[known->count++] = access;
    memory->unchanged.items = NULL;
}

// With a store, only what that may overwrite.
static void forget(Memory *memory, Regions regions, const Node *store) {
    size_t count = 0;
    for (size_t i = 0; i < memory->known.count; i++) {
        Node *access = memory->known.items[i];
        if (!(regions & REGIONS_OF(access->region)) || (store && !may_overlap(access, store))) {
            memory->known.items[count++] = access;
        }
    }
    keep_first(memory, count);
}

// ---- Nodes ----------------------------------------------------------------------------------

// As if a store had put it there.
static void remember_header_part(Memory *memory, Place place) {
    Graph *graph = memory->graph;
    Node *store = graph_node(graph, IR_STORE, 3);
    store->offset = (int32_t)place.offset;
    store->width = (uint8_t)place.width;
    store->region = (uint8_t)place.region;
    store->in[0] = place.base;
    store->in[1] = ir_int(graph, 0);
    store->in[2] = ir_int(graph, header_part(place.base, store));
    remember(memory, store);
}

static void remember_header(Memory *memory, Node *cell) {
    if ((uint8_t)cell->number == CELL_OBJECT) {
        remember_header_part(memory, PLACE_OF(cell, Cell, room, REGION_ROOM));
        remember_header_part(memory, place_of_shape(cell));
    } else {
        remember_header_part(memory, PLACE_OF(cell, Cell, flags, REGION_FLAGS));
    }
}

static void end_block(Memory *memory, const Block *block) {
    Accesses *copy = &memory->unchanged;
    if (!copy->items) {
        copy->count = memory->known.count;
        copy->items = arena_allocate(memory->graph->arena, copy->count, sizeof(Node *));
        memcpy(copy->items, memory->room, copy->count * sizeof(Node *));
    }
    memory->at_end[block->index] = *copy;
}

void memory_note(Memory *memory, Node *node) {
    const Regions changes = node_changes(node);
    if (changes) {
        forget(memory, changes, node->op == IR_STORE ? node : NULL);
    }
    // A store of a byte drops the other bits of its value, so a load would not give that.
    const bool is_memorable =
        node->op == IR_LOAD || (node->op == IR_STORE && node->region != REGION_BYTE);
    if (is_memorable && node->region > REGION_FIXED) {
        remember(memory, node);
    } else if (node->op == IR_ALLOCATE) {
        remember_header(memory, node);
    } else if (node->op == IR_JUMP || node->op == IR_BRANCH) {
        end_block(memory, node->block);
    }
}

// ---- Blocks ---------------------------------------------------------------------------------

static bool has_alike(Accesses accesses, Node *access) {
    Node *same = find_in(accesses, access);
    return same && same->op == access->op && access_value(same) == access_value(access);
}

static void keep_common(Memory *memory, Accesses other) {
    size_t count = 0;
    if (other.items == memory->unchanged.items) {
        return;
    }
    for (size_t i = 0; i < memory->known.count; i++) {
        Node *access = memory->known.items[i];
        if ((i < other.count && other.items[i] == access) || has_alike(other, access)) {
            memory->known.items[count++] = access;
        }
    }
    keep_first(memory, count);
}

void memory_enter(Memory *memory, const Block *block) {
    if (block->predecessor_count == 0) {
        return;
    }
    memory->unchanged = memory->at_end[block->predecessors[0]->index];
    memory->known.count = memory->unchanged.count;
    memcpy(memory->room, memory->unchanged.items, memory->known.count * sizeof(Node *));
    if (block->is_header) {
        forget(memory, memory->loop_changes[block->index], NULL);
        return;
    }
    for (size_t i = 1; i < block->predecessor_count; i++) {
        keep_common(memory, memory->at_end[block->predecessors[i]->index]);
    }
}

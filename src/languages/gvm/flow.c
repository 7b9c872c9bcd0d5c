#include "languages/gvm/flow.h"

enum {
    MAX_EDGES = 3 // From one instruction: onward, by a jump, and to a handler.
};

typedef struct Worklist {
    uint32_t *positions;
    size_t count;
    bool *listed;
} Worklist;

// One of the edges into an instruction. Links count from 1, and 0 ends a list.
typedef struct Link {
    GscEdge edge;
    uint32_t next;
} Link;

static Worklist worklist_new(Arena *arena, size_t size) {
    return (Worklist){.positions = arena_allocate(arena, size, sizeof(uint32_t)),
                      .listed = arena_allocate(arena, size, sizeof(bool))};
}

static void worklist_add(Worklist *worklist, uint32_t position) {
    if (!worklist->listed[position]) {
        worklist->listed[position] = true;
        worklist->positions[worklist->count++] = position;
    }
}

static uint32_t worklist_take(Worklist *worklist) {
    const uint32_t position = worklist->positions[--worklist->count];
    worklist->listed[position] = false;
    return position;
}

static size_t edges_from(const GscFunction *function, uint32_t from, GscEdge edges[MAX_EDGES]) {
    const GscInstruction *instruction = &function->code.items[from];
    size_t count = 0;
    if (instruction->handler != GSC_NOWHERE) {
        edges[count++] = (GscEdge){from, instruction->handler, true};
    }
    if (instruction->form->operands == GSC_TAKES_LABEL) {
        edges[count++] = (GscEdge){from, (uint32_t)instruction->value, false};
    }
    if (gsc_falls_through(instruction->form->action)) {
        edges[count++] = (GscEdge){from, from + 1, false};
    }
    return count;
}

void gsc_flow_forward(Arena *arena, const GscFunction *function, GscRule rule, void *facts) {
    Worklist worklist = worklist_new(arena, function->code.count);
    worklist_add(&worklist, 0);
    while (worklist.count > 0) {
        GscEdge edges[MAX_EDGES];
        const size_t count = edges_from(function, worklist_take(&worklist), edges);
        for (size_t i = 0; i < count; i++) {
            if (rule(facts, edges[i])) {
                worklist_add(&worklist, edges[i].to);
            }
        }
    }
}

void gsc_flow_backward(Arena *arena, const GscFunction *function, GscRule rule, void *facts) {
    Worklist worklist = worklist_new(arena, function->code.count);
    uint32_t *first = arena_allocate(arena, function->code.count, sizeof *first);
    Link *links = arena_allocate(arena, 1 + function->code.count * MAX_EDGES, sizeof *links);
    uint32_t last = 0;
    for (uint32_t position = 0; position < function->code.count; position++) {
        if (!function->code.items[position].reachable) {
            continue;
        }
        GscEdge edges[MAX_EDGES];
        const size_t count = edges_from(function, position, edges);
        for (size_t i = 0; i < count; i++) {
            links[++last] = (Link){edges[i], first[edges[i].to]};
            first[edges[i].to] = last;
        }
        worklist_add(&worklist, position);
    }
    while (worklist.count > 0) {
        for (uint32_t link = first[worklist_take(&worklist)]; link != 0; link = links[link].next) {
            if (rule(facts, links[link].edge)) {
                worklist_add(&worklist, links[link].edge.from);
            }
        }
    }
}

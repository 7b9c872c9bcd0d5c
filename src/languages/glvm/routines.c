// Divides a program into routines: see flow.h.
#include "languages/glvm/flow.h"

#include <stdlib.h>

enum {
    // The allowance for copies of shared code: so many times the program, and a little more.
    COPY_FACTOR = 3,
    COPY_EXTRA = 1000
};

// What is known of one position in the code.
typedef struct Place {
    uint32_t target;  // Where its instruction jumps to or calls.
    uint32_t entry;   // The entry here. Entry 0 is never called, so 0 means none.
    uint32_t visitor; // One more than the last routine that reached it.
    uint32_t node;    // Its node in that routine.
} Place;

typedef struct Finder {
    GlvmFlow *flow;
    Place *places;
    VECTOR(uint32_t) reached; // The positions of the routine being found.
} Finder;

static bool jumps(const GlvmInstruction *instruction) {
    return instruction && instruction->opcode != GVM_GLVM_CALL &&
           glvm_opcode_info(instruction->opcode)->operand == GLVM_OPERAND_LABEL;
}

static bool falls_through(const GlvmInstruction *instruction) {
    return instruction && instruction->opcode != GVM_GLVM_J && instruction->opcode != GVM_GLVM_RET;
}

static const GlvmInstruction *instruction_at(const GlvmProgram *program, uint32_t position) {
    return position < program->code.count ? &program->code.items[position] : NULL;
}

size_t glvm_successors(const GlvmFlow *flow, uint32_t node, uint32_t successors[2]) {
    const GlvmNode *self = &flow->nodes.items[node];
    size_t count = 0;
    if (jumps(self->instruction)) {
        successors[count++] = self->target;
    }
    if (falls_through(self->instruction)) {
        successors[count++] = node + 1;
    }
    return count;
}

GlvmRoutine *glvm_callee(const GlvmFlow *flow, const GlvmNode *node) {
    if (!glvm_node_is(node, GVM_GLVM_CALL)) {
        return NULL;
    }
    return &flow->routines.items[flow->entries.items[node->target].routine];
}

static gvm_text start_name(const GlvmProgram *program) {
    uint32_t main_position = 0;
    glvm_find_label(program, text_of("main"), &main_position);
    if (main_position == 0) {
        return text_of("main");
    }
    const GlvmLabel *first = &program->labels.items[0];
    return first->position == 0 ? first->name : text_of("<start>");
}

static void find_entries(Finder *finder) {
    GlvmFlow *flow = finder->flow;
    const GlvmProgram *program = flow->program;
    Allocator *allocator = &flow->arena->allocator;
    VECTOR_PUSH(allocator, &flow->entries, (GlvmEntry){.name = start_name(program)});
    for (size_t i = 0; i < program->code.count; i++) {
        const GlvmInstruction *instruction = &program->code.items[i];
        if (glvm_opcode_info(instruction->opcode)->operand != GLVM_OPERAND_LABEL) {
            continue;
        }
        GlvmEntry entry = {.name = glvm_operand(program, instruction)->text};
        glvm_find_label(program, entry.name, &entry.position);
        finder->places[i].target = entry.position;
        if (instruction->opcode == GVM_GLVM_CALL && finder->places[entry.position].entry == 0) {
            finder->places[entry.position].entry = (uint32_t)flow->entries.count;
            VECTOR_PUSH(allocator, &flow->entries, entry);
        }
    }
}

static void reach(Finder *finder, uint32_t position) {
    uint32_t visitor = (uint32_t)finder->flow->routines.count + 1;
    if (finder->places[position].visitor != visitor) {
        finder->places[position].visitor = visitor;
        VECTOR_PUSH(&finder->flow->arena->allocator, &finder->reached, position);
    }
}

static int compare_positions(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left;
    uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static void reach_from_entries(Finder *finder, const GlvmRoutine *routine) {
    const GlvmFlow *flow = finder->flow;
    finder->reached.count = 0;
    for (uint32_t i = routine->first_entry; i < routine->end_entry; i++) {
        reach(finder, flow->entries.items[i].position);
    }
    for (size_t i = 0; i < finder->reached.count; i++) {
        uint32_t position = finder->reached.items[i];
        const GlvmInstruction *instruction = instruction_at(flow->program, position);
        if (falls_through(instruction)) {
            reach(finder, position + 1);
        }
        if (jumps(instruction)) {
            reach(finder, finder->places[position].target);
        }
    }
    if (finder->reached.count > 1) {
        qsort(finder->reached.items, finder->reached.count, sizeof(uint32_t), compare_positions);
    }
}

static void link_nodes(Finder *finder, const GlvmRoutine *routine) {
    GlvmFlow *flow = finder->flow;
    for (uint32_t i = routine->first_node; i < routine->end_node; i++) {
        GlvmNode *node = &flow->nodes.items[i];
        const Place *target = &finder->places[finder->places[node->position].target];
        if (jumps(node->instruction)) {
            node->target = target->node;
            flow->nodes.items[target->node].is_target = true;
        } else if (glvm_node_is(node, GVM_GLVM_CALL)) {
            node->target = target->entry;
        }
    }
    for (uint32_t i = routine->first_entry; i < routine->end_entry; i++) {
        GlvmEntry *entry = &flow->entries.items[i];
        entry->routine = (uint32_t)flow->routines.count;
        entry->node = finder->places[entry->position].node;
        if (entry->node != routine->first_node || routine->end_entry - routine->first_entry > 1) {
            flow->nodes.items[entry->node].is_target = true;
        }
    }
}

static void add_routine(Finder *finder, uint32_t first_entry, uint32_t end_entry) {
    GlvmFlow *flow = finder->flow;
    GlvmRoutine routine = {.first_entry = first_entry, .end_entry = end_entry};
    reach_from_entries(finder, &routine);
    routine.first_node = (uint32_t)flow->nodes.count;
    for (size_t i = 0; i < finder->reached.count; i++) {
        GlvmNode node = {.position = finder->reached.items[i]};
        node.instruction = instruction_at(flow->program, node.position);
        node.routine = (uint32_t)flow->routines.count;
        finder->places[node.position].node = (uint32_t)flow->nodes.count;
        VECTOR_PUSH(&flow->arena->allocator, &flow->nodes, node);
    }
    routine.end_node = (uint32_t)flow->nodes.count;
    link_nodes(finder, &routine);
    VECTOR_PUSH(&flow->arena->allocator, &flow->routines, routine);
}

void glvm_find_routines(GlvmFlow *flow) {
    size_t length = flow->program->code.count;
    Finder finder = {.flow = flow};
    finder.places = arena_allocate(flow->arena, length + 1, sizeof(Place));
    vector_outcome(VECTOR_RESERVE(&flow->arena->allocator, &flow->nodes, length + 1));
    find_entries(&finder);
    uint32_t count = (uint32_t)flow->entries.count;
    for (uint32_t entry = 0; entry < count;) {
        bool may_copy = flow->nodes.count < length * COPY_FACTOR + COPY_EXTRA;
        uint32_t end = may_copy ? entry + 1 : count;
        add_routine(&finder, entry, end);
        entry = end;
    }
}

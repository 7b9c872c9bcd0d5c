// The scan itself: each operation's inputs and result, and the order of the blocks.
#include "jit/allocate/scan.h"

// ---- Inputs ---------------------------------------------------------------------------------

static bool wants_float(const Node *node, size_t input) {
    return node_is(node, ON_FLOATS) || (node_is(node, TESTS) && input < 2 &&
                                        condition_is_on_floats((Condition)node->condition));
}

// Moves what those registers hold to others, or else spills it.
static void vacate(Scan *s, RegisterSet registers, RegisterSet refuges) {
    for (RegisterSet rest = registers & s->holdings.taken; rest; rest &= rest - 1) {
        const int reg = first_of(rest);
        Node *value = s->holdings.values[reg];
        const RegisterSet free =
            refuges & class_of(s, reg >= FIRST_FLOAT_REGISTER) & ~s->holdings.taken;
        if (free) {
            move_now(s, in_register(first_of(free)), in_register(reg));
            release(s, value);
            hold(s, first_of(free), value);
        }
    }
    evict(s, registers);
}

// `*locked` has the registers that the operation needs, to which this adds.
static Location place_input(Scan *s, const Node *node, size_t input, RegisterSet *locked) {
    Node *value = node->in[input];
    const Location now = location_of(s, value);
    const bool is_float = wants_float(node, input);
    if ((now.kind == IN_REGISTER && location_is_float(now) == is_float) ||
        s->target->accepts(node, input, now)) {
        return now;
    }
    const int reg = take_register(s, class_of(s, is_float) & ~*locked);
    *locked |= REGISTER_BIT(reg);
    if (now.kind == IN_SLOT) {
        reload(s, reg, value);
    } else {
        move_now(s, in_register(reg), now);
    }
    return in_register(reg);
}

static void release_the_dead(Scan *s, const Node *node) {
    for (const Death *death = life_of(s, node)->deaths; death; death = death->next) {
        release(s, death->value);
    }
}

static void place_inputs(Scan *s, Operation *operation) {
    const Node *node = operation->node;
    RegisterSet locked = s->target->destroys(node);
    vacate(s, locked, ~locked);
    for (size_t i = 0; i < node->count; i++) {
        const Location now = location_of(s, node->in[i]);
        locked |= now.kind == IN_REGISTER ? REGISTER_BIT(now.number) : 0;
    }
    for (size_t i = 0; i < node->count; i++) {
        operation->in[i] = place_input(s, node, i, &locked);
    }
    operation->trap = node->snapshot ? trap_row(s, operation) : NULL;
    release_the_dead(s, node);
}

static void place_arguments(Scan *s, Operation *operation) {
    const Node *node = operation->node;
    const uint8_t *registers = node->is_float ? s->target->float_arguments : s->target->arguments;
    const RegisterSet preserved = node->op == IR_CALL ? 0 : s->target->preserved;
    for (size_t i = 0; i < node->count; i++) {
        operation->in[i] = in_register(registers[i]);
        move_later(s, operation->in[i], location_of(s, node->in[i]));
    }
    const RegisterSet in_use = s->holdings.taken;
    release_the_dead(s, node);
    vacate(s, ~preserved, preserved & ~in_use);
    move_all(s);
}

// ---- Results --------------------------------------------------------------------------------

static RegisterSet register_of_input(const Operation *operation, size_t input) {
    const bool has_one = input < operation->node->count && operation->in[input].kind == IN_REGISTER;
    return has_one ? REGISTER_BIT(operation->in[input].number) : 0;
}

// Best is where a phi wants it, and next the place of an input that has died.
static int choose_result_register(Scan *s, const Operation *operation) {
    const Node *node = operation->node;
    const RegisterSet class = class_of(s, node->is_float);
    const RegisterSet wishes[] = {preference_of(s, node), register_of_input(operation, 0),
                                  node_is(node, COMMUTES) ? register_of_input(operation, 1) : 0};
    for (size_t i = 0; i < COUNT_OF(wishes); i++) {
        if (wishes[i] & class & ~s->holdings.taken) {
            return first_of(wishes[i]);
        }
    }
    return take_register(s, class);
}

static bool is_fleeting(const Scan *s, const Node *node) {
    const Node *next = node->next;
    const Life *life = life_of(s, node);
    return life->end == life->position + 1 && life->number == 0 && next->count == 2 &&
           next->in[0] == node && next->in[1] != node;
}

static void place_result(Scan *s, Operation *operation, Node *node) {
    const Life *life = life_of(s, node);
    operation->out = in_register(choose_result_register(s, operation));
    operation->is_fleeting = is_fleeting(s, node);
    if (life->end > life->position) {
        hold(s, (int)operation->out.number, node);
    }
}

// ---- Blocks ---------------------------------------------------------------------------------

static void scan_node(Scan *s, Node *node) {
    Operation *operation = operation_new(s, node, node->count);
    s->position = life_of(s, node)->position;
    if (node->op == IR_JUMP) {
        depart_by_jump(s);
    } else if (node_is(node, CALLS)) {
        place_arguments(s, operation);
    } else {
        place_inputs(s, operation);
    }
    if (node_is(node, GIVES_VALUE)) {
        place_result(s, operation, node);
    } else if (node->op == IR_BRANCH) {
        depart_by_branch(s);
    }
    operation_add(s, operation);
}

// True if it makes a call that returns.
static bool scan_block(Scan *s, Block *block, Stretch *stretches) {
    Stretch *stretch = &stretches[block->index];
    bool makes_calls = false;
    stretch->label = block->index;
    stretch->starts_loop = block->is_header;
    for (size_t i = 0; i < 2 && block->successors[i]; i++) {
        stretch->successors[i] = &stretches[block->successors[i]->index];
    }
    arrive(s, block);
    s->tail = &stretch->first;
    for (Node *node = block->first; node; node = node->next) {
        if (node->op != IR_PHI && node->op != IR_SNAPSHOT) {
            scan_node(s, node);
            makes_calls |= node_is(node, CALLS) && node->next;
        }
    }
    return makes_calls;
}

static bool only_jumps(const Stretch *stretch) {
    const Node *first = stretch->first->node;
    return first && first->op == IR_JUMP && stretch->label > 0 && !stretch->starts_loop;
}

// Most edges need no moves, which leaves their blocks with nothing to do.
static void skip_idle_stretches(Stretch *first) {
    for (Stretch *stretch = first; stretch; stretch = stretch->next) {
        while (stretch->next && only_jumps(stretch->next)) {
            stretch->next = stretch->next->next;
        }
        for (size_t i = 0; i < 2 && stretch->successors[i]; i++) {
            while (only_jumps(stretch->successors[i])) {
                stretch->successors[i] = stretch->successors[i]->successors[0];
            }
        }
    }
}

Listing allocate_registers(Graph *graph, const Target *target, Arena *table, struct Unit *unit) {
    Scan scan = {.graph = graph,
                 .target = target,
                 .lives = lives_find(graph),
                 .homes = graph_node_table(graph, sizeof(Home)),
                 .arrivals = graph_block_table(graph, sizeof(Arrival *)),
                 .table = table,
                 .unit = unit};
    Stretch *stretches = graph_block_table(graph, sizeof *stretches);
    Listing listing = {.label_count = (uint32_t)graph->blocks.count};
    Stretch **end = &listing.first;
    for (int is_cold = 0; is_cold < 2; is_cold++) {
        for (size_t i = 0; i < graph->blocks.count; i++) {
            if (graph->blocks.items[i]->is_cold == is_cold) {
                listing.makes_calls |= scan_block(&scan, graph->blocks.items[i], stretches);
                *end = &stretches[i];
                end = &stretches[i].next;
            }
        }
    }
    skip_idle_stretches(listing.first);
    listing.slot_count = (uint32_t)scan.slots.count;
    return listing;
}

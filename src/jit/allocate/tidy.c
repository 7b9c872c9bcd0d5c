// Small improvements to a finished listing, which spare jumps.
#include "jit/allocate/scan.h"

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

static bool is_needed_by(const Trap *trap, Location location) {
    for (size_t i = 0; i < trap->write_count; i++) {
        if (location_same(location, (Location){trap->writes[i].source, trap->writes[i].index})) {
            return true;
        }
    }
    return false;
}

// The jump after the tick, if only moves and additions that leave its trap alone lie between; or
// NULL. It is given as the link that leads to it.
static Operation **jump_after(Operation *tick) {
    Operation **link = &tick->next;
    while ((!(*link)->node || (*link)->node->op == IR_ADD) && !is_needed_by(tick->trap, (*link)->out)) {
        link = &(*link)->next;
    }
    return (*link)->node && (*link)->node->op == IR_JUMP ? link : NULL;
}

// A back end can then close a loop with the tick's own conditional jump.
static void put_tick_last(Stretch *stretch) {
    for (Operation **link = &stretch->first; *link; link = &(*link)->next) {
        Operation *tick = *link;
        Operation **jump = tick->node && tick->node->op == IR_TICK ? jump_after(tick) : NULL;
        if (jump && jump != &tick->next) {
            *link = tick->next;
            tick->next = *jump;
            *jump = tick;
            return;
        }
    }
}

void tidy_listing(const Listing *listing) {
    skip_idle_stretches(listing->first);
    for (Stretch *stretch = listing->first; stretch; stretch = stretch->next) {
        put_tick_last(stretch);
    }
}

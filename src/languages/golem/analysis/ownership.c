#include "languages/golem/analysis/ownership.h"

#include "languages/golem/analysis/moves.h"

#include <string.h>

enum {
    MAX_PENDING = 32 // Beyond this many aliases on the stack at once, the deepest is shared.
};

typedef struct Decider {
    Ownership *ownership;
    const Analysis *analysis;
    Flow *flows;
    Search search;

    // The aliases on the stack whose variable has not changed since they were read.
    int32_t pending[MAX_PENDING];
    size_t pending_count;
} Decider;

static void remove_pending(Decider *decider, size_t position) {
    decider->pending_count--;
    memmove(&decider->pending[position], &decider->pending[position + 1],
            (decider->pending_count - position) * sizeof *decider->pending);
}

static void share_pending(Decider *decider, size_t position) {
    decider->flows[decider->pending[position]].is_shared = true;
    remove_pending(decider, position);
}

// Takes an alias off the pending ones; false if it was not among them.
static bool settle(Decider *decider, int32_t producer) {
    for (size_t i = decider->pending_count; i-- > 0;) {
        if (decider->pending[i] == producer) {
            remove_pending(decider, i);
            return true;
        }
    }
    return false;
}

// Shares the aliases that would show what an instruction does to this place.
static void share_overlapping(Decider *decider, const Place *place) {
    for (size_t i = decider->pending_count; i-- > 0;) {
        const Flow *other = &decider->flows[decider->pending[i]];
        bool is_elsewhere =
            place->field != GVM_NONE &&
            (other->place.field == GVM_NONE ? golem_awaits_field_update(decider->ownership, other)
                                            : other->place.field != place->field);
        if (other->place.variable == place->variable && !is_elsewhere) {
            share_pending(decider, i);
        }
    }
}

static void give_owner(Decider *decider, int32_t producer, int32_t consumer) {
    Flow *flow = &decider->flows[producer];
    const Place *place = &flow->place;
    if (settle(decider, producer) && place->is_exact &&
        golem_can_move(decider->ownership, &decider->search, place, consumer)) {
        flow->is_moved_part = !golem_is_whole(place);
        share_overlapping(decider, place);
    } else {
        flow->is_shared = true;
    }
}

static void share_overwritten(Decider *decider, int32_t address) {
    for (size_t i = decider->pending_count; i-- > 0;) {
        Place *place = &decider->flows[decider->pending[i]].place;
        if (golem_may_write(decider->analysis, place->variable, address)) {
            share_pending(decider, i);
        } else if (golem_may_change_index(decider->analysis, place, address)) {
            place->is_exact = false;
        }
    }
}

// `container` is the pending alias that it was read from, or NULL.
static void add_alias(Decider *decider, int32_t address, const Flow *container) {
    Flow *flow = &decider->flows[address];
    if (flow->consumer == GVM_NONE) {
        flow->is_shared = decider->analysis->sites[address].live_after > 0;
    } else if (container != NULL || golem_is_load(decider->analysis->code[address].opcode)) {
        flow->place.is_exact &= container == NULL || container->place.is_exact;
        if (decider->pending_count == MAX_PENDING) {
            share_pending(decider, 0);
        }
        decider->pending[decider->pending_count++] = address;
    }
}

static void decide_instruction(Decider *decider, int32_t address) {
    const Ownership *ownership = decider->ownership;
    int32_t pops = golem_site_pops(decider->analysis, address);
    for (int32_t i = pops; i-- > 0;) {
        int32_t producer = golem_producer(ownership, address, i);
        if (producer != GVM_NONE && decider->flows[producer].is_alias &&
            golem_keeps(ownership, address, i)) {
            give_owner(decider, producer, address);
        }
    }
    // What a call borrows is still pending while the callee runs.
    share_overwritten(decider, address);
    const Flow *container = NULL;
    for (int32_t i = 0; i < pops; i++) {
        int32_t producer = golem_producer(ownership, address, i);
        if (settle(decider, producer) && i == 0) {
            container = &decider->flows[producer];
        }
    }
    if (decider->flows[address].is_alias) {
        add_alias(decider, address, container);
    }
}

void golem_decide_ownership(Ownership *ownership, const Analysis *analysis, bool stepping) {
    *ownership = (Ownership){.analysis = analysis, .stepping = stepping};
    golem_trace_flows(ownership);
    golem_find_owned_parameters(ownership);
    Decider decider = {.ownership = ownership, .analysis = analysis, .flows = ownership->flows};
    golem_search_prepare(&decider.search, analysis);
    for (size_t i = 0; i < analysis->functions.count; i++) {
        const Addresses *body = &analysis->functions.items[i].body;
        for (size_t k = 0; k < body->count; k++) {
            decide_instruction(&decider, body->items[k]);
        }
    }
}

#include "front/golem/analysis/ownership.h"

#include "front/golem/analysis/search.h"
#include "front/golem/bytecode/fold.h"

#include <string.h>

enum {
    MAX_PENDING = 32 // Beyond this many aliases on the stack at once, the deepest is shared.
};

typedef struct Decider {
    Ownership *ownership;
    const Analysis *analysis;
    Flow *flows;
    Search search;
    bool stepping;

    // The aliases on the stack whose variable has not changed since they were read.
    int32_t pending[MAX_PENDING];
    size_t pending_count;

    // What the current search is about.
    const Place *place;
    Span origin;
} Decider;

// Whether the instruction stores that operand, returns it or may change it.
static bool keeps(const Ownership *ownership, int32_t address, int32_t position) {
    Opcode opcode = ownership->analysis->code[address].opcode;
    switch (opcode) {
    case GOLEM_INVOKE:
        return ownership->owned[ownership->analysis->sites[address].callee][position];
    case GOLEM_APPEND:
        return position == 0;
    case GOLEM_SETSUB:
        return position < 2;
    case GOLEM_ARR:
    case GOLEM_CONS:
    case GOLEM_SETFIELD:
        return true;
    default:
        return golem_is_store(opcode) || golem_is_return(opcode);
    }
}

// ---- Parameters -----------------------------------------------------------------------------

typedef struct Argument {
    int32_t function;
    int32_t position;
} Argument;

typedef VECTOR(Argument) Arguments;

static void own(Ownership *ownership, Arguments *newly_owned, Argument argument) {
    const Function *function = &ownership->analysis->functions.items[argument.function];
    if (argument.position < golem_arguments(function) &&
        !ownership->owned[argument.function][argument.position]) {
        ownership->owned[argument.function][argument.position] = true;
        VECTOR_PUSH(&ownership->analysis->arena->allocator, newly_owned, argument);
    }
}

// If that instruction gives a whole local, and it is a parameter, its function owns it.
static void own_source(Ownership *ownership, Arguments *newly_owned, int32_t producer) {
    if (producer == GVM_NONE) {
        return;
    }
    const Flow *flow = &ownership->flows[producer];
    if (flow->is_alias && golem_is_whole(&flow->place) && !golem_is_global(flow->place.variable)) {
        int32_t function = ownership->analysis->sites[producer].function;
        own(ownership, newly_owned, (Argument){function, flow->place.variable});
    }
}

static void own_directly(Ownership *ownership, Arguments *newly_owned, int32_t number) {
    const Function *function = &ownership->analysis->functions.items[number];
    if (function->has_receiver) {
        own(ownership, newly_owned, (Argument){number, 0});
    }
    for (size_t i = 0; i < function->pins.count; i++) {
        own(ownership, newly_owned, (Argument){number, function->pins.items[i].local});
    }
    for (size_t i = 0; i < function->body.count; i++) {
        const Flow *flow = &ownership->flows[function->body.items[i]];
        if (flow->consumer != GVM_NONE && keeps(ownership, flow->consumer, flow->position)) {
            own_source(ownership, newly_owned, function->body.items[i]);
        }
    }
}

// Every parameter starts as borrowed, so that a recursive reader stays one.
static void find_owned_parameters(Ownership *ownership) {
    const Analysis *analysis = ownership->analysis;
    size_t count = analysis->functions.count;
    Addresses *calls_of = arena_allocate(analysis->arena, count, sizeof *calls_of);
    ownership->owned = arena_allocate(analysis->arena, count, sizeof *ownership->owned);
    for (size_t i = 0; i < count; i++) {
        const Function *function = &analysis->functions.items[i];
        ownership->owned[i] =
            arena_allocate(analysis->arena, (size_t)golem_arguments(function), sizeof(bool));
        for (size_t k = 0; k < function->calls.count; k++) {
            int32_t call = function->calls.items[k];
            VECTOR_PUSH(&analysis->arena->allocator, &calls_of[analysis->sites[call].callee], call);
        }
    }
    Arguments newly_owned = {0};
    for (int32_t i = 0; (size_t)i < count; i++) {
        own_directly(ownership, &newly_owned, i);
    }
    while (newly_owned.count > 0) {
        Argument argument = newly_owned.items[--newly_owned.count];
        const Addresses *calls = &calls_of[argument.function];
        for (size_t i = 0; i < calls->count; i++) {
            own_source(ownership, &newly_owned,
                       golem_producer(ownership, calls->items[i], argument.position));
        }
    }
}

// ---- Whether a place is read again ----------------------------------------------------------

// A debugger may show a variable at any line.
static bool may_be_inspected(const Decider *decider, int32_t address) {
    Span span = decider->analysis->code[address].span;
    return decider->stepping &&
           (span.source != decider->origin.source || span_line(span) != span_line(decider->origin));
}

static Verdict judge_variable(void *question, int32_t address) {
    const Decider *decider = question;
    return may_be_inspected(decider, address)
               ? VERDICT_NO
               : golem_judge_death(decider->analysis, decider->place->variable, address);
}

static bool same_instruction(const Analysis *analysis, int32_t left, int32_t right) {
    const Instruction *a = &analysis->code[left];
    const Instruction *b = &analysis->code[right];
    if (a->opcode != b->opcode) {
        return false;
    }
    if (a->opcode == GOLEM_PUSH) {
        return golem_same_constant(a->value, b->value);
    }
    return analysis->sites[left].variable == analysis->sites[right].variable &&
           (a->opcode != GOLEM_GETFIELD || a->first == b->first);
}

static bool same_index(const Analysis *analysis, const Place *left, const Place *right) {
    int32_t length = left->index_end - left->index;
    bool same = length == right->index_end - right->index;
    for (int32_t i = 0; same && i < length; i++) {
        same = same_instruction(analysis, left->index + i, right->index + i);
    }
    return same;
}

static bool replaces(const Decider *decider, int32_t address, const Place *part) {
    const Flow *flow = &decider->flows[address];
    return flow->is_update && flow->place.variable == part->variable &&
           flow->place.field == part->field &&
           (flow->place.index == GVM_NONE || same_index(decider->analysis, &flow->place, part));
}

static bool awaits_field_update(const Decider *decider, const Flow *flow) {
    return flow->consumer != GVM_NONE && flow->position == 0 &&
           decider->flows[flow->consumer].is_update &&
           decider->analysis->code[flow->consumer].opcode == GOLEM_SETFIELD;
}

// Whether what a load of the part's variable gives is used in a way that could show the part.
static bool load_reads(const Decider *decider, int32_t load, const Place *part) {
    const Instruction *code = decider->analysis->code;
    const Flow *flow = &decider->flows[load];
    if (part->field != GVM_NONE) {
        if (flow->consumer == GVM_NONE || code[flow->consumer].opcode != GOLEM_GETFIELD) {
            return !awaits_field_update(decider, flow);
        }
        if (code[flow->consumer].first != part->field) {
            return false;
        }
        flow = &decider->flows[flow->consumer];
    }
    if (part->index == GVM_NONE || flow->consumer == GVM_NONE) {
        return true;
    }
    Opcode use = code[flow->consumer].opcode;
    return use != GOLEM_LEN &&
           !(use == GOLEM_SETSUB && flow->position == 1 && replaces(decider, flow->consumer, part));
}

static bool may_change_index(const Analysis *analysis, const Place *place, int32_t address) {
    for (int32_t i = place->index; i < place->index_end; i++) {
        Variable variable = analysis->sites[i].variable;
        if (variable != NO_VARIABLE && golem_may_write(analysis, variable, address)) {
            return true;
        }
    }
    return false;
}

static Verdict judge_part(void *question, int32_t address) {
    const Decider *decider = question;
    const Analysis *analysis = decider->analysis;
    const Place *part = decider->place;
    Opcode opcode = analysis->code[address].opcode;
    if (may_be_inspected(decider, address) || opcode == GOLEM_HLT || golem_is_return(opcode) ||
        golem_call_touches(analysis, part->variable, address) ||
        may_change_index(analysis, part, address)) {
        return VERDICT_NO;
    }
    if (analysis->sites[address].variable != part->variable) {
        return replaces(decider, address, part) ? VERDICT_YES : VERDICT_GO_ON;
    }
    if (golem_is_load(opcode)) {
        return load_reads(decider, address, part) ? VERDICT_NO : VERDICT_GO_ON;
    }
    // Updating another field leaves the part where it is.
    int32_t value = golem_producer(decider->ownership, address, 0);
    return value == address - 1 && decider->flows[value].is_update ? VERDICT_GO_ON : VERDICT_NO;
}

// ---- Deciding -------------------------------------------------------------------------------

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

// Shares the aliases that would show a change to this place.
static void share_overlapping(Decider *decider, const Place *place) {
    for (size_t i = decider->pending_count; i-- > 0;) {
        const Flow *other = &decider->flows[decider->pending[i]];
        bool is_elsewhere = place->field != GVM_NONE &&
                            (other->place.field == GVM_NONE ? awaits_field_update(decider, other)
                                                            : other->place.field != place->field);
        if (other->place.variable == place->variable && !is_elsewhere) {
            share_pending(decider, i);
        }
    }
}

static void give_owner(Decider *decider, int32_t producer, int32_t consumer) {
    Flow *flow = &decider->flows[producer];
    bool is_whole = golem_is_whole(&flow->place);
    decider->place = &flow->place;
    decider->origin = decider->analysis->code[consumer].span;
    if (settle(decider, producer) && flow->place.is_exact &&
        golem_search_forward(&decider->search, consumer, is_whole ? judge_variable : judge_part,
                             decider)) {
        flow->is_taken = !is_whole;
        share_overlapping(decider, &flow->place);
    } else {
        flow->is_shared = true;
    }
}

static void share_overwritten(Decider *decider, int32_t address) {
    for (size_t i = decider->pending_count; i-- > 0;) {
        Place *place = &decider->flows[decider->pending[i]].place;
        if (golem_may_write(decider->analysis, place->variable, address)) {
            share_pending(decider, i);
        } else if (may_change_index(decider->analysis, place, address)) {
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
            keeps(ownership, address, i)) {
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
    *ownership = (Ownership){.analysis = analysis};
    golem_trace_flows(ownership);
    find_owned_parameters(ownership);
    Decider decider = {.ownership = ownership,
                       .analysis = analysis,
                       .flows = ownership->flows,
                       .stepping = stepping};
    golem_search_prepare(&decider.search, analysis);
    for (size_t i = 0; i < analysis->functions.count; i++) {
        const Addresses *body = &analysis->functions.items[i].body;
        for (size_t k = 0; k < body->count; k++) {
            decide_instruction(&decider, body->items[k]);
        }
    }
}

// Finds which arguments each function keeps, and which it only borrows.
#include "languages/golem/analysis/ownership.h"
#include "languages/golem/analysis/readers.h"

bool golem_keeps(const Ownership *ownership, int32_t address, int32_t position) {
    Opcode opcode = ownership->analysis->code[address].opcode;
    switch (opcode) {
    case GOLEM_INVOKE:
        return ownership->owned[ownership->analysis->sites[address].callee][position] &&
               !(position == 0 && golem_only_lends_receiver(ownership->analysis, address));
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
        if (flow->consumer != GVM_NONE && golem_keeps(ownership, flow->consumer, flow->position)) {
            own_source(ownership, newly_owned, function->body.items[i]);
        }
    }
}

// Every parameter starts as borrowed, so that a recursive reader stays one.
void golem_find_owned_parameters(Ownership *ownership) {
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
            if (golem_keeps(ownership, calls->items[i], argument.position)) {
                own_source(ownership, &newly_owned,
                           golem_producer(ownership, calls->items[i], argument.position));
            }
        }
    }
}

// Pairs each result with the instruction that takes it, in one pass over each function.
//
// Invariant: every path from a producer to its consumer stays between their addresses, so a later
// pass in the order of addresses sees all that can happen in between.
#include "languages/golem/analysis/ownership.h"
#include "languages/golem/bytecode/fold.h"

enum {
    LONGEST_INDEX = 10 // Instructions.
};

typedef struct Operand {
    int32_t producer;
    int32_t depth;
    int32_t open_until; // The furthest that a jump has carried it, or anything above it.
} Operand;

typedef struct Tracer {
    Ownership *ownership;
    const Analysis *analysis;
    Allocator *allocator;
    VECTOR(Operand) stack;  // The operands whose producer is known.
    int32_t *earliest_jump; // To each instruction; GVM_NONE if a later one, or a call, leads there.
    int32_t *local_stores;  // The last store of each variable.
    int32_t *global_stores;
} Tracer;

static Operand pop_operand(Tracer *tracer) {
    Operand operand = tracer->stack.items[--tracer->stack.count];
    if (tracer->stack.count > 0 && VECTOR_LAST(&tracer->stack).open_until < operand.open_until) {
        VECTOR_LAST(&tracer->stack).open_until = operand.open_until;
    }
    return operand;
}

// Forgets the operands that some path to this instruction does not bring.
static void join_paths(Tracer *tracer, int32_t address) {
    while (tracer->stack.count > 0 &&
           (VECTOR_LAST(&tracer->stack).depth >= tracer->analysis->sites[address].live ||
            VECTOR_LAST(&tracer->stack).producer > tracer->earliest_jump[address])) {
        pop_operand(tracer);
    }
}

static void take_operands(Tracer *tracer, int32_t address) {
    Ownership *ownership = tracer->ownership;
    int32_t pops = golem_site_pops(tracer->analysis, address);
    int32_t base = tracer->analysis->sites[address].live - pops;
    int32_t first = (int32_t)ownership->producers.count;
    ownership->flows[address].operands = first;
    for (int32_t i = 0; i < pops; i++) {
        VECTOR_PUSH(tracer->allocator, &ownership->producers, GVM_NONE);
    }
    while (tracer->stack.count > 0 && VECTOR_LAST(&tracer->stack).depth >= base) {
        Operand operand = pop_operand(tracer);
        if (operand.open_until <= address) {
            ownership->producers.items[first + operand.depth - base] = operand.producer;
            ownership->flows[operand.producer].consumer = address;
            ownership->flows[operand.producer].position = operand.depth - base;
        }
    }
}

static Place operand_place(const Tracer *tracer, int32_t address, int32_t position) {
    int32_t producer = golem_producer(tracer->ownership, address, position);
    if (producer != GVM_NONE && tracer->ownership->flows[producer].is_alias) {
        return tracer->ownership->flows[producer].place;
    }
    return (Place){NO_VARIABLE, GVM_NONE, GVM_NONE, GVM_NONE, GVM_NONE, false};
}

static Place field_place(const Tracer *tracer, int32_t address) {
    Place place = operand_place(tracer, address, 0);
    place.is_exact = golem_is_whole(&place);
    if (place.is_exact) {
        place.field = tracer->analysis->code[address].first;
    }
    return place;
}

static bool only_reads(Opcode opcode) {
    return golem_is_load(opcode) || golem_fold_count(opcode) > 0 || opcode == GOLEM_PUSH ||
           opcode == GOLEM_GETFIELD || opcode == GOLEM_GETSUB || opcode == GOLEM_LEN;
}

// Where the short, straight code that gives an instruction's last operand starts, if that code only
// reads; otherwise GVM_NONE.
static int32_t index_start(const Analysis *analysis, int32_t address) {
    for (int32_t start = address - 1; address - start <= LONGEST_INDEX; start--) {
        if (analysis->sites[start + 1].is_target || !only_reads(analysis->code[start].opcode)) {
            break;
        }
        if (analysis->sites[start].live < analysis->sites[address].live) {
            return start;
        }
    }
    return GVM_NONE;
}

// For the sequence at `position` and the index after it.
static Place element_place(const Tracer *tracer, int32_t address, int32_t position) {
    Place place = operand_place(tracer, address, position);
    int32_t start = index_start(tracer->analysis, address);
    place.is_exact = place.is_exact && place.index == GVM_NONE && start != GVM_NONE;
    if (place.is_exact) {
        place.index = start;
        place.index_end = address;
    }
    return place;
}

static void find_alias(Tracer *tracer, int32_t address) {
    const Instruction *instruction = &tracer->analysis->code[address];
    Flow *flow = &tracer->ownership->flows[address];
    if (golem_is_load(instruction->opcode)) {
        Variable variable = tracer->analysis->sites[address].variable;
        flow->place = (Place){variable, address, GVM_NONE, GVM_NONE, GVM_NONE, true};
    } else if (instruction->opcode == GOLEM_GETFIELD) {
        flow->place = field_place(tracer, address);
    } else if (instruction->opcode == GOLEM_GETSUB) {
        flow->place = element_place(tracer, address, 0);
    } else if (instruction->opcode == GOLEM_UNWRAP) {
        flow->place = operand_place(tracer, address, 0);
    } else {
        return;
    }
    flow->is_alias = !instruction->is_scalar;
}

static int32_t *last_store(const Tracer *tracer, Variable variable) {
    return golem_is_global(variable) ? &tracer->global_stores[~variable]
                                     : &tracer->local_stores[variable];
}

// Marks an update if it changes the variable's present value, in that field.
static bool mark_update(Tracer *tracer, int32_t address, Place place, Variable variable,
                        int32_t field) {
    int32_t stored = *last_store(tracer, variable);
    if (!place.is_exact || place.variable != variable || place.field != field ||
        (stored > place.load && stored < address)) {
        return false;
    }
    tracer->ownership->flows[address].place = place;
    tracer->ownership->flows[address].is_update = true;
    return true;
}

static bool is_fed_by(const Tracer *tracer, int32_t address, int32_t position, Opcode opcode) {
    return golem_producer(tracer->ownership, address, position) == address - 1 &&
           tracer->analysis->code[address - 1].opcode == opcode;
}

static void find_updates(Tracer *tracer, int32_t store) {
    Variable variable = tracer->analysis->sites[store].variable;
    int32_t last = store - 1;
    if (is_fed_by(tracer, store, 0, GOLEM_SETSUB)) {
        mark_update(tracer, last, element_place(tracer, last, 1), variable, GVM_NONE);
    } else if (is_fed_by(tracer, store, 0, GOLEM_SETFIELD)) {
        int32_t field = tracer->analysis->code[last].first;
        if (mark_update(tracer, last, field_place(tracer, last), variable, field) &&
            is_fed_by(tracer, last, 1, GOLEM_SETSUB)) {
            mark_update(tracer, last - 1, element_place(tracer, last - 1, 1), variable, field);
        }
    }
    *last_store(tracer, variable) = store;
}

static void trace_instruction(Tracer *tracer, int32_t address) {
    const Instruction *instruction = &tracer->analysis->code[address];
    const Site *site = &tracer->analysis->sites[address];
    tracer->ownership->flows[address].consumer = GVM_NONE;
    if (site->is_target) {
        join_paths(tracer, address);
    }
    take_operands(tracer, address);
    find_alias(tracer, address);
    if (golem_is_store(instruction->opcode)) {
        find_updates(tracer, address);
    }
    if (golem_is_jump(instruction->opcode) && tracer->stack.count > 0) {
        int32_t reach = instruction->first > address ? instruction->first : INT32_MAX;
        if (VECTOR_LAST(&tracer->stack).open_until < reach) {
            VECTOR_LAST(&tracer->stack).open_until = reach;
        }
    }
    if (golem_site_pushes(tracer->analysis, address) == 1 && site->live_after > 0) {
        VECTOR_PUSH(tracer->allocator, &tracer->stack, (Operand){address, site->live_after - 1, 0});
    }
}

static void find_earliest_jumps(Tracer *tracer, const Function *function) {
    for (size_t i = function->body.count; i-- > 0;) {
        int32_t address = function->body.items[i];
        const Instruction *jump = &tracer->analysis->code[address];
        if (golem_is_jump(jump->opcode) && tracer->earliest_jump[jump->first] != GVM_NONE) {
            tracer->earliest_jump[jump->first] = jump->first > address ? address : GVM_NONE;
        }
    }
    tracer->earliest_jump[function->entry] = GVM_NONE;
}

bool golem_awaits_field_update(const Ownership *ownership, const Flow *flow) {
    return flow->consumer != GVM_NONE && flow->position == 0 &&
           ownership->flows[flow->consumer].is_update &&
           ownership->analysis->code[flow->consumer].opcode == GOLEM_SETFIELD;
}

void golem_trace_flows(Ownership *ownership) {
    const Analysis *analysis = ownership->analysis;
    Arena *arena = analysis->arena;
    size_t count = analysis->program->code.count + 1;
    ownership->flows = arena_allocate(arena, count, sizeof(Flow));
    Tracer tracer = {
        .ownership = ownership,
        .analysis = analysis,
        .allocator = &arena->allocator,
        .earliest_jump = arena_allocate(arena, count, sizeof(int32_t)),
        .global_stores = arena_allocate(arena, analysis->globals.count, sizeof(int32_t)),
    };
    for (size_t i = 0; i < analysis->functions.count; i++) {
        const Function *function = &analysis->functions.items[i];
        int32_t locals = golem_arguments(function) + function->slots;
        tracer.local_stores = arena_allocate(arena, (size_t)locals, sizeof(int32_t));
        tracer.stack.count = 0;
        find_earliest_jumps(&tracer, function);
        for (size_t k = 0; k < function->body.count; k++) {
            trace_instruction(&tracer, function->body.items[k]);
        }
    }
}

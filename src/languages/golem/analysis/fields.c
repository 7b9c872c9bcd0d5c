// Finds which fields of its first argument each function uses, so that a method call need not
// disturb the others: `items[random()]` leaves `items` with one owner.
#include "languages/golem/analysis/ownership.h"
#include "languages/golem/analysis/search.h"

enum {
    FIELD_BITS = 64, // Far fields share a bit, which only makes a set seem larger.
    MAX_SWEEPS = 16,
    LONGEST_ARGUMENTS = 64 // Instructions.
};

static const uint64_t ALL_FIELDS = UINT64_MAX;

static uint64_t field_bit(int32_t field) {
    return UINT64_C(1) << (field % FIELD_BITS);
}

// The load that gives a call its first argument, if the callee only borrows that or it goes
// straight back to the same variable; otherwise GVM_NONE.
static int32_t object_of_call(const Ownership *ownership, int32_t call) {
    const Analysis *analysis = ownership->analysis;
    if (analysis->code[call].opcode != GOLEM_INVOKE || golem_site_pops(analysis, call) == 0) {
        return GVM_NONE;
    }
    int32_t load = golem_producer(ownership, call, 0);
    if (load == GVM_NONE || !golem_is_load(analysis->code[load].opcode)) {
        return GVM_NONE;
    }
    const Site *next = &analysis->sites[call + 1];
    bool goes_back = golem_callee(analysis, call)->has_receiver && !next->is_target &&
                     golem_is_store(analysis->code[call + 1].opcode) &&
                     next->variable == analysis->sites[load].variable;
    return goes_back || !golem_keeps(ownership, call, 0) ? load : GVM_NONE;
}

// The call whose receiver a store puts back where it came from, or GVM_NONE.
static int32_t call_written_back(const Ownership *ownership, int32_t store) {
    const Analysis *analysis = ownership->analysis;
    int32_t load =
        analysis->sites[store].is_target ? GVM_NONE : object_of_call(ownership, store - 1);
    bool goes_back = load != GVM_NONE && golem_callee(analysis, store - 1)->has_receiver &&
                     analysis->sites[load].variable == analysis->sites[store].variable;
    return goes_back ? store - 1 : GVM_NONE;
}

static uint64_t fields_of_call(const Ownership *ownership, int32_t call) {
    return ownership->used_fields[ownership->analysis->sites[call].callee];
}

static uint64_t fields_of_load(const Ownership *ownership, int32_t load) {
    const Flow *flow = &ownership->flows[load];
    if (flow->consumer == GVM_NONE) {
        return ALL_FIELDS;
    }
    const Instruction *use = &ownership->analysis->code[flow->consumer];
    if (use->opcode == GOLEM_GETFIELD || golem_awaits_field_update(ownership, flow)) {
        return field_bit(use->first);
    }
    return object_of_call(ownership, flow->consumer) == load
               ? fields_of_call(ownership, flow->consumer)
               : ALL_FIELDS;
}

// An update or a write-back was counted at its load.
static uint64_t fields_of_store(const Ownership *ownership, int32_t store) {
    int32_t value = golem_producer(ownership, store, 0);
    bool is_update = value != GVM_NONE && ownership->flows[value].is_update &&
                     ownership->analysis->code[value].opcode == GOLEM_SETFIELD;
    return is_update || call_written_back(ownership, store) != GVM_NONE ? 0 : ALL_FIELDS;
}

static uint64_t fields_of_function(const Ownership *ownership, const Function *function) {
    const Analysis *analysis = ownership->analysis;
    uint64_t fields = function->pins.count > 0 ? ALL_FIELDS : 0;
    for (size_t i = 0; i < function->body.count && fields != ALL_FIELDS; i++) {
        int32_t address = function->body.items[i];
        if (analysis->sites[address].variable == 0) {
            fields |= golem_is_load(analysis->code[address].opcode)
                          ? fields_of_load(ownership, address)
                          : fields_of_store(ownership, address);
        }
    }
    return fields;
}

void golem_find_used_fields(Ownership *ownership) {
    const Analysis *analysis = ownership->analysis;
    size_t count = analysis->functions.count;
    ownership->used_fields = arena_allocate(analysis->arena, count, sizeof(uint64_t));
    bool changed = true;
    for (int sweep = 0; sweep < MAX_SWEEPS && changed; sweep++) {
        changed = false;
        for (size_t i = 0; i < count; i++) {
            size_t number = sweep % 2 == 0 ? i : count - 1 - i;
            uint64_t fields = fields_of_function(ownership, &analysis->functions.items[number]);
            changed |= fields != ownership->used_fields[number];
            ownership->used_fields[number] = fields;
        }
    }
    for (size_t i = 0; changed && i < count; i++) {
        ownership->used_fields[i] = ALL_FIELDS;
    }
}

// Otherwise the write-back would undo a store.
static bool is_steady_until(const Analysis *analysis, int32_t load, int32_t call) {
    bool is_steady = call - load <= LONGEST_ARGUMENTS;
    for (int32_t address = load + 1; is_steady && address < call; address++) {
        is_steady = analysis->sites[address].function == analysis->sites[load].function &&
                    !golem_may_write(analysis, analysis->sites[load].variable, address);
    }
    return is_steady;
}

bool golem_call_spares(const Ownership *ownership, int32_t address, const Place *part) {
    const Analysis *analysis = ownership->analysis;
    int32_t call = golem_is_store(analysis->code[address].opcode)
                       ? call_written_back(ownership, address)
                       : address;
    int32_t load = call == GVM_NONE ? GVM_NONE : object_of_call(ownership, call);
    return load > part->load && part->field != GVM_NONE &&
           analysis->sites[load].variable == part->variable &&
           (fields_of_call(ownership, call) & field_bit(part->field)) == 0 &&
           !golem_call_touches(analysis, part->variable, call) &&
           is_steady_until(analysis, load, call);
}

#include "languages/golem/analysis/readers.h"

#include "languages/golem/analysis/ownership.h"
#include "languages/golem/analysis/search.h"

#include <string.h>

enum {
    LONGEST_ARGUMENTS = 64 // Instructions.
};

bool golem_only_lends_receiver(const Analysis *analysis, int32_t address) {
    return golem_callee(analysis, address)->only_reads_receiver &&
           analysis->code[address + 1].opcode == GOLEM_POP;
}

// `is_idle` has the answers for the earlier instructions of the function.
static bool is_idle_store(const Ownership *ownership, const bool *is_idle, int32_t store) {
    const Analysis *analysis = ownership->analysis;
    const Site *site = &analysis->sites[store];
    int32_t call = store - 1;
    if (site->is_target || analysis->code[call].opcode != GOLEM_INVOKE ||
        !golem_callee(analysis, call)->only_reads_receiver) {
        return false;
    }
    int32_t load = golem_producer(ownership, call, 0);
    if (load == GVM_NONE || analysis->sites[load].variable != site->variable ||
        call - load > LONGEST_ARGUMENTS) {
        return false;
    }
    for (int32_t address = load + 1; address <= call; address++) {
        if (analysis->sites[address].function != site->function ||
            (!is_idle[address] && golem_may_write(analysis, site->variable, address))) {
            return false;
        }
    }
    return true;
}

// Returns whether that shows the function to change its receiver after all.
static bool review_stores(const Ownership *ownership, bool *is_idle, Function *function) {
    const Analysis *analysis = ownership->analysis;
    bool was_reader = function->only_reads_receiver;
    for (size_t i = 0; i < function->body.count; i++) {
        int32_t address = function->body.items[i];
        if (golem_is_store(analysis->code[address].opcode)) {
            is_idle[address] = is_idle_store(ownership, is_idle, address);
            function->only_reads_receiver &=
                is_idle[address] || analysis->sites[address].variable != 0;
        }
    }
    return was_reader != function->only_reads_receiver;
}

// Returns whether there is any.
static bool presume_readers(Analysis *analysis, bool presumed) {
    bool found = false;
    for (size_t i = 0; i < analysis->functions.count; i++) {
        Function *function = &analysis->functions.items[i];
        function->only_reads_receiver =
            presumed && function->has_receiver && function->pins.count == 0;
        found |= function->only_reads_receiver;
    }
    return found;
}

static void drop_stores(Analysis *analysis, const bool *is_idle, size_t count) {
    Instruction *code = arena_allocate(analysis->arena, count, sizeof *code);
    memcpy(code, analysis->code, count * sizeof *code);
    for (size_t address = 0; address < count; address++) {
        if (is_idle[address]) {
            code[address].opcode = GOLEM_POP;
            analysis->sites[address].variable = NO_VARIABLE;
        }
    }
    analysis->code = code;
}

// Every method starts as a reader, so that a recursive one stays so.
void golem_find_readers(Analysis *analysis) {
    if (!presume_readers(analysis, true)) {
        return;
    }
    Ownership ownership = {.analysis = analysis};
    golem_trace_flows(&ownership);
    size_t count = analysis->program->code.count + 1;
    bool *is_idle = arena_allocate(analysis->arena, count, sizeof *is_idle);
    bool changed = true;
    for (int sweep = 0; sweep < ANALYSIS_MAX_SWEEPS && changed; sweep++) {
        changed = false;
        for (size_t i = 0; i < analysis->functions.count; i++) {
            changed |= review_stores(&ownership, is_idle, &analysis->functions.items[i]);
        }
    }
    if (changed) {
        presume_readers(analysis, false);
    } else {
        drop_stores(analysis, is_idle, count);
    }
}

// Measures a function's stack: backward, how many operands are live; then forward, what lies
// beneath them.
#include "languages/golem/analysis/analysis.h"

enum {
    MAX_LIVE = 8192,
    UNBOUNDED = 4 * GOLEM_MAX_STACK
};

static int32_t least(int32_t a, int32_t b) {
    return a < b ? a : b;
}

static int32_t greatest(int32_t a, int32_t b) {
    return a > b ? a : b;
}

typedef enum Sweep {
    SWEEP_STEADY,
    SWEEP_CHANGED,
    SWEEP_FAILED
} Sweep;

static Sweep sweep_live(Analysis *analysis, const Function *function) {
    Sweep outcome = SWEEP_STEADY;
    for (size_t i = function->body.count; i-- > 0;) {
        int32_t address = function->body.items[i];
        Site *site = &analysis->sites[address];
        int32_t successors[2];
        for (int k = golem_successors(analysis, address, successors); k-- > 0;) {
            site->live_after = greatest(site->live_after, analysis->sites[successors[k]].live);
        }
        int32_t pops = golem_site_pops(analysis, address);
        int32_t waiting = greatest(site->live_after - golem_site_pushes(analysis, address), 0);
        if (pops > MAX_LIVE - waiting) {
            return SWEEP_FAILED;
        }
        if (site->live != waiting + pops) {
            site->live = waiting + pops;
            outcome = SWEEP_CHANGED;
        }
    }
    return outcome;
}

// Whether every path from an instruction takes as many operands, and only pushed ones.
static bool operands_agree(const Analysis *analysis, const Function *function) {
    for (size_t i = 0; i < function->body.count; i++) {
        int32_t address = function->body.items[i];
        const Site *site = &analysis->sites[address];
        const Instruction *instruction = &analysis->code[address];
        if (instruction->opcode == GOLEM_RESERVE && instruction->first != 0 && site->live > 0) {
            return false;
        }
        int32_t successors[2];
        for (int k = golem_successors(analysis, address, successors); k-- > 0;) {
            if (analysis->sites[successors[k]].live != site->live_after) {
                return false;
            }
        }
    }
    return analysis->sites[function->entry].live == 0;
}

// Whether the instruction names a slot of its own function's frame.
static bool is_own_slot(const Analysis *analysis, int32_t address) {
    Opcode opcode = analysis->code[address].opcode;
    bool is_global = opcode == GOLEM_GLOAD || opcode == GOLEM_GSTORE;
    return opcode == GOLEM_LOAD || opcode == GOLEM_STORE ||
           (is_global && analysis->sites[address].function == 0);
}

// Turns the bounds before an instruction into those after it.
static bool step(const Analysis *analysis, int32_t address, Site *state) {
    const Instruction *instruction = &analysis->code[address];
    int32_t growth = greatest(golem_site_pushes(analysis, address) - state->live_after, 0);
    if (instruction->opcode == GOLEM_RESERVE) {
        growth = instruction->first;
        if (growth < -state->low || growth > GOLEM_MAX_STACK - state->low) {
            return false;
        }
        if (growth < 0) {
            state->settled = least(state->settled, state->low + growth);
        } else if (state->high <= state->settled) {
            state->settled = greatest(state->settled, state->low + growth);
        }
    } else if (golem_is_store(instruction->opcode) && is_own_slot(analysis, address) &&
               instruction->first == state->settled) {
        state->settled++;
    }
    state->low += growth;
    state->high = state->high == UNBOUNDED ? UNBOUNDED : least(state->high + growth, UNBOUNDED);
    return true;
}

// Returns whether the site changed. A loop that adds to the stack may add without limit.
static bool merge(Site *site, const Site *state, bool is_backward) {
    Site before = *site;
    if (!site->is_measured) {
        site->is_measured = true;
        site->low = state->low;
        site->high = state->high;
        site->settled = state->settled;
        return true;
    }
    site->low = least(site->low, state->low);
    site->settled = least(site->settled, state->settled);
    if (state->high > site->high) {
        site->high = is_backward ? UNBOUNDED : state->high;
    }
    return site->low != before.low || site->high != before.high || site->settled != before.settled;
}

static Sweep sweep_bounds(Analysis *analysis, const Function *function) {
    Sweep outcome = SWEEP_STEADY;
    for (size_t i = 0; i < function->body.count; i++) {
        int32_t address = function->body.items[i];
        Site state = analysis->sites[address];
        if (!state.is_measured) {
            continue;
        }
        if (!step(analysis, address, &state)) {
            return SWEEP_FAILED;
        }
        int32_t successors[2];
        for (int k = golem_successors(analysis, address, successors); k-- > 0;) {
            bool is_backward = successors[k] <= address;
            if (merge(&analysis->sites[successors[k]], &state, is_backward) && is_backward) {
                outcome = SWEEP_CHANGED;
            }
        }
    }
    return outcome;
}

static bool settle(Analysis *analysis, const Function *function,
                   Sweep (*sweep)(Analysis *analysis, const Function *function)) {
    Sweep outcome = SWEEP_CHANGED;
    for (int i = 0; i < ANALYSIS_MAX_SWEEPS && outcome == SWEEP_CHANGED; i++) {
        outcome = sweep(analysis, function);
    }
    return outcome == SWEEP_STEADY;
}

static bool is_variable_access(const Analysis *analysis, int32_t address) {
    const Site *site = &analysis->sites[address];
    int32_t slot = analysis->code[address].first;
    if (golem_is_load(analysis->code[address].opcode)) {
        return slot < site->settled;
    }
    bool may_hit_operand =
        site->live_after > 0 && slot >= site->low && slot < site->high + site->live_after;
    return !may_hit_operand && (slot <= site->settled || slot < site->low);
}

static bool frame_is_regular(const Analysis *analysis, const Function *function) {
    bool grows = false;
    bool ends = false;
    for (size_t i = 0; i < function->body.count; i++) {
        int32_t address = function->body.items[i];
        Opcode opcode = analysis->code[address].opcode;
        if (is_own_slot(analysis, address) && !is_variable_access(analysis, address)) {
            return false;
        }
        grows |= analysis->sites[address].high == UNBOUNDED;
        ends |= opcode == GOLEM_HLT || golem_is_return(opcode);
    }
    // A loop that only overflow can end needs its leftovers.
    return ends || !grows;
}

bool golem_measure_stack(Analysis *analysis, Function *function) {
    analysis->sites[function->entry].is_measured = true;
    return settle(analysis, function, sweep_live) && operands_agree(analysis, function) &&
           settle(analysis, function, sweep_bounds) && frame_is_regular(analysis, function);
}

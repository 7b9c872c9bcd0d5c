#include "languages/golem/analysis/search.h"

enum {
    FREE_STEPS = 64, // Of each search, however little is left.
    STEPS_PER_INSTRUCTION = 16,
    SPARE_STEPS = 1 << 20
};

void golem_search_prepare(Search *search, const Analysis *analysis) {
    size_t count = analysis->program->code.count + 1;
    *search = (Search){.analysis = analysis,
                       .visits = arena_allocate(analysis->arena, count, sizeof(uint32_t)),
                       .queue = arena_allocate(analysis->arena, count, sizeof(int32_t)),
                       .allowance = SPARE_STEPS + STEPS_PER_INSTRUCTION * count};
}

static void link_jumps(Search *search) {
    const Analysis *analysis = search->analysis;
    size_t count = analysis->program->code.count + 1;
    search->first_jump = arena_allocate(analysis->arena, count, sizeof(int32_t));
    search->next_jump = arena_allocate(analysis->arena, count, sizeof(int32_t));
    for (size_t i = 0; i < count; i++) {
        search->first_jump[i] = GVM_NONE;
    }
    for (int32_t i = 0; (size_t)i < count; i++) {
        if (analysis->sites[i].function != GVM_NONE && golem_is_jump(analysis->code[i].opcode)) {
            search->next_jump[i] = search->first_jump[analysis->code[i].first];
            search->first_jump[analysis->code[i].first] = i;
        }
    }
}

// False when the allowance has run out.
static bool enqueue(Search *search, int32_t address) {
    if (search->queued >= FREE_STEPS) {
        if (search->allowance == 0) {
            return false;
        }
        search->allowance--;
    }
    if (search->visits[address] != search->number) {
        search->visits[address] = search->number;
        search->queue[search->queued++] = address;
    }
    return true;
}

static bool enqueue_successors(Search *search, int32_t address) {
    int32_t successors[2];
    for (int i = golem_successors(search->analysis, address, successors); i-- > 0;) {
        if (!enqueue(search, successors[i])) {
            return false;
        }
    }
    return true;
}

static bool enqueue_predecessors(Search *search, int32_t address) {
    const Analysis *analysis = search->analysis;
    if (analysis->sites[address].is_entry) {
        return false;
    }
    for (int32_t jump = search->first_jump[address]; jump != GVM_NONE;
         jump = search->next_jump[jump]) {
        if (!enqueue(search, jump)) {
            return false;
        }
    }
    bool falls_in = analysis->sites[address - 1].function != GVM_NONE &&
                    golem_falls_through(analysis->code[address - 1].opcode);
    return !falls_in || enqueue(search, address - 1);
}

typedef bool (*Expand)(Search *search, int32_t address);

static bool run(Search *search, int32_t start, Expand begin, Expand expand, Judge judge,
                void *question) {
    search->number++;
    search->queued = 0;
    if (!begin(search, start)) {
        return false;
    }
    bool found = false;
    for (size_t i = 0; i < search->queued; i++) {
        Verdict verdict = judge(question, search->queue[i]);
        if (verdict == VERDICT_NO ||
            (verdict == VERDICT_GO_ON && !expand(search, search->queue[i]))) {
            return false;
        }
        found |= verdict == VERDICT_YES;
    }
    return found;
}

bool golem_search_forward(Search *search, int32_t start, Judge judge, void *question) {
    return run(search, start, enqueue, enqueue_successors, judge, question);
}

bool golem_search_backward(Search *search, int32_t start, Judge judge, void *question) {
    if (search->first_jump == NULL) {
        link_jumps(search);
    }
    return run(search, start, enqueue_predecessors, enqueue_predecessors, judge, question);
}

bool golem_call_touches(const Analysis *analysis, Variable variable, int32_t address) {
    return analysis->code[address].opcode == GOLEM_INVOKE && golem_is_global(variable) &&
           analysis->globals.items[~variable].is_used_by_functions &&
           golem_set_has(&golem_callee(analysis, address)->touched, variable);
}

bool golem_may_write(const Analysis *analysis, Variable variable, int32_t address) {
    if (golem_is_store(analysis->code[address].opcode)) {
        return analysis->sites[address].variable == variable;
    }
    return golem_call_touches(analysis, variable, address) &&
           golem_set_has(&golem_callee(analysis, address)->written, variable);
}

Verdict golem_judge_death(const Analysis *analysis, Variable variable, int32_t address) {
    Opcode opcode = analysis->code[address].opcode;
    bool is_global = golem_is_global(variable);
    if (analysis->sites[address].variable == variable) {
        return golem_is_store(opcode) ? VERDICT_YES : VERDICT_NO;
    }
    if (opcode == GOLEM_HLT) {
        // A reader's receiver may be another variable's value too.
        const Function *function = &analysis->functions.items[analysis->sites[address].function];
        bool is_kept = is_global ? analysis->globals.items[~variable].exported != NULL
                                 : variable == 0 && function->only_reads_receiver;
        return is_kept ? VERDICT_NO : VERDICT_YES;
    }
    if (golem_is_return(opcode)) {
        bool is_kept = is_global || (opcode == GOLEM_RETVIRTUAL && variable == 0);
        return is_kept ? VERDICT_NO : VERDICT_YES;
    }
    return golem_call_touches(analysis, variable, address) ? VERDICT_NO : VERDICT_GO_ON;
}

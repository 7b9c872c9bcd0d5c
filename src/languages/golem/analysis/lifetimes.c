#include "languages/golem/analysis/lifetimes.h"

#include "languages/golem/bytecode/fold.h"

enum {
    MAX_STOPS = 16,
    LONGEST_LOOK = 64 // Instructions.
};

typedef struct Stops {
    int32_t addresses[MAX_STOPS];
    size_t count;
} Stops;

// For a while, a take or a loan leaves one value in two places, unmarked. One of them is `watched`:
// it may change the value. Until it does, the other may be looked at. So a first search lists the
// changes, and a stricter one from each of them makes sure that nothing looks afterwards.
typedef struct Question {
    Ownership *ownership;
    const Place *place;
    int32_t keeper;
    bool stepping;
    bool allows_looks;
    Variable holder; // That the keeper stores, or NO_VARIABLE.
    Place watched;
    Stops changes;
    Stops exits; // Of a take: where a path leaves the part in its container.
    bool is_replaced;
} Question;

void golem_lifetimes_prepare(Lifetimes *lifetimes, Ownership *ownership, bool stepping) {
    *lifetimes = (Lifetimes){.ownership = ownership, .stepping = stepping};
    golem_search_prepare(&lifetimes->search, ownership->analysis);
    golem_search_prepare(&lifetimes->loan_search, ownership->analysis);
}

static Question ask(const Lifetimes *lifetimes, const Place *place, int32_t keeper) {
    return (Question){.ownership = lifetimes->ownership,
                      .place = place,
                      .keeper = keeper,
                      .stepping = lifetimes->stepping,
                      .holder = lifetimes->ownership->analysis->sites[keeper].variable};
}

// A debugger may show a variable at any line.
static bool may_be_inspected(const Question *question, int32_t address) {
    Span span = question->ownership->analysis->code[address].span;
    Span origin = question->ownership->analysis->code[question->keeper].span;
    return question->stepping &&
           (span.source != origin.source || span_line(span) != span_line(origin));
}

// ---- Moves ----------------------------------------------------------------------------------

static Verdict judge_move(void *data, int32_t address) {
    const Question *question = data;
    return may_be_inspected(question, address)
               ? VERDICT_NO
               : golem_judge_death(question->ownership->analysis, question->place->variable,
                                   address);
}

bool golem_can_move(Lifetimes *lifetimes, const Place *place, int32_t keeper) {
    Question question = ask(lifetimes, place, keeper);
    return golem_search_forward(&lifetimes->search, keeper, judge_move, &question);
}

// ---- Looks and changes ----------------------------------------------------------------------

static bool are_other_fields(const Place *left, const Place *right) {
    return left->field != GVM_NONE && right->field != GVM_NONE && left->field != right->field;
}

// Whether the instruction may change the watched place's value, or pass it on unmarked. What is
// inexact gets marked when it is kept, and a store by itself changes no value.
static bool may_change(const Question *question, int32_t address) {
    const Ownership *ownership = question->ownership;
    const Analysis *analysis = ownership->analysis;
    const Place *watched = &question->watched;
    Opcode opcode = analysis->code[address].opcode;
    for (int32_t i = golem_site_pops(analysis, address); i-- > 0;) {
        int32_t producer = golem_producer(ownership, address, i);
        if (producer == GVM_NONE || !ownership->flows[producer].is_alias) {
            continue;
        }
        bool is_updated = opcode == GOLEM_SETFIELD && i == 0 && ownership->flows[address].is_update;
        const Place *kept = &ownership->flows[is_updated ? address : producer].place;
        bool is_spared =
            i == 0 && opcode == GOLEM_INVOKE && golem_call_spares(ownership, address, watched);
        if (kept->variable == watched->variable && kept->is_exact && !is_spared &&
            !are_other_fields(kept, watched) && golem_keeps(ownership, address, i)) {
            return true;
        }
    }
    return opcode == GOLEM_INVOKE && golem_may_write(analysis, watched->variable, address);
}

// Ends a path, for a later search to go on from there.
static Verdict note(Stops *stops, int32_t address) {
    if (stops->count == MAX_STOPS) {
        return VERDICT_NO;
    }
    stops->addresses[stops->count++] = address;
    return VERDICT_YES;
}

static bool holds_from_each(Search *search, Question *question, const Stops *stops, Judge judge) {
    question->allows_looks = false;
    for (size_t i = 0; i < stops->count; i++) {
        if (!golem_search_forward(search, stops->addresses[i], judge, question)) {
            return false;
        }
    }
    return true;
}

static Verdict judge_holder_death(void *data, int32_t address) {
    const Question *question = data;
    return golem_judge_death(question->ownership->analysis, question->holder, address);
}

// The last instruction to give a load's value or something inside it.
static int32_t innermost_read(const Ownership *ownership, int32_t address) {
    for (const Flow *flow = &ownership->flows[address];
         flow->is_alias && flow->consumer != GVM_NONE && flow->position == 0;
         flow = &ownership->flows[address]) {
        Opcode use = ownership->analysis->code[flow->consumer].opcode;
        if (use != GOLEM_GETSUB && use != GOLEM_GETFIELD && use != GOLEM_UNWRAP) {
            break;
        }
        address = flow->consumer;
    }
    return address;
}

// What a load's value comes to, if that is kept; otherwise NULL.
static const Place *kept_place(const Ownership *ownership, int32_t load) {
    const Flow *flow = &ownership->flows[innermost_read(ownership, load)];
    bool is_kept = flow->is_alias && (flow->consumer == GVM_NONE ||
                                      golem_keeps(ownership, flow->consumer, flow->position));
    return is_kept ? &flow->place : NULL;
}

// Whether what a load gives is done with, or marked, before anything changes the watched place.
static bool ends_before_change(const Question *question, int32_t load) {
    const Ownership *ownership = question->ownership;
    const Site *sites = ownership->analysis->sites;
    int32_t end = innermost_read(ownership, load);
    if (ownership->flows[end].is_alias && kept_place(ownership, load) == NULL) {
        end = ownership->flows[end].consumer;
    }
    bool is_over = end - load <= LONGEST_LOOK;
    for (int32_t address = load + 1; is_over && address <= end; address++) {
        is_over = sites[address].function == sites[load].function && !may_change(question, address);
    }
    return is_over;
}

// ---- Takes ----------------------------------------------------------------------------------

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

static bool replaces(const Ownership *ownership, int32_t address, const Place *part) {
    const Flow *flow = &ownership->flows[address];
    return flow->is_update && flow->place.variable == part->variable &&
           flow->place.field == part->field &&
           (flow->place.index == GVM_NONE || same_index(ownership->analysis, &flow->place, part));
}

// Whether what a load of the part's variable gives is used in a way that could show the part.
static bool load_reads(const Ownership *ownership, int32_t load, const Place *part) {
    const Instruction *code = ownership->analysis->code;
    const Flow *flow = &ownership->flows[load];
    if (part->field != GVM_NONE) {
        if (flow->consumer == GVM_NONE || code[flow->consumer].opcode != GOLEM_GETFIELD) {
            bool is_spared = flow->consumer != GVM_NONE && flow->position == 0 &&
                             code[flow->consumer].opcode == GOLEM_INVOKE &&
                             golem_call_spares(ownership, flow->consumer, part);
            return !is_spared && !golem_awaits_field_update(ownership, flow);
        }
        if (code[flow->consumer].first != part->field) {
            return false;
        }
        flow = &ownership->flows[flow->consumer];
    }
    if (part->index == GVM_NONE || flow->consumer == GVM_NONE) {
        return true;
    }
    Opcode use = code[flow->consumer].opcode;
    return use != GOLEM_LEN && !(use == GOLEM_SETSUB && flow->position == 1 &&
                                 replaces(ownership, flow->consumer, part));
}

bool golem_may_change_index(const Analysis *analysis, const Place *place, int32_t address) {
    for (int32_t i = place->index; i < place->index_end; i++) {
        Variable variable = analysis->sites[i].variable;
        if (variable != NO_VARIABLE && golem_may_write(analysis, variable, address)) {
            return true;
        }
    }
    return false;
}

static bool is_harmless_look(const Question *question, int32_t load) {
    const Place *kept = kept_place(question->ownership, load);
    return question->allows_looks && (kept == NULL || !kept->is_exact) &&
           ends_before_change(question, load);
}

// Whether the instruction may see the part in its container, or lose track of where it is.
static bool needs_container(const Question *question, int32_t address) {
    const Ownership *ownership = question->ownership;
    const Analysis *analysis = ownership->analysis;
    const Place *part = question->place;
    Opcode opcode = analysis->code[address].opcode;
    if (opcode == GOLEM_HLT || golem_is_return(opcode) ||
        golem_call_touches(analysis, part->variable, address) ||
        golem_may_change_index(analysis, part, address)) {
        return true;
    }
    if (analysis->sites[address].variable != part->variable) {
        return false;
    }
    if (golem_is_load(opcode)) {
        return load_reads(ownership, address, part) && !is_harmless_look(question, address);
    }
    // Updating another field leaves the part where it is.
    int32_t value = golem_producer(ownership, address, 0);
    return !(value == address - 1 && ownership->flows[value].is_update) &&
           !golem_call_spares(ownership, address, part);
}

// Whether something that was read from the holder may still be on the stack.
static bool may_hold_operand(const Question *question, int32_t address) {
    const Site *sites = question->ownership->analysis->sites;
    for (int32_t earlier = address; sites[earlier].live > 0; earlier--) {
        if (earlier == 0 || address - earlier > LONGEST_LOOK ||
            sites[earlier - 1].function != sites[address].function ||
            sites[earlier - 1].variable == question->holder) {
            return true;
        }
    }
    return false;
}

static Verdict judge_take(void *data, int32_t address) {
    Question *question = data;
    if (may_be_inspected(question, address)) {
        return VERDICT_NO;
    }
    if (replaces(question->ownership, address, question->place)) {
        question->is_replaced = true;
        return VERDICT_YES;
    }
    if (question->allows_looks && may_change(question, address)) {
        return note(&question->changes, address);
    }
    if (!needs_container(question, address)) {
        return VERDICT_GO_ON;
    }
    // A part that has not changed need not be put back, if its holder is done with.
    return question->allows_looks && !may_hold_operand(question, address)
               ? note(&question->exits, address)
               : VERDICT_NO;
}

bool golem_can_take(Lifetimes *lifetimes, const Place *place, int32_t keeper) {
    Question question = ask(lifetimes, place, keeper);
    Search *search = &lifetimes->search;
    question.allows_looks = question.holder != NO_VARIABLE && question.holder != place->variable;
    question.watched = (Place){question.holder, GVM_NONE, GVM_NONE, GVM_NONE, GVM_NONE, true};
    return golem_search_forward(search, keeper, judge_take, &question) &&
           holds_from_each(search, &question, &question.changes, judge_take) &&
           question.is_replaced &&
           holds_from_each(search, &question, &question.exits, judge_holder_death);
}

// ---- Loans ----------------------------------------------------------------------------------

// Nothing is lent on from a loan, as the second holder could outlive the first. Marking the load
// sees to that, provided that it has not been decided yet.
static bool only_looks_at_loan(const Question *question, int32_t load) {
    const Place *kept = kept_place(question->ownership, load);
    question->ownership->flows[load].may_read_loan = true;
    return load > question->keeper && (kept == NULL || !golem_is_whole(kept)) &&
           ends_before_change(question, load);
}

static Verdict judge_loan(void *data, int32_t address) {
    Question *question = data;
    const Analysis *analysis = question->ownership->analysis;
    Verdict verdict = golem_judge_death(analysis, question->holder, address);
    if (verdict == VERDICT_NO) {
        bool looks =
            golem_is_load(analysis->code[address].opcode) && only_looks_at_loan(question, address);
        return looks ? VERDICT_GO_ON : VERDICT_NO;
    }
    if (verdict == VERDICT_GO_ON && may_change(question, address)) {
        return note(&question->changes, address);
    }
    return verdict;
}

bool golem_can_lend(Lifetimes *lifetimes, const Place *place, int32_t keeper) {
    Question question = ask(lifetimes, place, keeper);
    const Analysis *analysis = lifetimes->ownership->analysis;
    if (lifetimes->stepping || question.holder == NO_VARIABLE ||
        question.holder == place->variable ||
        lifetimes->ownership->flows[place->load].may_read_loan ||
        (golem_is_global(question.holder) &&
         analysis->globals.items[~question.holder].exported != NULL)) {
        return false;
    }
    question.watched = *place;
    return golem_search_forward(&lifetimes->loan_search, keeper + 1, judge_loan, &question) &&
           holds_from_each(&lifetimes->loan_search, &question, &question.changes,
                           judge_holder_death);
}

#include "languages/golem/analysis/moves.h"

#include "languages/golem/bytecode/fold.h"

typedef struct Question {
    const Ownership *ownership;
    const Place *place;
    int32_t keeper;
} Question;

// A debugger may show a variable at any line.
static bool may_be_inspected(const Question *question, int32_t address) {
    Span span = question->ownership->analysis->code[address].span;
    Span origin = question->ownership->analysis->code[question->keeper].span;
    return question->ownership->stepping &&
           (span.source != origin.source || span_line(span) != span_line(origin));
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
            return !golem_awaits_field_update(ownership, flow);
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
        return load_reads(ownership, address, part);
    }
    // Updating another field leaves the part where it is.
    int32_t value = golem_producer(ownership, address, 0);
    return !(value == address - 1 && ownership->flows[value].is_update);
}

static Verdict judge_move(void *data, int32_t address) {
    const Question *question = data;
    const Place *place = question->place;
    if (may_be_inspected(question, address)) {
        return VERDICT_NO;
    }
    if (golem_is_whole(place)) {
        return golem_judge_death(question->ownership->analysis, place->variable, address);
    }
    if (replaces(question->ownership, address, place)) {
        return VERDICT_YES;
    }
    return needs_container(question, address) ? VERDICT_NO : VERDICT_GO_ON;
}

bool golem_can_move(const Ownership *ownership, Search *search, const Place *place,
                    int32_t keeper) {
    Question question = {ownership, place, keeper};
    return golem_search_forward(search, keeper, judge_move, &question);
}

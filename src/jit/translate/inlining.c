// Which calls to inline, and which loops to peel. Both make code faster and compiling slower.
#include "jit/translate/calls.h"

// Sizes count the instructions that have run.
enum {
    TINY_SIZE = 6,
    // For a recursive call, one of several at a site, or a callee whose loop outweighs the call.
    MODEST_SIZE = 24,
    SMALL_SIZE = 50,
    // For a callee that is given a new cell, which inlining may spare, or a function to call.
    REWARDING_SIZE = 120,
    BASE_CASE_LENGTH = 4,
    // A longer function is not even measured.
    MAX_LENGTH = 600,
    PEELED_SIZE = 100,

    MAX_DEPTH = 8,
    // A unit that has this many nodes inlines only what is tiny, and at twice as many, nothing.
    NODE_BUDGET = 1800
};

static size_t size_of(const Code *code) {
    size_t size = code->length > MAX_LENGTH ? MAX_LENGTH : 0;
    for (size_t i = 0; i < code->length && code->length <= MAX_LENGTH; i++) {
        size += !is_untried(&code->entry[i]);
    }
    return size;
}

bool is_tiny(const Code *code) {
    bool makes_calls = false;
    for (size_t i = 0; i < code->length && code->length <= TINY_SIZE; i++) {
        makes_calls |= instruction_calls(&code->entry[i]);
    }
    return code->length <= TINY_SIZE && !makes_calls;
}

static bool has_loop(const Code *code) {
    bool is_found = false;
    for (size_t i = 0; i < code->length && code->length <= MAX_LENGTH; i++) {
        is_found |= instruction_loops(&code->entry[i]) && !is_untried(&code->entry[i]);
    }
    return is_found;
}

static bool has_room_for(const Translator *t, const Code *callee) {
    return t->activation->offset + t->pc->b + callee->frame_size <= MAX_REGISTERS &&
           t->graph->node_count <= 2 * NODE_BUDGET && !callee->program->stepping;
}

// ---- Whole functions ------------------------------------------------------------------------

static bool is_rewarding(const Node *argument) {
    return argument && ((argument->op == IR_BOX && argument->in[0]->op == IR_ALLOCATE) ||
                        (node_is_constant(argument) && node_type(argument) == TYPE_FUNCTION));
}

static bool has_rewarding_argument(const Translator *t) {
    const Instruction *call = t->pc;
    Node *const *values = t->state.values + t->activation->offset;
    bool is_found = call->has_receiver && is_rewarding(values[call->receiver]);
    for (size_t i = call->has_receiver; i < call->c; i++) {
        is_found |= is_rewarding(values[call->b + i]);
    }
    return is_found;
}

static size_t largest_to_inline(const Translator *t, const Callee *callee) {
    size_t depth = 0;
    size_t repeats = 0;
    for (const Activation *outer = t->activation; outer; outer = outer->inliner) {
        depth++;
        repeats += outer->analysis->code == callee->code;
    }
    if (depth > MAX_DEPTH || repeats > 1) {
        return 0;
    }
    if (!profile_is_warm(t->profiles, callee->code)) {
        return TINY_SIZE;
    }
    const bool is_rewarded = has_rewarding_argument(t);
    if (t->graph->node_count > NODE_BUDGET) {
        return is_rewarded ? MODEST_SIZE : TINY_SIZE;
    }
    return repeats > 0 || callee->rivals > 0 || (!is_rewarded && has_loop(callee->code))
               ? MODEST_SIZE
           : is_rewarded ? REWARDING_SIZE
                         : SMALL_SIZE;
}

const Analysis *choose_to_inline(Translator *t, const Callee *callee) {
    if (!has_room_for(t, callee->code) || size_of(callee->code) > largest_to_inline(t, callee)) {
        return NULL;
    }
    return profile_analysis(t->profiles, t->graph->arena, callee->code);
}

// ---- Base cases -----------------------------------------------------------------------------

// Whether doing it twice does no harm, and it has no slow path that might.
static bool is_harmless(const Instruction *pc) {
    const Op op = (Op)pc->op;
    const bool is_test =
        (op >= OP_IF_TRUE && op <= OP_IF_FGE_K) || (op >= OP_IF_SAME && op <= OP_IF_NOT_SAME_K);
    const bool is_read = op == OP_MOVE || op == OP_MOVE_K || op == OP_LOAD_GLOBAL ||
                         op == OP_GET_FIELD || op == OP_GET_SLOT || op == OP_LENGTH;
    return (is_read || (is_test && pc->jump >= 0)) && !profile_is_stubborn(pc) && !pc->is_folded;
}

static bool is_recursing(const Translator *t, const Code *code) {
    const Activation *outer = t->activation;
    while (outer && outer->analysis->code != code) {
        outer = outer->inliner;
    }
    return outer != NULL;
}

size_t base_case_length(const Translator *t, const Code *code) {
    if (t->is_cautious || !has_room_for(t, code) || !is_recursing(t, code)) {
        return 0;
    }
    // Since it calls itself, it is being translated, and so has been analysed.
    const uint32_t *loop_end = code->profile->analysis->loop_end;
    size_t length = 0;
    while (length < BASE_CASE_LENGTH && is_harmless(&code->entry[length]) && !loop_end[length]) {
        length++;
    }
    const Op op = (Op)code->entry[length].op;
    return (op == OP_RETURN || op == OP_RETURN_K) && !loop_end[length] ? length + 1 : 0;
}

// ---- Loops ----------------------------------------------------------------------------------

// The size of those instructions with what they inline; too much if they loop or make a real call,
// after which nothing that the first turn found would still be known.
static size_t size_of_turn(const Translator *t, const Instruction *first, size_t count,
                           size_t depth) {
    size_t size = 0;
    for (const Instruction *pc = first; pc < first + count && size <= PEELED_SIZE; pc++) {
        const Code *callee = known_callee(pc);
        const bool is_inner_loop =
            instruction_loops(pc) && (depth > 0 || instruction_target(pc) > first);
        if (is_inner_loop || is_full_step(t, pc) || pc->op == OP_CALL_ANY ||
            (callee && (depth == MAX_DEPTH || size_of(callee) > SMALL_SIZE))) {
            return SIZE_MAX / 2;
        }
        size +=
            callee ? size_of_turn(t, callee->entry, callee->length, depth + 1) : !is_untried(pc);
    }
    return size;
}

bool choose_to_peel(const Translator *t, size_t start, size_t end) {
    const Instruction *first = &t->activation->analysis->code->entry[start];
    return t->graph->node_count <= 2 * NODE_BUDGET &&
           size_of_turn(t, first, end - start, 0) <= PEELED_SIZE;
}

// Which calls to inline, and which loops to peel. Both make code faster and compiling slower.
#include "jit/translate/translator.h"

// Sizes count the instructions that have run.
enum {
    TINY_SIZE = 12, // No larger than a call.
    SMALL_SIZE = 60,
    // For a callee that is given a new cell, which inlining may spare, or a function to call.
    REWARDING_SIZE = 150,
    RECURSIVE_SIZE = 24,
    MAX_DEPTH = 8,
    // Only tiny functions are inlined once the unit has this many instructions, or none at twice.
    BUDGET = 500,
    // A longer function is not even measured.
    MAX_LENGTH = 600,
    PEELED_SIZE = 150
};

Code *known_callee(const Instruction *call) {
    switch (call->op) {
    case OP_CALL_FUNCTION:
    case OP_CALL_CONSTANT:
    case OP_CALL_KNOWN:
    case OP_CALL_METHOD:
    case OP_TAIL_CALL_CONSTANT:
    case OP_TAIL_CALL_KNOWN:
    case OP_TAIL_CALL_METHOD:
        return code_of(call->target);
    default:
        return NULL;
    }
}

static size_t size_of(const Code *code) {
    size_t size = code->length > MAX_LENGTH ? MAX_LENGTH : 0;
    for (size_t i = 0; i < code->length && code->length <= MAX_LENGTH; i++) {
        size += !is_untried(&code->entry[i]);
    }
    return size;
}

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

static size_t largest_to_inline(const Translator *t, const Code *callee, bool is_only) {
    size_t depth = 0;
    size_t repeats = 0;
    for (const Activation *outer = t->activation; outer; outer = outer->inliner) {
        depth++;
        repeats += outer->analysis->code == callee;
    }
    if (depth > MAX_DEPTH || repeats > 1 || t->translated > 2 * (size_t)BUDGET) {
        return 0;
    }
    if (t->translated > BUDGET || !profile_is_warm(t->profiles, callee)) {
        return TINY_SIZE;
    }
    return repeats > 0 || !is_only     ? RECURSIVE_SIZE
           : has_rewarding_argument(t) ? REWARDING_SIZE
                                       : SMALL_SIZE;
}

const Analysis *choose_to_inline(Translator *t, const Code *callee, bool is_only) {
    const bool has_registers =
        t->activation->offset + t->pc->b + callee->frame_size <= MAX_REGISTERS;
    if (!has_registers || callee->program->stepping ||
        size_of(callee) > largest_to_inline(t, callee, is_only)) {
        return NULL;
    }
    return profile_analysis(t->profiles, t->graph->arena, callee);
}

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
    return t->translated <= 2 * (size_t)BUDGET &&
           size_of_turn(t, first, end - start, 0) <= PEELED_SIZE;
}

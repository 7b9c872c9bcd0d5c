// Chooses how to translate an instruction: by its rule, through the interpreter's handler, or not
// at all.
#include "jit/steps.h"
#include "jit/translate/translator.h"

enum {
    // An older checkpoint keeps too many old values in machine registers.
    CHECKPOINT_MAX_AGE = 6
};

typedef struct Rule {
    void (*translate)(Translator *t); // NULL if there is no rule.
    enum {
        SURE,
        GUESSES,
        COPIES,
        USUAL
    } guards;
} Rule;

static const Rule RULES[OP_COUNT] = {
#define RULE(op, function, guards) [OP_##op] = {function, guards},
#include "jit/translate/rules.def"
#undef RULE
};

bool is_untried(const Instruction *pc) {
    return pc->op == OP_GENERIC && !(pc->flags & HAS_RUN);
}

// An op is chosen for its constant, so it means nothing once that may change under the code.
static bool has_rule(const Translator *t, const Instruction *pc) {
    const Rule *rule = &RULES[pc->op];
    return rule->translate &&
           (!pc->is_folded || rule->guards == SURE || profile_rely_on_constant(t->profiles, pc));
}

// The interpreter may have copied only once. That is worth finding out in a peeled loop, where a
// slow path would undo the peeling.
static bool needs_slow_path(const Translator *t, const Instruction *pc) {
    const Rule *rule = &RULES[pc->op];
    if (rule->guards == COPIES && (pc->flags & HAS_MISSED) && !(t->loop && t->loop->is_peeled)) {
        return true;
    }
    return rule->guards == USUAL ||
           (rule->guards != SURE && (t->is_cautious || profile_is_stubborn(pc)));
}

bool is_full_step(const Translator *t, const Instruction *pc) {
    return !instruction_jumps_always(pc) && (!is_untried(pc) || t->is_cautious) &&
           !has_rule(t, pc) && !ASIDES[pc->op].step;
}

// These pass a wide int on as it is. Any other instruction gets real boxes.
static bool takes_wide_boxes(const Translator *t, const Instruction *pc) {
    const bool is_on_ints = pc->op >= OP_ADD && pc->op <= OP_WIDE_K;
    return (is_on_ints || pc->op == OP_MOVE || pc->op == OP_MOVE_K) && has_rule(t, pc) &&
           !needs_slow_path(t, pc);
}

static void follow_rule(Translator *t) {
    Instruction *pc = t->pc;
    SlowPath slow_path = {0};
    t->slow_path = needs_slow_path(t, pc) ? &slow_path : NULL;
    RULES[pc->op].translate(t);
    t->slow_path = NULL;
    t->pc = pc;
    if (slow_path.edges) {
        go_to(t, t->activation, pc, pc + 1);
        merge(t, &slow_path.edges, pc->index);
        translate_as_step(t, slow_path.result);
    }
}

// A wide box must not reach a join, whose phis would need a real one.
static bool is_followed_by_join(const Translator *t) {
    const Activation *activation = t->activation;
    const size_t next = t->pc->index + 1U;
    return next >= activation->end || activation->edges[next - activation->first] ||
           activation->analysis->loop_end[next] > 0 || !takes_wide_boxes(t, t->pc + 1);
}

void translate_instruction(Translator *t) {
    Instruction *pc = t->pc;
    if (!is_reachable(t)) {
        return;
    }
    t->translated++;
    if (++t->state.checkpoint_age > CHECKPOINT_MAX_AGE) {
        drop_checkpoint(t);
    }
    if (instruction_jumps_always(pc)) {
        go_to(t, t->activation, pc, instruction_target(pc));
    } else if (is_untried(pc) && !t->is_cautious) {
        leave(t, pc, TRAP_UNTRIED);
    } else if (has_rule(t, pc)) {
        follow_rule(t);
    } else {
        translate_as_step(t, TYPE_ANY);
    }
    if (t->has_wide_boxes && is_followed_by_join(t)) {
        t->pc = pc + 1;
        box_wide_ints(t);
    }
}

// Instructions that the interpreter's handler runs: see jit/steps.h.
#include "jit/steps.h"

#include "jit/translate/translator.h"

static Node *call_handler(Translator *t, Step step, Regions changes) {
    Graph *graph = t->graph;
    settle_ticks(t);
    const int64_t offset = (int64_t)(t->activation->offset * sizeof(Value));
    Node *arguments[] = {graph->vm, ir_address(graph, t->pc),
                         ir_binary_with(graph, IR_ADD, graph->frame, offset)};
    Node *outcome = ir_call_c(graph, IR_CALL_VM, (uintptr_t)step, arguments, COUNT_OF(arguments));
    outcome->changes = changes;
    t->state.credit = 0;
    return outcome;
}

// The frames are all written, so the trap has nothing to do but know where it is.
static Node *step_in_full(Translator *t) {
    Instruction *pc = t->pc;
    const Activation *activation = t->activation;
    flush(t, live_before(activation, pc->index));
    Node *outcome = call_handler(t, STEPS[pc->op], REGIONS_ALL);
    Node *place = ir_snapshot(t->graph, pc, 0);
    place->state->frame = (uint32_t)activation->offset;
    ir_guard(t->graph, ir_test_with(t->graph, outcome, IF_BELOW, STEP_MOVED), TRAP_STEP, place, pc);
    forget_untyped(t);
    if (instruction_calls(pc)) {
        forget(t, activation->offset + pc->b, activation->extent);
        t->makes_calls = true;
    }
    return outcome;
}

static Node *step_aside(Translator *t, const Aside *aside) {
    const Effect effect = effect_of(t->pc);
    flush(t, registers_shifted(&effect.reads, t->activation->offset));
    settle_ticks(t);
    Node *before = checkpoint(t);
    Node *outcome = call_handler(t, aside->step, aside->changes);
    ir_guard(t->graph, ir_test_with(t->graph, outcome, IF_BELOW, STEP_MOVED), TRAP_REFUSED, before,
             t->pc);
    return outcome;
}

// A store that may reach a global may have made this very code invalid.
static void leave_if_told(Translator *t) {
    Node *is_told =
        ir_load(t->graph, PLACE_OF(t->graph->vm, gvm_vm, machine.must_leave, REGION_VOLATILE));
    const Edge *otherwise = split_path(t, ir_test_with(t->graph, is_told, IF_UNEQUAL, 0));
    leave(t, t->pc + 1, TRAP_PLANNED);
    take_up(t, otherwise);
}

void translate_as_step(Translator *t, Type result) {
    const Instruction *pc = t->pc;
    const Aside *aside = &ASIDES[pc->op];
    const bool is_aside = aside->step && !t->is_cautious && !profile_refuses_asides(pc);
    if (!is_reachable(t)) {
        return;
    }
    Node *outcome = is_aside ? step_aside(t, aside) : step_in_full(t);
    drop_checkpoint(t);
    if (pc->flags & STORES_RESULT) {
        const size_t number = t->activation->offset + pc->a;
        forget(t, number, number + 1);
        if (is_aside && result != TYPE_ANY) {
            Node *payload = ir_unbox(t->graph, result, value_at(t, number));
            t->state.values[number] = ir_box(t->graph, result, payload);
        }
    }
    if (is_aside && (aside->changes & REGIONS_OF(REGION_GLOBAL))) {
        leave_if_told(t);
    }
    if (effect_of(pc).ends) {
        leave(t, t->pc, TRAP_PLANNED);
    } else if (instruction_jumps(pc)) {
        jump_if(t, ir_test_with(t->graph, outcome, IF_EQUAL, STEP_JUMPED));
    }
}

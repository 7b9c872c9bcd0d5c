// The start of a unit: the tick of its call, and the checks of both stacks.
#include "jit/translate/translator.h"

// One test at the start covers every frame that the unit may make. How far those reach, and
// whether there are any calls, is known only at the end, when these nodes are completed.
typedef struct Prologue {
    Node *frames_end;
    Node *c_stack_guard;
} Prologue;

Place place_of_frame_limit(const Translator *t) {
    return PLACE_OF(t->graph->vm, gvm_vm, machine.frame_limit, REGION_VOLATILE);
}

static Prologue translate_prologue(Translator *t) {
    Graph *graph = t->graph;
    take_tick(t, t->pc);
    Node *snapshot = checkpoint(t);
    Node *end = ir_binary_with(graph, IR_ADD, graph->frame, 1);
    Node *limit = ir_load(graph, place_of_frame_limit(t));
    ir_guard(graph, test_that(end, IF_NOT_ABOVE, limit), TRAP_FRAMES, snapshot, NULL);

    Node *position = graph_append(graph, graph_node(graph, IR_STACK_POINTER, 0));
    Node *floor = ir_load(graph, PLACE_OF(graph->vm, gvm_vm, machine.stack_floor, REGION_VOLATILE));
    ir_guard(graph, test_that(position, IF_ABOVE, floor), TRAP_C_STACK, snapshot, NULL);
    return (Prologue){end, graph->current->last};
}

static void complete_prologue(const Translator *t, Prologue prologue) {
    Node *frames_guard = prologue.frames_end;
    while (frames_guard->op != IR_GUARD) {
        frames_guard = frames_guard->next;
    }
    frames_guard->offset = (int32_t)t->extent;
    prologue.frames_end->in[1] = ir_int(t->graph, (int64_t)(t->extent * sizeof(Value)));
    if (!t->makes_calls) {
        prologue.c_stack_guard->in[0] = ir_int(t->graph, 1);
        prologue.c_stack_guard->in[1] = ir_int(t->graph, 0);
    }
}

Graph *translate_unit(Arena *arena, Profiles *profiles, Instruction *start, bool is_cautious) {
    const Code *code = code_of(start);
    Activation activation = {.analysis = profile_analysis(profiles, arena, code),
                             .extent = code->frame_size,
                             .first = start->index};
    if (!activation.analysis) {
        return NULL;
    }
    activation.end = start->index == 0 ? code->length : activation.analysis->loop_end[start->index];
    Translator t = {.graph = graph_new(arena),
                    .vm = code->program->vm,
                    .profiles = profiles,
                    .is_cautious = is_cautious,
                    .extent = code->frame_size,
                    .activation = &activation,
                    .pc = start,
                    .state = {.values = arena_allocate(arena, MAX_REGISTERS, sizeof(Node *))}};
    const Prologue prologue = translate_prologue(&t);
    translate_activation(&t, &activation);
    complete_prologue(&t, prologue);
    return t.has_failed ? NULL : t.graph;
}

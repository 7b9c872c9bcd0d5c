// Jumps and loops.
#include "jit/translate/translator.h"

enum {
    // A unit that needs more is left to the interpreter.
    MAX_TRANSLATED = 6000,
    MAX_LOOP_DEPTH = 24
};

// ---- Jumps ----------------------------------------------------------------------------------

static void go_back(Translator *t, Instruction *target) {
    Loop *loop = t->loop;
    while (loop && (loop->activation != t->activation || loop->start != target->index)) {
        loop = loop->outer;
    }
    if (loop) {
        add_edge(t, &loop->back);
    } else {
        take_tick(t, target);
        leave(t, target, TRAP_PLANNED);
    }
}

// Where this path goes from the instruction, if that is plain already; or NULL.
static Instruction *foresee(const Translator *t, Instruction *pc) {
    if (pc->op == OP_JUMP) {
        return instruction_target(pc);
    }
    if (pc->op != OP_IF_TRUE && pc->op != OP_IF_FALSE) {
        return NULL;
    }
    const Node *tested = t->state.values[t->activation->offset + pc->b];
    if (!tested || !node_is_constant(tested) || node_type(tested) != TYPE_BOOL) {
        return NULL;
    }
    const bool is_true = value_is_true((Value){(uint64_t)tested->number});
    return is_true == (pc->op == OP_IF_TRUE) ? instruction_target(pc) : pc + 1;
}

// A path goes through jumps and returns by itself, before it joins others. So the `true` that an
// inlined test returns leads straight to where the caller goes on it.
static void go_on(Translator *t, const Instruction *from, Instruction *target) {
    Activation *activation = t->activation;
    while (target > from && target->index < activation->end) {
        const bool starts_loop = activation->analysis->loop_end[target->index] > 0;
        Instruction *further = starts_loop ? NULL : foresee(t, target);
        if (further) {
            from = target;
            target = further;
        } else if (target->op == OP_RETURN || target->op == OP_RETURN_K) {
            translate_return_at(t, target);
            return;
        } else {
            add_edge(t, &activation->edges[target->index - activation->first]);
            return;
        }
    }
    if (target <= from) {
        go_back(t, target);
    } else if (activation->beyond) {
        add_edge(t, activation->beyond);
    } else {
        leave(t, target, TRAP_PLANNED);
    }
}

void go_to(Translator *t, Activation *activation, const Instruction *from, Instruction *target) {
    Activation *const current = t->activation;
    if (is_reachable(t)) {
        t->activation = activation;
        go_on(t, from, target);
        t->activation = current;
    }
}

void jump_if(Translator *t, Test test) {
    const Edge *otherwise = split_path(t, test);
    go_to(t, t->activation, t->pc, instruction_target(t->pc));
    take_up(t, otherwise);
}

// ---- Loops ----------------------------------------------------------------------------------

static void translate_range(Translator *t, size_t first, size_t end);

static Instruction *instruction_at(const Translator *t, size_t index) {
    return &t->activation->analysis->code->entry[index];
}

// Goes once round, and ends where the next turn begins.
static void translate_turn(Translator *t, Loop *loop) {
    const size_t end = t->activation->analysis->loop_end[loop->start];
    t->pc = instruction_at(t, loop->start);
    translate_instruction(t);
    translate_range(t, loop->start + 1, end);
    go_to(t, t->activation, instruction_at(t, end - 1), instruction_at(t, end));
    merge(t, &loop->back, loop->start);
    if (is_reachable(t)) {
        take_tick(t, instruction_at(t, loop->start));
    }
}

// What the loop does not change goes to the frame now, which keeps it out of every snapshot. A new
// cell stays out, since it may never have to be made.
static void flush_invariants(Translator *t, Registers invariants) {
    Registers rest = invariants;
    for (size_t number; registers_take(&rest, &number);) {
        const Node *value = t->state.values[number];
        if (value && value->op == IR_BOX && value->in[0]->op == IR_ALLOCATE) {
            registers_remove(&invariants, number);
        }
    }
    flush(t, invariants);
}

static Block *open_loop(Translator *t, Registers varying, Node **phis) {
    Block *header = graph_block(t->graph, 2);
    for (size_t number; registers_take(&varying, &number); phis++) {
        *phis = graph_phi(t->graph, header, 2);
        (*phis)->in[0] = value_at(t, number);
        assign_at(t, number, *phis);
    }
    settle_ticks(t);
    drop_checkpoint(t);
    ir_jump(t->graph, header);
    t->graph->current = header;
    return header;
}

// It is no loop after all if nothing comes round.
static void close_loop(Translator *t, Block *header, Registers varying, Node *const *phis) {
    header->is_header = is_reachable(t);
    for (size_t number; registers_take(&varying, &number); phis++) {
        (*phis)->in[1] = value_at(t, number);
        (*phis)->count = 1U + header->is_header;
    }
    ir_jump(t->graph, header);
}

static void translate_turns(Translator *t, Loop *loop) {
    const Activation *activation = t->activation;
    const Registers live = live_before(activation, loop->start);
    const Registers assigned = analysis_assigned_in_loop(activation->analysis, loop->start);
    const Registers varying =
        registers_both(live, registers_shifted(&assigned, activation->offset));
    Node **phis = arena_allocate(t->graph->arena, registers_count(varying), sizeof(Node *));
    flush_invariants(t, registers_except(live, varying));
    Block *header = open_loop(t, varying, phis);
    translate_turn(t, loop);
    close_loop(t, header, varying, phis);
}

static bool is_entered_halfway(const Activation *activation, size_t start, size_t end) {
    while (++start < end && !activation->edges[start - activation->first]) {
    }
    return start < end;
}

// Peeling the first turn also takes in any jumps to the middle, so that the loop has one way in.
static void translate_loop(Translator *t, size_t start, size_t end) {
    Loop loop = {t->loop, t->activation, start, t->loop ? t->loop->depth + 1 : 1, NULL};
    t->has_failed |= loop.depth > MAX_LOOP_DEPTH;
    t->loop = &loop;
    if (is_entered_halfway(t->activation, start, end) ||
        (is_reachable(t) && choose_to_peel(t, start, end))) {
        translate_turn(t, &loop);
    }
    if (is_reachable(t)) {
        translate_turns(t, &loop);
    }
    t->loop = loop.outer;
}

// ---- An activation --------------------------------------------------------------------------

static void translate_range(Translator *t, size_t first, size_t end) {
    Activation *activation = t->activation;
    for (size_t index = first; index < end && !t->has_failed;) {
        Edge **edges = &activation->edges[index - activation->first];
        const size_t loop_end = activation->analysis->loop_end[index];
        if (*edges) {
            go_to(t, activation, instruction_at(t, index - 1), instruction_at(t, index));
            merge(t, edges, index);
        }
        t->pc = instruction_at(t, index);
        if (loop_end > 0) {
            translate_loop(t, index, loop_end);
        } else {
            translate_instruction(t);
        }
        index = loop_end > 0 ? loop_end : index + 1;
        t->has_failed |= t->translated > MAX_TRANSLATED;
    }
}

void translate_activation(Translator *t, Activation *activation) {
    Activation *const outer = t->activation;
    activation->edges =
        arena_allocate(t->graph->arena, activation->end - activation->first, sizeof(Edge *));
    t->activation = activation;
    translate_range(t, activation->first, activation->end);
    t->graph->current = NULL;
    t->activation = outer;
}

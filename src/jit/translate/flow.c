// Jumps, the places where paths meet, and loops.
#include "jit/translate/translator.h"

// ---- Forward --------------------------------------------------------------------------------

static Edge *edge_here(const Translator *t) {
    Edge *edge = arena_allocate(t->arena, 1, sizeof *edge);
    *edge = (Edge){NULL, ir_here(t->ir), state_copy(t, &t->state)};
    return edge;
}

static void add_edge(Translator *t, const Activation *activation, size_t index) {
    Edge **list = &activation->edges[index - activation->first];
    Edge *edge = edge_here(t);
    edge->next = *list;
    *list = edge;
    t->reachable = false;
}

static void take_up(Translator *t, const Edge *edge) {
    ir_enter(t->ir, edge->block);
    state_restore(t, &edge->state);
    t->reachable = true;
}

// The register's value at the end of an edge, raw if the type is known and otherwise boxed.
static Ref value_on(Translator *t, const Edge *edge, size_t number, Type type) {
    const State current = t->state;
    t->state = edge->state;
    ir_enter(t->ir, edge->block);
    const Slot *slot = slot_at(t, number);
    Ref value = type == TYPE_ANY ? slot_box(t, slot) : slot->raw;
    t->state = current;
    return value;
}

static Ref new_phi(const Translator *t, Block block, Ref like) {
    ir_enter(t->ir, block);
    return LLVMBuildPhi(t->ir->builder, LLVMTypeOf(like), "");
}

// What holds on every edge. Where the values differ, neither `boxed` nor `raw` is set.
static Slot common_facts(const Edge *edges, size_t number, bool *is_only_in_frame) {
    Slot common = edges->state.slots[number];
    *is_only_in_frame = false;
    for (const Edge *edge = edges; edge; edge = edge->next) {
        const Slot *slot = &edge->state.slots[number];
        const bool grows = common.type == TYPE_INT;
        *is_only_in_frame |= !slot->boxed && !slot->raw;
        common.is_dirty |= slot->is_dirty;
        common.boxed = slot->boxed == common.boxed ? common.boxed : NULL;
        common.raw = slot->raw == common.raw ? common.raw : NULL;
        common.type = slot->type == common.type ? common.type : TYPE_ANY;
        common.size = (slot->size > common.size) == grows ? slot->size : common.size;
        common.shape = slot->shape == common.shape ? common.shape : 0;
        common.code = slot->code == common.code ? common.code : NULL;
    }
    *is_only_in_frame &= !common.is_dirty;
    return common.type == TYPE_ANY ? (Slot){.boxed = common.boxed, .is_dirty = common.is_dirty}
                                   : common;
}

static Slot merge_slot(Translator *t, const Edge *edges, Block block, size_t number) {
    bool is_only_in_frame;
    Slot slot = common_facts(edges, number, &is_only_in_frame);
    Ref *value = slot.type == TYPE_ANY ? &slot.boxed : &slot.raw;
    if (is_only_in_frame || *value) {
        return slot;
    }
    for (const Edge *edge = edges; edge; edge = edge->next) {
        Ref incoming = value_on(t, edge, number, slot.type);
        *value = *value ? *value : new_phi(t, block, incoming);
        ir_add_incoming(*value, incoming, edge->block);
    }
    return slot;
}

static void merge(Translator *t, const Edge *edges, size_t index) {
    const Activation *activation = t->activation;
    checkpoint_drop(t);
    if (!edges->next) {
        take_up(t, edges);
    } else {
        Block block = ir_block(t->ir);
        for (size_t i = 0; i < activation->offset + activation->analysis->code->frame_size; i++) {
            t->state.slots[i] =
                is_live(activation, index, i) ? merge_slot(t, edges, block, i) : (Slot){0};
        }
        t->state.ticks = new_phi(t, block, edges->state.ticks);
        for (const Edge *edge = edges; edge; edge = edge->next) {
            ir_add_incoming(t->state.ticks, edge->state.ticks, edge->block);
            ir_enter(t->ir, edge->block);
            ir_jump(t->ir, block);
        }
        ir_enter(t->ir, block);
    }
    t->state.count = activation->offset + activation->analysis->code->frame_size;
    t->reachable = true;
}

// ---- Loops ----------------------------------------------------------------------------------

static Hints *hints_for(Translator *t, const Instruction *start) {
    Hints *hints = t->hints;
    while (hints && (hints->start != start || hints->offset != t->activation->offset)) {
        hints = hints->next;
    }
    if (!hints) {
        hints = arena_allocate(t->arena, 1, sizeof *hints);
        hints->next = t->hints;
        hints->start = start;
        hints->offset = t->activation->offset;
        t->hints = hints;
    }
    return hints;
}

static bool is_assigned(const Loop *loop, size_t number) {
    const size_t offset = loop->activation->offset;
    return number >= offset && registers_have(&loop->assigned, number - offset);
}

static void want(Translator *t, const Loop *loop, size_t number, Type type) {
    Hints *hints = loop->hints;
    if (t->unit->version < CAUTIOUS_VERSION && !hints->wanted[number] && !hints->varies[number]) {
        hints->wanted[number] = (uint8_t)type;
        t->must_repeat = true;
    }
}

void hint_invariant(Translator *t, Ref boxed, Type type) {
    for (const Loop *loop = t->loop; loop; loop = loop->outer) {
        for (size_t i = 0; i < loop->state.count; i++) {
            if (loop->state.slots[i].boxed == boxed && !is_assigned(loop, i)) {
                want(t, loop, i, type);
            }
        }
    }
}

// Checks once what the loop would check each time round. What it does not change goes to the frame
// now, which keeps it out of every exit.
static void prepare_for_loop(Translator *t, const Loop *loop) {
    checkpoint_ensure(t);
    for (size_t i = 0; i < t->state.count; i++) {
        if (!is_live(t->activation, loop->start, i)) {
            t->state.slots[i] = (Slot){0};
            continue;
        }
        const Slot slot = i >= t->activation->offset ? *slot_at(t, i) : t->state.slots[i];
        if (loop->hints->wanted[i] && !loop->hints->varies[i] && slot.type == TYPE_ANY &&
            slot.boxed && !LLVMIsAConstantInt(slot.boxed)) {
            expect(t, slot, loop->hints->wanted[i]);
        }
    }
    for (size_t i = 0; i < t->state.count; i++) {
        if (!is_assigned(loop, i)) {
            spill(t, i);
        }
    }
    forget_shapes(t, 0);
    checkpoint_drop(t);
}

static void open_loop(Translator *t, size_t start) {
    const Activation *activation = t->activation;
    Loop *loop = arena_allocate(t->arena, 1, sizeof *loop);
    *loop = (Loop){.outer = t->loop,
                   .activation = activation,
                   .start = start,
                   .end = activation->analysis->loop_end[start],
                   .assigned = analysis_assigned_in_loop(activation->analysis, start),
                   .hints = hints_for(t, t->pc)};
    prepare_for_loop(t, loop);
    const Edge *entry = edge_here(t);
    loop->block = ir_block(t->ir);
    for (size_t i = 0; i < t->state.count; i++) {
        if (is_assigned(loop, i) && is_live(activation, start, i)) {
            const Type type = loop->hints->varies[i] ? TYPE_ANY : t->state.slots[i].type;
            Ref incoming = value_on(t, entry, i, type);
            Ref phi = new_phi(t, loop->block, incoming);
            ir_add_incoming(phi, incoming, entry->block);
            assign(t, i - activation->offset,
                   type == TYPE_ANY ? slot_any(phi) : slot_typed(type, phi));
        }
    }
    t->state.ticks = new_phi(t, loop->block, entry->state.ticks);
    ir_add_incoming(t->state.ticks, entry->state.ticks, entry->block);
    ir_enter(t->ir, entry->block);
    ir_jump(t->ir, loop->block);
    ir_enter(t->ir, loop->block);
    loop->state = state_copy(t, &t->state);
    t->loop = loop;
}

static void carry_round(Translator *t, const Loop *loop, size_t number) {
    const Slot *assumed = &loop->state.slots[number];
    const Slot *slot = slot_at(t, number);
    if (assumed->type == TYPE_ANY) {
        ir_add_incoming(assumed->boxed, slot_box(t, slot), ir_here(t->ir));
        if (slot->type != TYPE_ANY) {
            want(t, loop, number, slot->type);
        }
    } else if (slot->type == assumed->type) {
        ir_add_incoming(assumed->raw, slot->raw, ir_here(t->ir));
    } else {
        loop->hints->varies[number] = true;
        t->must_repeat = true;
    }
}

static void go_back(Translator *t, const Instruction *target) {
    const Loop *loop = t->loop;
    while (loop && (loop->activation != t->activation || loop->start != target->index)) {
        loop = loop->outer;
    }
    t->state.ticks = ir_binary_with(t->ir, LLVMSub, t->state.ticks, 1);
    check_ticks(t, target);
    if (!loop || t->unit->is_provisional) {
        leave(t, target, EXIT_PLANNED);
        return;
    }
    for (size_t i = 0; i < loop->state.count; i++) {
        if (is_assigned(loop, i) && is_live(t->activation, loop->start, i)) {
            carry_round(t, loop, i);
        }
    }
    ir_add_incoming(loop->state.ticks, t->state.ticks, ir_here(t->ir));
    ir_jump(t->ir, loop->block);
    t->reachable = false;
}

// ---- Jumps ----------------------------------------------------------------------------------

void go_to(Translator *t, Activation *activation, const Instruction *from,
           const Instruction *target) {
    Activation *const current = t->activation;
    t->activation = activation;
    if (target <= from) {
        go_back(t, target);
    } else if (target->index >= activation->end && activation->beyond) {
        ir_jump(t->ir, activation->beyond);
        t->reachable = false;
    } else if (target->index >= activation->end ||
               activation->analysis->loop_start[target->index] > from->index + 1U) {
        // Out of the unit, or into the middle of a loop.
        leave(t, target, EXIT_PLANNED);
    } else {
        add_edge(t, activation, target->index);
    }
    t->activation = current;
}

Edge *split_path(Translator *t, Ref condition) {
    Edge *other = edge_here(t);
    Block block = ir_block(t->ir);
    other->block = ir_block(t->ir);
    LLVMBuildCondBr(t->ir->builder, condition, block, other->block);
    ir_enter(t->ir, block);
    return other;
}

void take_other_path(Translator *t, const Edge *other) {
    if (t->reachable) {
        go_to(t, t->activation, t->pc, t->pc + 1);
    }
    take_up(t, other);
}

void jump_if(Translator *t, Ref condition) {
    if (!t->reachable || ir_is(condition, false)) {
        return;
    }
    const Checkpoint checkpoint = t->checkpoint;
    const Edge *other = ir_is(condition, true) ? NULL : split_path(t, condition);
    go_to(t, t->activation, t->pc, instruction_target(t->pc));
    if (other) {
        take_up(t, other);
        t->checkpoint = checkpoint;
    }
}

// ---- An activation --------------------------------------------------------------------------

static void close_loops(Translator *t, size_t index) {
    while (t->loop && t->loop->activation == t->activation && t->loop->end <= index) {
        t->loop = t->loop->outer;
    }
}

void translate_activation(Translator *t, Activation *activation) {
    Activation *const outer = t->activation;
    const Code *code = activation->analysis->code;
    activation->edges =
        arena_allocate(t->arena, activation->end - activation->first, sizeof(Edge *));
    t->activation = activation;
    for (size_t index = activation->first; index < activation->end; index++) {
        Edge *const *edges = &activation->edges[index - activation->first];
        t->pc = &code->entry[index];
        close_loops(t, index);
        if (*edges) {
            if (t->reachable) {
                add_edge(t, activation, index);
            }
            merge(t, *edges, index);
        }
        if (t->reachable && activation->analysis->loop_end[index] > 0) {
            open_loop(t, index);
        }
        if (t->reachable) {
            translate_instruction(t);
        }
    }
    if (t->reachable) {
        leave(t, &code->entry[activation->end], EXIT_PLANNED);
    }
    close_loops(t, SIZE_MAX);
    t->activation = outer;
}

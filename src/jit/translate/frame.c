// The values of registers, and when they reach the frame.
#include "jit/translate/translator.h"

Place place_in_frame(const Translator *t, size_t number) {
    return (Place){t->graph->frame, NULL, number * sizeof(Value), sizeof(Value), REGION_VOLATILE};
}

Node *value_at(Translator *t, size_t number) {
    Node **value = &t->state.values[number];
    *value = *value ? *value : ir_load(t->graph, place_in_frame(t, number));
    return *value;
}

void assign_at(Translator *t, size_t number, Node *value) {
    t->state.values[number] = value;
    registers_add(&t->state.dirty, number, 1);
}

Node *value_of(Translator *t, size_t local) {
    return value_at(t, t->activation->offset + local);
}

void assign(Translator *t, size_t local, Node *value) {
    assign_at(t, t->activation->offset + local, value);
}

// ---- Operands -------------------------------------------------------------------------------

// The code depends on a folded global's value, unless that has been seen to change.
Node *operand_k(Translator *t) {
    Instruction *pc = t->pc;
    if (pc->is_folded && !profile_rely_on_constant(t->profiles, pc)) {
        return ir_load(t->graph,
                       PLACE_OF(ir_address(t->graph, pc), Instruction, constant, REGION_VOLATILE));
    }
    return ir_bits(t->graph, pc->constant.bits);
}

Node *operand_b(Translator *t) {
    return value_of(t, t->pc->b);
}

Node *operand_c(Translator *t) {
    const Instruction *pc = t->pc;
    const bool is_constant = (pc->flags & WITH_CONSTANT) || pc->op == OP_MOVE_K;
    return is_constant || pc->op == OP_RETURN_K ? operand_k(t) : value_of(t, pc->c);
}

Node *operand_d(Translator *t) {
    return value_of(t, t->pc->d);
}

void produce(Translator *t, Node *value) {
    assign(t, t->pc->a, value);
}

void produce_as(Translator *t, Type type, Node *payload) {
    produce(t, ir_box(t->graph, type, payload));
}

// ---- The real frame -------------------------------------------------------------------------

Registers live_before(const Activation *activation, size_t index) {
    return registers_either(
        activation->outer_live,
        registers_shifted(&activation->analysis->live[index], activation->offset));
}

Registers live_across(const Activation *activation, const Instruction *call) {
    const Analysis *analysis = activation->analysis;
    Registers replaced = effect_of(call).writes;
    replaced = registers_except(replaced, analysis->always_live);
    return registers_except(live_before(activation, call->index + 1U),
                            registers_shifted(&replaced, activation->offset));
}

void flush(Translator *t, Registers registers) {
    registers = registers_both(registers, t->state.dirty);
    for (size_t number; registers_take(&registers, &number);) {
        ir_store(t->graph, place_in_frame(t, number), t->state.values[number]);
        registers_remove(&t->state.dirty, number);
        // The checkpoint may count on what the frame had there.
        drop_checkpoint(t);
    }
}

void forget(Translator *t, size_t first, size_t end) {
    for (size_t number = first; number < end; number++) {
        t->state.values[number] = NULL;
        registers_remove(&t->state.dirty, number);
    }
}

void forget_untyped(Translator *t) {
    for (size_t number = 0; number < t->activation->extent; number++) {
        const Node *value = t->state.values[number];
        if (value && !node_is_constant(value) && value->op != IR_BOX) {
            forget(t, number, number + 1);
        }
    }
}

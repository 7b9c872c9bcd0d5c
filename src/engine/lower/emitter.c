#include "engine/lower/emitter.h"

#include "engine/lower/folding.h"

static Register home_of(const Emitter *emitter, size_t depth) {
    return code_operand(emitter->code, depth);
}

static bool is_in(Operand operand, Register place) {
    return !operand.is_constant && operand.place == place;
}

static Operand operand_at(const Emitter *emitter, size_t depth) {
    return depth < emitter->settled ? operand_in(home_of(emitter, depth))
                                    : emitter->window[depth % EMITTER_WINDOW];
}

void emitter_restart(Emitter *emitter, size_t depth) {
    emitter->depth = emitter->settled = depth;
    emitter->can_redirect = false;
}

Instruction *emitter_add(Emitter *emitter, Instruction instruction) {
    VECTOR_PUSH(emitter->allocator, &emitter->instructions, instruction);
    VECTOR_PUSH(emitter->allocator, &emitter->origins, emitter->position);
    emitter->can_redirect = false;
    return &VECTOR_LAST(&emitter->instructions);
}

void emitter_move(Emitter *emitter, Register to, Operand from) {
    if (from.is_constant) {
        emitter_add(emitter, (Instruction){.op = OP_MOVE_K, .a = to, .constant = from.constant});
    } else if (from.place != to) {
        emitter_add(emitter, (Instruction){.op = OP_MOVE, .a = to, .c = from.place});
    }
}

static void bring_home(Emitter *emitter, size_t depth) {
    emitter_move(emitter, home_of(emitter, depth), operand_at(emitter, depth));
    emitter->window[depth % EMITTER_WINDOW] = operand_in(home_of(emitter, depth));
}

void emitter_settle(Emitter *emitter) {
    for (; emitter->settled < emitter->depth; emitter->settled++) {
        bring_home(emitter, emitter->settled);
    }
}

void emitter_settle_folded(Emitter *emitter, size_t count) {
    for (size_t i = emitter->settled; i + count < emitter->depth; i++) {
        if (operand_is_folded(operand_at(emitter, i))) {
            bring_home(emitter, i);
        }
    }
}

void emitter_push(Emitter *emitter, Operand operand) {
    if (emitter->depth - emitter->settled == EMITTER_WINDOW) {
        bring_home(emitter, emitter->settled);
        emitter->settled++;
    }
    emitter->window[emitter->depth++ % EMITTER_WINDOW] = operand;
}

Operand emitter_peek(const Emitter *emitter, size_t above) {
    return operand_at(emitter, emitter->depth - 1 - above);
}

Operand emitter_pop(Emitter *emitter) {
    const Operand top = emitter_peek(emitter, 0);
    emitter->depth--;
    emitter->settled = emitter->settled < emitter->depth ? emitter->settled : emitter->depth;
    return top;
}

void emitter_produce(Emitter *emitter, Instruction instruction) {
    instruction.a = home_of(emitter, emitter->depth);
    instruction.flags |= STORES_RESULT;
    emitter_push(emitter, operand_in(instruction.a));
    emitter_add(emitter, instruction);
    emitter->can_redirect = true;
}

Register emitter_pop_row(Emitter *emitter, size_t count) {
    const size_t first = emitter->depth - count;
    for (size_t i = first > emitter->settled ? first : emitter->settled; i < emitter->depth; i++) {
        bring_home(emitter, i);
    }
    emitter->depth = first;
    emitter->settled = emitter->settled < first ? emitter->settled : first;
    return home_of(emitter, first);
}

Register emitter_place(Emitter *emitter, Operand operand, size_t scratch) {
    if (!operand.is_constant) {
        return operand.place;
    }
    const Register place = home_of(emitter, emitter->code->function->max_depth + scratch);
    emitter_move(emitter, place, operand);
    return place;
}

// Has the last instruction put its result in `to`, if that result is the popped operand `value`.
static bool redirect(Emitter *emitter, Operand value, Register to) {
    if (!emitter->can_redirect || !is_in(value, VECTOR_LAST(&emitter->instructions).a) ||
        value.place < home_of(emitter, emitter->settled)) {
        return false;
    }
    VECTOR_LAST(&emitter->instructions).a = to;
    for (size_t i = emitter->settled; i < emitter->depth; i++) {
        if (is_in(operand_at(emitter, i), value.place)) {
            emitter->window[i % EMITTER_WINDOW] = operand_in(to);
        }
    }
    emitter->can_redirect = false;
    return true;
}

void emitter_transfer(Emitter *emitter, Register to, Operand from) {
    if (!redirect(emitter, from, to)) {
        emitter_move(emitter, to, from);
    }
}

void emitter_store(Emitter *emitter, Register local) {
    const Operand value = emitter_pop(emitter);
    for (size_t i = emitter->settled; i < emitter->depth; i++) {
        if (is_in(operand_at(emitter, i), local)) {
            bring_home(emitter, i);
        }
    }
    emitter_transfer(emitter, local, value);
}

void emitter_swap(Emitter *emitter) {
    Operand upper = emitter_pop(emitter);
    Operand lower = emitter_pop(emitter);
    const Register low = home_of(emitter, emitter->depth);
    const Register high = home_of(emitter, emitter->depth + 1);
    if (is_in(lower, low) && is_in(upper, high)) {
        emitter_add(emitter, (Instruction){.op = OP_EXCHANGE, .b = low, .c = high});
        upper = operand_in(low);
        lower = operand_in(high);
    } else if (is_in(upper, high)) {
        emitter_transfer(emitter, low, upper);
        upper = operand_in(low);
    } else if (is_in(lower, low) && !is_in(upper, low)) {
        emitter_transfer(emitter, high, lower);
        lower = operand_in(high);
    }
    emitter_push(emitter, upper);
    emitter_push(emitter, lower);
}

// Which value is where, and the choice of which to spill.
#include "jit/allocate/scan.h"

enum {
    // How far a value's preference is looked for, along the phis that it feeds.
    PREFERENCE_REACH = 4
};

Location location_of(const Scan *s, const Node *value) {
    if (node_is_constant(value)) {
        return (Location){IN_CONSTANT, value->number};
    }
    if (node_is_leaf(value)) {
        return in_register(value->op == IR_FRAME ? s->target->frame : s->target->vm);
    }
    const Home *home = home_of(s, value);
    return home->held_in ? in_register(home->held_in - 1) : (Location){IN_SLOT, home->slot - 1};
}

// Values whose lives do not overlap share a slot.
Location slot_of(Scan *s, const Node *value) {
    Home *home = home_of(s, value);
    if (home->slot == 0) {
        const Life *life = life_of(s, value);
        while (home->slot < s->slots.count && s->slots.items[home->slot] >= life->start) {
            home->slot++;
        }
        if (home->slot == s->slots.count) {
            VECTOR_PUSH(&s->graph->arena->allocator, &s->slots, 0);
        }
        s->slots.items[home->slot++] = life->end;
    }
    return (Location){IN_SLOT, home->slot - 1};
}

RegisterSet class_of(const Scan *s, bool is_float) {
    return s->target->allocatable & (is_float ? FLOAT_REGISTERS : ~FLOAT_REGISTERS);
}

void hold(Scan *s, int reg, Node *value) {
    s->holdings.taken |= REGISTER_BIT(reg);
    s->holdings.values[reg] = value;
    home_of(s, value)->held_in = (uint8_t)(reg + 1);
}

void release(Scan *s, const Node *value) {
    Home *home = home_of(s, value);
    if (home->held_in) {
        s->holdings.taken &= ~REGISTER_BIT(home->held_in - 1);
        home->held_in = 0;
    }
}

// ---- Spilling -------------------------------------------------------------------------------

static bool is_stored(const Scan *s, const Home *home) {
    return home->stored_in && block_dominates(home->stored_in, s->block);
}

void store(Scan *s, const Node *value) {
    Home *home = home_of(s, value);
    if (!is_stored(s, home)) {
        if (home->held_in) {
            move_now(s, slot_of(s, value), location_of(s, value));
        }
        home->stored_in = s->block;
    }
}

void evict(Scan *s, RegisterSet registers) {
    for (registers &= s->holdings.taken; registers; registers &= registers - 1) {
        const Node *value = s->holdings.values[first_of(registers)];
        store(s, value);
        release(s, value);
    }
}

void reload(Scan *s, int reg, Node *value) {
    store(s, value);
    move_now(s, in_register(reg), location_of(s, value));
    hold(s, reg, value);
}

uint32_t next_use(const Scan *s, const Node *value) {
    Life *life = life_of(s, value);
    Home *home = home_of(s, value);
    for (; life->uses && life->uses->position < s->position; life->uses = life->uses->next) {
        home->last_use = life->uses->position;
    }
    const uint32_t next = life->uses ? life->uses->position : UINT32_MAX;

    // What a loop has used already, it uses again on its next turn.
    const LoopSpan *loop = s->lives.blocks[s->block->index].loop;
    const bool comes_round =
        loop && next > loop->end && life->position < loop->start && home->last_use >= loop->start;
    return comes_round ? loop->end + 1 : next;
}

int take_register(Scan *s, RegisterSet among) {
    if (among & ~s->holdings.taken) {
        return first_of(among & ~s->holdings.taken);
    }
    int victim = first_of(among);
    uint32_t furthest = 0;
    for (; among; among &= among - 1) {
        const uint32_t use = next_use(s, s->holdings.values[first_of(among)]);
        if (use > furthest) {
            furthest = use;
            victim = first_of(among);
        }
    }
    evict(s, REGISTER_BIT(victim));
    return victim;
}

RegisterSet preference_of(const Scan *s, const Node *value) {
    for (int i = 0; i < PREFERENCE_REACH && (value = life_of(s, value)->feeds); i++) {
        if (home_of(s, value)->phi_register) {
            return REGISTER_BIT(home_of(s, value)->phi_register - 1);
        }
    }
    return 0;
}

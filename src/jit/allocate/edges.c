// Carrying values from block to block. The first edge to reach a block decides what its registers
// hold, and every later one makes the moves to match.
#include "jit/allocate/scan.h"

enum {
    // Left free on the way into a loop, for what it computes.
    WORKING_REGISTERS = 2,
    // With fewer free than this, a loop is likely to spill.
    COMFORTABLE_REGISTERS = 4
};

static int count_free(const Scan *s, bool is_float) {
    return __builtin_popcountll(class_of(s, is_float) & ~s->holdings.taken);
}

static Arrival *pack(const Scan *s, const Holdings *holdings) {
    const size_t count = (size_t)__builtin_popcountll(holdings->taken);
    Arrival *arrival = arena_allocate(s->graph->arena, 1, sizeof *arrival + count * sizeof(Node *));
    arrival->taken = holdings->taken;
    Node **value = arrival->values;
    for (RegisterSet rest = holdings->taken; rest; rest &= rest - 1) {
        *value++ = holdings->values[first_of(rest)];
    }
    return arrival;
}

static bool starts_with(const Scan *s, const Block *block, const Node *value) {
    return value->block == block ? value->op == IR_PHI : lives_has(&s->lives, block, value);
}

void arrive(Scan *s, Block *block) {
    const Arrival *arrival = s->arrivals[block->index];
    while (s->holdings.taken) {
        release(s, s->holdings.values[first_of(s->holdings.taken)]);
    }
    s->block = block;
    Node *const *value = arrival ? arrival->values : NULL;
    for (RegisterSet rest = arrival ? arrival->taken : 0; rest; rest &= rest - 1, value++) {
        if (starts_with(s, block, *value)) {
            hold(s, first_of(rest), *value);
        }
    }
}

void depart_by_branch(Scan *s) {
    Block *const *successors = s->block->successors;
    s->arrivals[successors[0]->index] = s->arrivals[successors[1]->index] = pack(s, &s->holdings);
}

// ---- The way into a loop --------------------------------------------------------------------

static bool is_used_in(const Scan *s, const LoopSpan *loop, const Node *value) {
    const Use *use = life_of(s, value)->uses;
    while (use && use->position < loop->start) {
        use = use->next;
    }
    return use && use->position <= loop->end && !loop->always_calls;
}

typedef void (*InvariantVisitor)(Scan *s, const LoopSpan *loop, Node *value);

// For each value that is live all through the loop.
static void visit_invariants(Scan *s, const LoopSpan *loop, InvariantVisitor visit) {
    const uint64_t *live = s->lives.blocks[loop->header->index].live;
    for (size_t word = 0; word <= s->lives.numbered.count / 64; word++) {
        for (uint64_t rest = live[word]; rest; rest &= rest - 1) {
            visit(s, loop, s->lives.numbered.items[word * 64 + (size_t)first_of(rest)]);
        }
    }
}

static void spill_if_idle(Scan *s, const LoopSpan *loop, Node *value) {
    if (!is_used_in(s, loop, value)) {
        store(s, value);
        release(s, value);
    }
}

static void load_if_used(Scan *s, const LoopSpan *loop, Node *value) {
    if (!home_of(s, value)->held_in && is_used_in(s, loop, value) &&
        count_free(s, value->is_float) > WORKING_REGISTERS) {
        reload(s, take_register(s, class_of(s, value->is_float)), value);
    }
}

static void store_if_crowded(Scan *s, const LoopSpan *loop, Node *value) {
    (void)loop;
    if (!home_of(s, value)->held_in || count_free(s, value->is_float) < COMFORTABLE_REGISTERS) {
        store(s, value);
    }
}

// Whatever is spilled or loaded here need not be on every turn.
static void prepare_for_loop(Scan *s, const Block *header) {
    const LoopSpan *loop = s->lives.blocks[header->index].loop;
    visit_invariants(s, loop, spill_if_idle);
    visit_invariants(s, loop, load_if_used);
    visit_invariants(s, loop, store_if_crowded);
}

// ---- Jumps ----------------------------------------------------------------------------------

// Gives the phi the first of those registers that is free, if it has none yet.
static void offer(const Scan *s, Holdings *plan, Node *phi, RegisterSet registers) {
    Home *home = home_of(s, phi);
    registers &= class_of(s, phi->is_float) & ~plan->taken;
    if (registers && !home->phi_register) {
        home->phi_register = (uint8_t)(first_of(registers) + 1);
        plan->taken |= REGISTER_BIT(first_of(registers));
        plan->values[first_of(registers)] = phi;
    }
}

// Everything stays where it is, and each phi takes over from its input if it can.
static Arrival *plan_arrival(Scan *s, const Block *target, size_t input) {
    Holdings plan = s->holdings;
    for (RegisterSet rest = plan.taken; rest; rest &= rest - 1) {
        if (!lives_has(&s->lives, target, plan.values[first_of(rest)])) {
            plan.taken &= ~REGISTER_BIT(first_of(rest));
        }
    }
    for (Node *phi = target->first; phi->op == IR_PHI; phi = phi->next) {
        const Location from = location_of(s, phi->in[input]);
        offer(s, &plan, phi, target->is_header ? 0 : preference_of(s, phi));
        offer(s, &plan, phi, from.kind == IN_REGISTER ? REGISTER_BIT(from.number) : 0);
    }
    for (Node *phi = target->first; phi->op == IR_PHI; phi = phi->next) {
        const bool is_wanted = life_of(s, phi)->uses != NULL;
        offer(s, &plan, phi, is_wanted ? ~(RegisterSet)0 : 0);
    }
    return pack(s, &plan);
}

static void conform(Scan *s, const Block *target, const Arrival *arrival, size_t input) {
    RegisterSet unwanted = s->holdings.taken;
    Node *const *value = arrival->values;
    for (RegisterSet rest = arrival->taken; rest; rest &= rest - 1, value++) {
        if ((*value)->block != target) {
            const Location from = location_of(s, *value);
            move_later(s, in_register(first_of(rest)), from);
            unwanted &= from.kind == IN_REGISTER ? ~REGISTER_BIT(from.number) : unwanted;
        }
    }
    for (; unwanted; unwanted &= unwanted - 1) {
        const Node *held = s->holdings.values[first_of(unwanted)];
        if (lives_has(&s->lives, target, held)) {
            store(s, held);
        }
    }
    for (const Node *phi = target->first; phi->op == IR_PHI; phi = phi->next) {
        const int reg = home_of(s, phi)->phi_register;
        move_later(s, reg ? in_register(reg - 1) : slot_of(s, phi), location_of(s, phi->in[input]));
    }
    move_all(s);
}

void depart_by_jump(Scan *s) {
    const Block *target = s->block->successors[0];
    const size_t input = block_phi_input(s->block);
    Arrival **arrival = &s->arrivals[target->index];
    if (!*arrival) {
        if (target->is_header) {
            prepare_for_loop(s, target);
        }
        *arrival = plan_arrival(s, target, input);
    }
    conform(s, target, *arrival, input);
}

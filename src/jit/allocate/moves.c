// Adding operations to the listing, and putting simultaneous moves in an order that works.
#include "jit/allocate/scan.h"

Operation *operation_new(const Scan *s, const Node *node, size_t inputs) {
    Operation *operation =
        arena_allocate(s->graph->arena, 1, sizeof *operation + inputs * sizeof(Location));
    operation->node = node;
    return operation;
}

void operation_add(Scan *s, Operation *operation) {
    *s->tail = operation;
    s->tail = &operation->next;
}

void move_now(Scan *s, Location to, Location from) {
    Operation *move = operation_new(s, NULL, 1);
    move->out = to;
    move->in[0] = from;
    operation_add(s, move);
}

void move_later(Scan *s, Location to, Location from) {
    if (!location_same(to, from)) {
        VECTOR_PUSH(&s->graph->arena->allocator, &s->moves, (Move){to, from});
    }
}

static bool is_still_needed(const Scan *s, Location location) {
    for (size_t i = 0; i < s->moves.count; i++) {
        if (location_same(s->moves.items[i].from, location)) {
            return true;
        }
    }
    return false;
}

// Makes each move that overwrites nothing still needed; false if there is none.
static bool move_what_can(Scan *s) {
    const size_t before = s->moves.count;
    for (size_t i = before; i-- > 0;) {
        const Move move = s->moves.items[i];
        if (!is_still_needed(s, move.to)) {
            move_now(s, move.to, move.from);
            s->moves.items[i] = s->moves.items[--s->moves.count];
        }
    }
    return s->moves.count < before;
}

// When only cycles are left, as in `a, b = b, a`, one value waits in the spare register.
static void break_cycle(Scan *s) {
    Move *move = &s->moves.items[0];
    move_now(s, in_register(s->target->spare), move->from);
    move->from = in_register(s->target->spare);
}

void move_all(Scan *s) {
    while (s->moves.count > 0) {
        if (!move_what_can(s)) {
            break_cycle(s);
        }
    }
}

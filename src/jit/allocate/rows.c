// Turning snapshots into rows of a unit's table of traps.
#include "jit/allocate/scan.h"

static void *keep(const Scan *s, const void *bytes, size_t size) {
    void *copy = arena_allocate(s->table, 1, size);
    if (!copy) {
        arena_abandon(s->graph->arena);
    }
    return memcpy(copy, bytes, size);
}

static TrapWrite locate(const Scan *s, const Write *write, const Node *input) {
    const Location from = location_of(s, input);
    const bool is_added = from.kind == IN_CONSTANT && write->kind != WRITE_REFERENCE;
    return (TrapWrite){.kind = write->kind,
                       .width = write->width,
                       .object = write->object,
                       .source = (uint8_t)from.kind,
                       .index = is_added ? 0 : (uint16_t)from.number,
                       .offset = write->offset,
                       .addend = write->addend + (is_added ? (uint64_t)from.number : 0)};
}

// Neighbouring rows often have the same writes, and then share them.
static const TrapWrite *locate_all(Scan *s, const Node *snapshot) {
    const size_t size = snapshot->count * sizeof(TrapWrite);
    if (size == 0) {
        return NULL;
    }
    (void)VECTOR_RESERVE(&s->graph->arena->allocator, &s->writes, snapshot->count);
    for (size_t i = 0; i < snapshot->count; i++) {
        s->writes.items[i] = locate(s, &snapshot->state->writes[i], snapshot->in[i]);
    }
    const Trap *last = s->last_trap;
    const bool is_same = last && last->write_count == snapshot->count &&
                         memcmp(last->writes, s->writes.items, size) == 0;
    return is_same ? last->writes : keep(s, s->writes.items, size);
}

Trap *trap_row(Scan *s, const Operation *operation) {
    const Node *node = operation->node;
    const Snapshot *state = node->snapshot->state;
    const Trap row = {.unit = s->unit,
                      .pc = state->pc,
                      .cause = node->cause,
                      .writes = locate_all(s, node->snapshot),
                      .write_count = (uint16_t)node->snapshot->count,
                      .frame = (uint16_t)state->frame,
                      .ticks = state->ticks,
                      .detail = (uint32_t)node->offset,
                      .kind = node->trap,
                      .result = node->count > 0 ? (uint8_t)operation->in[0].number : 0};
    Trap *trap = keep(s, &row, sizeof row);
    s->last_trap = row.write_count > 0 && row.kind != TRAP_BARRIER ? trap : s->last_trap;
    return trap;
}

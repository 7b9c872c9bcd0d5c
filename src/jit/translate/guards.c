// Guards, ticks, and the snapshots that take machine code back to the interpreter.
#include "jit/ir/fold.h"
#include "jit/machine/target.h"
#include "jit/translate/translator.h"

// ---- Snapshots ------------------------------------------------------------------------------

static Node *snapshot_at(const Translator *t, Instruction *pc) {
    Registers needed = registers_both(t->state.dirty, live_before(t->activation, pc->index));
    Node *snapshot = ir_snapshot(t->graph, pc, registers_count(needed));
    snapshot->state->frame = (uint32_t)t->activation->offset;
    snapshot->state->ticks = t->state.owed;
    for (size_t i = 0, number; registers_take(&needed, &number); i++) {
        snapshot->in[i] = t->state.values[number];
        snapshot->state->writes[i] =
            (Write){.width = sizeof(Value), .offset = (uint16_t)(number * sizeof(Value))};
    }
    return snapshot;
}

Node *checkpoint(Translator *t) {
    if (!t->state.checkpoint) {
        t->state.checkpoint = snapshot_at(t, t->pc);
        t->state.checkpoint_age = 0;
    }
    return t->state.checkpoint;
}

void drop_checkpoint(Translator *t) {
    t->state.checkpoint = NULL;
}

void leave(Translator *t, Instruction *pc, TrapKind why) {
    ir_exit(t->graph, why, snapshot_at(t, pc), pc);
}

// ---- Guards ---------------------------------------------------------------------------------

void guard(Translator *t, Test test) {
    if (!is_reachable(t) || fold_test(&test) == ALWAYS) {
        return;
    }
    if (!t->slow_path) {
        ir_guard(t->graph, test, TRAP_FAILED, checkpoint(t), t->pc);
        return;
    }
    Edge *failing = split_path(t, test);
    failing->block->is_cold |= is_reachable(t);
    failing->next = t->slow_path->edges;
    t->slow_path->edges = failing;
}

Node *require(Translator *t, Node *value, Type type) {
    if (value->op == IR_BOX && value->type == TYPE_WIDE && type == TYPE_INT) {
        guard(t, ir_test_with(t->graph, value->in[0], IF_FITS, 0));
        return value->in[0];
    }
    const Test test = ir_is(t->graph, value, type);
    guard(t, test);
    return test.b;
}

Node *expect(Translator *t, Node *value, Type type) {
    Node *payload = require(t, value, type);
    if (node_type(value) != type) {
        Node *typed = ir_box(t->graph, type, payload);
        for (size_t number = 0; number < t->activation->extent; number++) {
            t->state.values[number] =
                t->state.values[number] == value ? typed : t->state.values[number];
        }
    }
    return payload;
}

Node *require_other(Translator *t, Node *value, CellKind kind) {
    Node *cell = require(t, value, TYPE_OTHER);
    Node *actual = ir_load(t->graph, PLACE_OF(cell, Cell, kind, REGION_FIXED));
    guard(t, ir_test_with(t->graph, actual, IF_EQUAL, kind));
    return cell;
}

// ---- Effects --------------------------------------------------------------------------------

// The interpreter would make a cell that is newer than the checkpoint afresh, so what is stored in
// one is no effect.
void fill(Translator *t, Place place, Node *value) {
    const Node *since = t->state.checkpoint;
    if (since && (place.base->op != IR_ALLOCATE || place.base->id < since->id)) {
        drop_checkpoint(t);
    }
    ir_store(t->graph, place, value);
}

void overwrite(Translator *t, Place place, Node *value) {
    ir_barrier(t->graph, place);
    fill(t, place, value);
}

// ---- Ticks ----------------------------------------------------------------------------------

void settle_ticks(Translator *t) {
    if (t->state.owed > 0) {
        ir_spend(t->graph, t->state.owed);
        t->state.owed = 0;
        drop_checkpoint(t);
    }
}

static void check_ticks(Translator *t, uint32_t ticks, TrapKind trap, Instruction *pc) {
    ticks += t->state.owed;
    t->state.owed = 0;
    t->state.credit = TICK_MARGIN;
    ir_tick(t->graph, ticks, trap, snapshot_at(t, pc));
    drop_checkpoint(t);
}

void ensure_credit(Translator *t) {
    if (t->state.credit == 0) {
        check_ticks(t, 0, TRAP_LOW_TICKS, t->pc);
    }
}

void use_tick(Translator *t) {
    ensure_credit(t);
    t->state.credit--;
    t->state.owed++;
}

void take_tick(Translator *t, Instruction *pc) {
    check_ticks(t, 1, TRAP_TICKED, pc);
}

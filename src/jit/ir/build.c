#include "jit/ir/build.h"

#include "jit/ir/fold.h"

static Node *add(Graph *graph, Node *node) {
    if (!graph->current) {
        return node;
    }
    Node *simpler = fold(graph, node);
    return simpler == node ? graph_append(graph, node) : simpler;
}

static Node *node_with_test(Graph *graph, IrOp op, size_t count, Test test) {
    Node *node = graph_node(graph, op, count);
    node->condition = (uint8_t)test.condition;
    node->type = (uint8_t)test.type;
    node->in[0] = test.a;
    node->in[1] = test.b;
    return node;
}

static Node *node_with_place(Graph *graph, IrOp op, size_t count, Place place) {
    Node *node = graph_node(graph, op, count);
    node->in[0] = place.base;
    node->in[1] = place.index ? place.index : ir_int(graph, 0);
    node->offset = (int32_t)place.offset;
    node->width = (uint8_t)place.width;
    node->region = (uint8_t)place.region;
    return node;
}

static Node *with_trap(Node *node, TrapKind trap, Node *snapshot, const Instruction *cause) {
    node->trap = (uint8_t)trap;
    node->snapshot = snapshot;
    node->cause = cause;
    return node;
}

// ---- Values ---------------------------------------------------------------------------------

Node *ir_int(Graph *graph, int64_t number) {
    return graph_constant(graph, number);
}

Node *ir_bits(Graph *graph, uint64_t bits) {
    return graph_constant(graph, (int64_t)bits);
}

Node *ir_float(Graph *graph, double number) {
    return ir_bits(graph, value_from_float(number).bits);
}

Node *ir_address(Graph *graph, const void *address) {
    return ir_bits(graph, (uintptr_t)address);
}

Node *ir_unary(Graph *graph, IrOp op, Node *a) {
    Node *node = graph_node(graph, op, 1);
    node->in[0] = a;
    return add(graph, node);
}

Node *ir_binary(Graph *graph, IrOp op, Node *a, Node *b) {
    Node *node = graph_node(graph, op, 2);
    node->in[0] = a;
    node->in[1] = b;
    return add(graph, node);
}

Node *ir_binary_with(Graph *graph, IrOp op, Node *a, int64_t b) {
    return ir_binary(graph, op, a, ir_int(graph, b));
}

Node *ir_select(Graph *graph, Test test, Node *if_true, Node *if_false) {
    Node *node = node_with_test(graph, IR_SELECT, 4, test);
    node->in[2] = if_true;
    node->in[3] = if_false;
    return add(graph, node);
}

static Node *convert(Graph *graph, IrOp op, Type type, Node *a) {
    Node *node = graph_node(graph, op, 1);
    node->type = (uint8_t)type;
    node->is_float = op == IR_UNBOX && type == TYPE_FLOAT;
    node->in[0] = a;
    return add(graph, node);
}

Node *ir_box(Graph *graph, Type type, Node *payload) {
    return convert(graph, IR_BOX, type, payload);
}

Node *ir_unbox(Graph *graph, Type type, Node *boxed) {
    const bool is_at_hand = boxed->op == IR_BOX && boxed->type == type;
    return is_at_hand ? boxed->in[0] : convert(graph, IR_UNBOX, type, boxed);
}

Test ir_test_with(Graph *graph, Node *a, Condition condition, int64_t b) {
    return test_that(a, condition, ir_int(graph, b));
}

Test ir_is(Graph *graph, Node *boxed, Type type) {
    return (Test){IF_IS, boxed, ir_unbox(graph, type, boxed), type};
}

// ---- Memory and calls -----------------------------------------------------------------------

Node *ir_load(Graph *graph, Place place) {
    return add(graph, node_with_place(graph, IR_LOAD, 2, place));
}

void ir_store(Graph *graph, Place place, Node *value) {
    Node *node = node_with_place(graph, IR_STORE, 3, place);
    node->in[2] = value;
    add(graph, node);
}

void ir_barrier(Graph *graph, Place place) {
    add(graph, node_with_place(graph, IR_BARRIER, 2, place));
}

Node *ir_allocate(Graph *graph, Cell header, size_t size, Node *snapshot) {
    Node *node = with_trap(graph_node(graph, IR_ALLOCATE, 0), TRAP_NO_CELL, snapshot, NULL);
    memcpy(&node->number, &header, sizeof header);
    node->offset = (int32_t)size;
    return graph_append(graph, node);
}

Node *ir_call_c(Graph *graph, IrOp op, uintptr_t function, Node *const *arguments, size_t count) {
    Node *node = graph_node(graph, op, count);
    node->number = (int64_t)function;
    memcpy(node->in, arguments, count * sizeof *arguments);
    return graph_append(graph, node);
}

// ---- Control --------------------------------------------------------------------------------

Node *ir_snapshot(Graph *graph, Instruction *pc, size_t count) {
    Node *node = graph_node(graph, IR_SNAPSHOT, count);
    node->state = arena_allocate(graph->arena, 1, sizeof(Snapshot) + count * sizeof(Write));
    node->state->pc = pc;
    node->state->writes = (Write *)(node->state + 1);
    return graph_append(graph, node);
}

void ir_guard(Graph *graph, Test test, TrapKind trap, Node *snapshot, const Instruction *cause) {
    const Verdict verdict = fold_test(&test);
    if (verdict == NEVER) {
        ir_exit(graph, trap, snapshot, cause);
    } else if (verdict == SOMETIMES) {
        graph_append(graph,
                     with_trap(node_with_test(graph, IR_GUARD, 2, test), trap, snapshot, cause));
    }
}

void ir_exit(Graph *graph, TrapKind trap, Node *snapshot, const Instruction *cause) {
    Node *node = with_trap(graph_node(graph, IR_EXIT, 0), trap, snapshot, cause);
    graph_end_block(graph, node, NULL, NULL);
}

void ir_spend(Graph *graph, int64_t ticks) {
    if (ticks != 0) {
        graph_append(graph, graph_node(graph, IR_SPEND, 0))->number = ticks;
    }
}

void ir_tick(Graph *graph, int64_t ticks, TrapKind trap, Node *snapshot) {
    Node *node = with_trap(graph_node(graph, IR_TICK, 0), trap, snapshot, NULL);
    graph_append(graph, node)->number = ticks;
}

void ir_jump(Graph *graph, Block *target) {
    graph_end_block(graph, graph_node(graph, IR_JUMP, 0), target, NULL);
}

void ir_join(Graph *graph, Block *const *blocks, size_t count) {
    Block *joined = count == 0 ? NULL : count == 1 ? blocks[0] : graph_block(graph, count);
    for (size_t i = 0; i < count && count > 1; i++) {
        graph->current = blocks[i];
        ir_jump(graph, joined);
    }
    graph->current = joined;
}

Block *ir_branch(Graph *graph, Test test) {
    Block *before = graph->current;
    const Verdict verdict = before ? fold_test(&test) : ALWAYS;
    if (verdict != SOMETIMES) {
        graph->current = verdict == ALWAYS ? before : NULL;
        return verdict == ALWAYS ? NULL : before;
    }
    Block *if_true = graph_block(graph, 1);
    Block *if_false = graph_block(graph, 1);
    graph_end_block(graph, node_with_test(graph, IR_BRANCH, 2, test), if_true, if_false);
    graph->current = if_true;
    return if_false;
}

void ir_finish(Graph *graph, IrOp op, Node *a) {
    Node *node = graph_node(graph, op, 1);
    node->in[0] = a;
    graph_end_block(graph, node, NULL, NULL);
}

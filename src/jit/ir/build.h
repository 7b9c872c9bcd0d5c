// Adding operations to a graph's current block. Each is folded as it is made, so the node that
// comes back may be a constant or an older one. Where control cannot reach, nothing is added.
#ifndef GVM_JIT_IR_BUILD_H
#define GVM_JIT_IR_BUILD_H

#include "jit/ir/ir.h"
#include "runtime/object.h"

typedef struct Test {
    Condition condition;
    Node *a;
    Node *b;
    Type type; // For IF_IS.
} Test;

// `width` bytes at base + index * width + offset. The index may be NULL.
typedef struct Place {
    Node *base;
    Node *index;
    size_t offset;
    size_t width;
    Region region;
} Place;

// A member of the struct that `pointer` points to.
#define PLACE_OF(pointer, Struct, member, in_region)                                               \
    ((Place){pointer, NULL, offsetof(Struct, member), sizeof(((Struct *)0)->member), in_region})

static inline Place place_of_shape(Node *object) {
    return PLACE_OF(object, Object, shape, REGION_SHAPE);
}

static inline Test test_that(Node *a, Condition condition, Node *b) {
    return (Test){condition, a, b, TYPE_ANY};
}

static inline Test test_negated(Test test) {
    test.condition = condition_negated(test.condition);
    return test;
}

// The test that a node makes.
static inline Test test_of(const Node *node) {
    return (Test){(Condition)node->condition, node->in[0], node->in[1], (Type)node->type};
}

// ---- Values ---------------------------------------------------------------------------------

Node *ir_int(Graph *graph, int64_t number);
Node *ir_bits(Graph *graph, uint64_t bits);
Node *ir_float(Graph *graph, double number);
Node *ir_address(Graph *graph, const void *address);

Node *ir_unary(Graph *graph, IrOp op, Node *a);
Node *ir_binary(Graph *graph, IrOp op, Node *a, Node *b);
Node *ir_binary_with(Graph *graph, IrOp op, Node *a, int64_t b);
Node *ir_select(Graph *graph, Test test, Node *if_true, Node *if_false);

Node *ir_box(Graph *graph, Type type, Node *payload);
Node *ir_unbox(Graph *graph, Type type, Node *boxed);

Test ir_test_with(Graph *graph, Node *a, Condition condition, int64_t b);
Test ir_is(Graph *graph, Node *boxed, Type type);

// ---- Memory and calls -----------------------------------------------------------------------

Node *ir_load(Graph *graph, Place place);
void ir_store(Graph *graph, Place place, Node *value);
void ir_barrier(Graph *graph, Place place);

// Stores must fill the cell before anything else can trap.
Node *ir_allocate(Graph *graph, Cell header, size_t size, Node *snapshot);

// An IR_CALL_PURE or IR_CALL_VM. Each argument is passed as a double if the result is one.
Node *ir_call_c(Graph *graph, IrOp op, uintptr_t function, Node *const *arguments, size_t count);

// ---- Control --------------------------------------------------------------------------------

// Its inputs and writes are for the caller to set.
Node *ir_snapshot(Graph *graph, Instruction *pc, size_t count);

// A guard that cannot hold ends the block.
void ir_guard(Graph *graph, Test test, TrapKind trap, Node *snapshot, const Instruction *cause);
void ir_exit(Graph *graph, TrapKind trap, Node *snapshot, const Instruction *cause);

void ir_spend(Graph *graph, int64_t ticks);
void ir_tick(Graph *graph, int64_t ticks, TrapKind trap, Node *snapshot);

void ir_jump(Graph *graph, Block *target);

// Goes on from all of those blocks, which have not been ended.
void ir_join(Graph *graph, Block *const *blocks, size_t count);

// Goes on where the test holds, and gives the block for where it does not. Either may be NULL.
Block *ir_branch(Graph *graph, Test test);

// An IR_RETURN or IR_TAIL_CALL.
void ir_finish(Graph *graph, IrOp op, Node *a);

#endif

// Spells out what depends on how values and the heap are laid out, so that no back end need know.
#include "jit/ir/rewrite.h"
#include "jit/optimise/optimise.h"
#include "runtime/vm.h"

static Node *add_bits(Graph *graph, Node *a, uint64_t bits) {
    return ir_binary(graph, IR_ADD, a, ir_bits(graph, bits));
}

// ---- Boxes ----------------------------------------------------------------------------------

// A box is made where it is used, as one made earlier would hold a register meanwhile, and often
// for a path that is not taken.
static void box_here(Graph *graph, Node **input) {
    if ((*input)->op == IR_BOX) {
        *input = add_bits(graph, node_resolved((*input)->in[0]), type_bias((Type)(*input)->type));
    }
}

static void box_inputs(Graph *graph, Node *node) {
    for (size_t i = 0; i < node->count; i++) {
        box_here(graph, &node->in[i]);
    }
    if (node->op == IR_JUMP) {
        const size_t input = block_phi_input(node->block);
        for (Node *phi = node->block->successors[0]->first; phi->op == IR_PHI; phi = phi->next) {
            box_here(graph, &phi->in[input]);
        }
    }
}

// A float that has just been loaded may as well be loaded into a float register.
static Node *lower_unbox(Graph *graph, const Node *unbox) {
    Node *boxed = unbox->in[0];
    if (unbox->type != TYPE_FLOAT) {
        return add_bits(graph, boxed, 0 - type_bias((Type)unbox->type));
    }
    boxed->is_float |= boxed->op == IR_LOAD && boxed->block == unbox->block;
    return boxed->is_float ? boxed : ir_unary(graph, IR_AS_FLOAT, boxed);
}

// Unboxing a value of another type gives a NaN, or a payload that is too large.
static Test lower_type_test(Graph *graph, Type type, Node *boxed, Node *payload) {
    switch (type) {
    case TYPE_INT:
        return test_that(boxed, IF_NOT_BELOW, ir_bits(graph, SMALL_INT_FLOOR));
    case TYPE_FLOAT:
        return test_that(payload, IF_ORDERED, payload);
    default:
        return test_that(payload, IF_BELOW, ir_bits(graph, type == TYPE_BOOL ? 2 : TAG_BITS(1)));
    }
}

static void lower_test(Graph *graph, Node *node) {
    if (node->condition == IF_IS || node->condition == IF_IS_NOT) {
        const Test test = lower_type_test(graph, (Type)node->type, node->in[0], node->in[1]);
        node->condition = (uint8_t)(test.condition ^ (node->condition == IF_IS_NOT));
        node->type = TYPE_ANY;
        node->in[0] = test.a;
        node->in[1] = test.b;
    }
}

// ---- The heap -------------------------------------------------------------------------------

// As vm_take_cell().
static Node *lower_allocation(Graph *graph, const Node *allocation) {
    Place list = PLACE_OF(graph->vm, gvm_vm, heap.free[0], REGION_VOLATILE);
    list.offset += heap_size_class((size_t)allocation->offset) * sizeof(FreeCell *);
    Node *cell = ir_load(graph, list);
    ir_guard(graph, ir_test_with(graph, cell, IF_UNEQUAL, 0), TRAP_NO_CELL, allocation->snapshot,
             NULL);
    graph->current->last->offset = allocation->offset;
    ir_store(graph, list, ir_load(graph, PLACE_OF(cell, FreeCell, next, REGION_VOLATILE)));

    Node *epoch = ir_load(graph, PLACE_OF(graph->vm, gvm_vm, collector.epoch, REGION_VOLATILE));
    Node *mark = ir_binary_with(graph, IR_SHL, epoch, 8 * offsetof(Cell, mark));
    ir_store(graph, (Place){cell, NULL, 0, sizeof(Cell), REGION_VOLATILE},
             ir_binary_with(graph, IR_OR, mark, allocation->number));
    return cell;
}

// The trap works out the address from the two writes: see mark_old_value() in jit/traps.c.
static void lower_barrier(Graph *graph, const Node *barrier) {
    Node *address = ir_snapshot(graph, NULL, 2);
    address->in[0] = barrier->in[0];
    address->in[1] = barrier->in[1];
    address->state->writes[0].addend = (uint64_t)(int64_t)barrier->offset;
    Node *marking = ir_load(graph, PLACE_OF(graph->vm, gvm_vm, collector.marking, REGION_VOLATILE));
    ir_guard(graph, ir_test_with(graph, marking, IF_EQUAL, 0), TRAP_BARRIER, address, NULL);
}

// ---- Nodes ----------------------------------------------------------------------------------

static Node *visit(void *pass, Node *node) {
    Graph *graph = pass;
    box_inputs(graph, node);
    switch ((IrOp)node->op) {
    case IR_BOX:
        return NULL;
    case IR_UNBOX:
        return lower_unbox(graph, node);
    case IR_ALLOCATE:
        return lower_allocation(graph, node);
    case IR_BARRIER:
        lower_barrier(graph, node);
        return NULL;
    default:
        if (node_is(node, TESTS)) {
            lower_test(graph, node);
        }
        return node;
    }
}

static bool uses(const Node *user, const Node *value) {
    size_t i = 0;
    while (i < user->count && user->in[i] != value) {
        i++;
    }
    return i < user->count;
}

// The test for an int needs only the box. Unboxing after it can reuse the box's register.
static void unbox_after_tests(Block *block) {
    for (Node **link = &block->first; (*link)->next; link = &(*link)->next) {
        Node *unbox = *link;
        Node *guard = unbox->next->op == IR_SNAPSHOT ? unbox->next->next : unbox->next;
        if (unbox->op == IR_UNBOX && guard->op == IR_GUARD && guard->condition == IF_IS &&
            guard->in[1] == unbox->in[0] && unbox->type == TYPE_INT && !uses(unbox->next, unbox)) {
            *link = unbox->next;
            unbox->next = guard->next;
            guard->next = unbox;
        }
    }
}

void lower(Graph *graph) {
    for (size_t i = 0; i < graph->blocks.count; i++) {
        unbox_after_tests(graph->blocks.items[i]);
    }
    graph_rewrite(graph, &(Rewriter){NULL, visit}, graph);
}

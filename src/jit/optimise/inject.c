// Most guards never fail, so nothing would show that their snapshots are wrong. This makes them.
#include "jit/ir/rewrite.h"
#include "jit/optimise/optimise.h"

typedef struct Injector {
    Graph *graph;
    Place counter;
} Injector;

static Node *visit(void *pass, Node *node) {
    const Injector *injector = pass;
    Graph *graph = injector->graph;
    if (node->op == IR_GUARD && node->trap == TRAP_FAILED) {
        Node *left = ir_binary_with(graph, IR_SUB, ir_load(graph, injector->counter), 1);
        ir_store(graph, injector->counter, left);
        ir_guard(graph, ir_test_with(graph, left, IF_UNEQUAL, 0), TRAP_INJECTED, node->snapshot,
                 node->cause);
    }
    return node;
}

void inject_failures(Graph *graph, uint32_t *counter) {
    Injector injector = {graph,
                         {ir_address(graph, counter), NULL, 0, sizeof *counter, REGION_VOLATILE}};
    graph_rewrite(graph, &(Rewriter){NULL, visit}, &injector);
}

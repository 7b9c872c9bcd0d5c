// Range analysis. Each int gets an interval from its operation, and narrower ones below the tests
// of it. In `for (i = 0; i < a.length; i++) a[i]`:
//
//     v1 = phi 0, v3          it only grows, so it is at least 0
//     branch v1 < v2          and below here it is less than the length,
//     guard v1 <u v2          so this holds,
//     v3 = add v1, 1
//     guard v3 fits           and so does this
#include "jit/ir/rewrite.h"
#include "jit/optimise/division.h"
#include "jit/optimise/facts.h"
#include "jit/optimise/optimise.h"

enum {
    // How far back from a loop's latch the way to its phi is followed.
    TREND_DEPTH = 4,
    // Older bounds on a value are overlooked, which keeps the time linear.
    SEARCH_LENGTH = 16,
    // No sequence or string is longer.
    MAX_LENGTH = 1 << 30
};

// What is known of a value wherever a block dominates.
typedef struct Bound {
    struct Bound *next;
    const Block *block;
    Interval interval;
    const Node *limit; // The value is less than this one; or NULL.
} Bound;

typedef struct Ranges {
    Graph *graph;
    Bound **bounds; // By id, the latest first.
    size_t count;
} Ranges;

static const Bound *first_bound(const Ranges *r, const Node *node) {
    return node->id < r->count ? r->bounds[node->id] : NULL;
}

static Interval range_in(const Ranges *r, const Block *block, const Node *node) {
    if (node_is_constant(node)) {
        return (Interval){node->number, node->number};
    }
    const Bound *bound = first_bound(r, node);
    for (size_t i = 0; bound && i < SEARCH_LENGTH; bound = bound->next, i++) {
        if (block_dominates(bound->block, block)) {
            return bound->interval;
        }
    }
    return INTERVAL_ALL;
}

static Interval range_of(const Ranges *r, const Node *node) {
    return range_in(r, r->graph->current, node);
}

static void narrow(const Ranges *r, const Node *node, Interval interval, const Node *limit) {
    const Interval before = range_of(r, node);
    if (node->id < r->count && !node_is_constant(node) &&
        (limit || !interval_is_within(before, interval))) {
        Bound *bound = arena_allocate(r->graph->arena, 1, sizeof *bound);
        *bound = (Bound){r->bounds[node->id], r->graph->current, interval_common(before, interval),
                         limit};
        r->bounds[node->id] = bound;
    }
}

// ---- Tests ----------------------------------------------------------------------------------

// `a + gap <= b`, where the gap is 0 or 1.
static void assume_order(const Ranges *r, const Node *a, int gap, const Node *b) {
    const int64_t low = range_of(r, a).low;
    const int64_t high = range_of(r, b).high;
    if (low < INT64_MAX && high > INT64_MIN) {
        narrow(r, a, (Interval){INT64_MIN, high - gap}, gap ? b : NULL);
        narrow(r, b, (Interval){low + gap, INT64_MAX}, NULL);
    }
}

static void assume(const Ranges *r, Test test) {
    switch (test.condition) {
    case IF_EQUAL:
        narrow(r, test.a, range_of(r, test.b), NULL);
        break;
    case IF_LESS:
    case IF_NOT_GREATER:
        assume_order(r, test.a, test.condition == IF_LESS, test.b);
        break;
    case IF_GREATER:
    case IF_NOT_LESS:
        assume_order(r, test.b, test.condition == IF_GREATER, test.a);
        break;
    case IF_BELOW:
        if (range_of(r, test.b).low >= 0) {
            narrow(r, test.a, (Interval){0, INT64_MAX}, NULL);
            assume_order(r, test.a, 1, test.b);
        }
        break;
    case IF_FITS:
        narrow(r, test.a, INTERVAL_SMALL, NULL);
        break;
    case IF_IS:
        narrow(r, test.b, test.type == TYPE_INT ? INTERVAL_SMALL : INTERVAL_ALL, NULL);
        break;
    default:
        break;
    }
}

static Verdict judge_less(const Ranges *r, const Node *a, const Node *b) {
    const Bound *bound = first_bound(r, a);
    for (size_t i = 0; bound && i < SEARCH_LENGTH; bound = bound->next, i++) {
        if (bound->limit == b && block_dominates(bound->block, r->graph->current)) {
            return ALWAYS;
        }
    }
    const Interval left = range_of(r, a);
    const Interval right = range_of(r, b);
    return left.high < right.low ? ALWAYS : left.low >= right.high ? NEVER : SOMETIMES;
}

static Verdict always_if(bool is_proved) {
    return is_proved ? ALWAYS : SOMETIMES;
}

// For the first condition of each pair.
static Verdict judge_plainly(const Ranges *r, Condition condition, const Node *a, const Node *b) {
    const Interval left = range_of(r, a);
    const Interval right = range_of(r, b);
    switch (condition) {
    case IF_EQUAL:
        return a == b ? ALWAYS
                      : verdict_negated(always_if(left.high < right.low || right.high < left.low));
    case IF_LESS:
        return judge_less(r, a, b);
    case IF_GREATER:
        return judge_less(r, b, a);
    case IF_BELOW:
        return left.low >= 0 && right.low >= 0 ? judge_less(r, a, b) : SOMETIMES;
    case IF_ABOVE:
        return left.low >= 0 && right.low >= 0 ? judge_less(r, b, a) : SOMETIMES;
    case IF_FITS:
        return always_if(interval_is_within(left, INTERVAL_SMALL));
    case IF_PRODUCT_FITS:
        return always_if(interval_is_within(interval_after(IR_MUL, left, right), INTERVAL_SMALL));
    default:
        return SOMETIMES;
    }
}

static Verdict judge(const Ranges *r, Test test) {
    const Condition plain = (Condition)(test.condition & ~1U);
    const Verdict verdict = judge_plainly(r, plain, test.a, test.b);
    return plain == test.condition ? verdict : verdict_negated(verdict);
}

// ---- Phis -----------------------------------------------------------------------------------

// How much more than the phi a value further on in its loop may be.
static Interval trend(const Ranges *r, const Node *phi, Node *value, int depth) {
    value = node_resolved(value);
    if (value == phi || depth == 0) {
        return value == phi ? (Interval){0, 0} : INTERVAL_ALL;
    }
    if (value->op == IR_ADD || value->op == IR_SUB) {
        return interval_after((IrOp)value->op, trend(r, phi, value->in[0], depth - 1),
                              range_of(r, node_resolved(value->in[1])));
    }
    if (value->op == IR_PHI && value->count == 2 && !value->block->is_header) {
        return interval_union(trend(r, phi, value->in[0], depth - 1),
                              trend(r, phi, value->in[1], depth - 1));
    }
    return INTERVAL_ALL;
}

static Interval range_of_operation(const Ranges *r, const Node *node);

// What comes round has not been looked at yet, but its last operation says something.
static Interval range_round_loop(const Ranges *r, const Node *phi, Interval first) {
    const Interval step = trend(r, phi, phi->in[1], TREND_DEPTH);
    if (interval_is_within(step, INTERVAL_SMALL)) {
        return (Interval){step.low >= 0 ? first.low : INT64_MIN,
                          step.high <= 0 ? first.high : INT64_MAX};
    }
    return interval_union(first, range_of_operation(r, phi->in[1]));
}

static Interval range_of_phi(const Ranges *r, const Node *phi) {
    Block *const *before = phi->block->predecessors;
    Interval range = range_in(r, before[0], phi->in[0]);
    if (phi->block->is_header) {
        range = range_round_loop(r, phi, range);
    }
    for (size_t i = 1; i < phi->count && !phi->block->is_header; i++) {
        range = interval_union(range, range_in(r, before[i], phi->in[i]));
    }
    return interval_common(INTERVAL_SMALL, range);
}

// ---- Nodes ----------------------------------------------------------------------------------

static Interval range_of_operation(const Ranges *r, const Node *node) {
    switch ((IrOp)node->op) {
    case IR_CONSTANT:
        return range_of(r, node);
    case IR_WRAP:
        return INTERVAL_INT32;
    case IR_SELECT:
        return interval_union(range_of(r, node->in[2]), range_of(r, node->in[3]));
    case IR_LOAD:
        return node->width == sizeof(int64_t)  ? INTERVAL_ALL
               : node->region == REGION_LENGTH ? (Interval){0, MAX_LENGTH}
                                               : (Interval){0, (INT64_C(1) << 8 * node->width) - 1};
    default:
        return node->op >= IR_ADD && node->op <= IR_SAR
                   ? interval_after((IrOp)node->op, range_of(r, node->in[0]),
                                    range_of(r, node->in[1]))
                   : INTERVAL_ALL;
    }
}

// A node with the same low 32 bits, which is at hand sooner. Boxing an int leaves those alone, but
// a boxed form is worth using only if it has just been loaded, and will not be needed again.
static Node *low_half(Node *node) {
    const bool is_loaded = node->op == IR_UNBOX && node->type == TYPE_INT &&
                           node->in[0]->op == IR_LOAD && node->in[0]->region != REGION_VOLATILE;
    return node->op == IR_WRAP || is_loaded ? node->in[0] : node;
}

static Node *find_cheaper_wrap(const Ranges *r, Node *wrap) {
    Node *whole = wrap->in[0];
    if (interval_is_within(range_of(r, whole), INTERVAL_INT32)) {
        return whole;
    }
    if (whole->op == IR_ADD || whole->op == IR_SUB || whole->op == IR_MUL) {
        Node *a = whole->block == whole->in[0]->block ? low_half(whole->in[0]) : whole->in[0];
        Node *b = whole->block == whole->in[1]->block ? low_half(whole->in[1]) : whole->in[1];
        if (a != whole->in[0] || b != whole->in[1]) {
            wrap->in[0] = ir_binary(r->graph, (IrOp)whole->op, a, b);
        }
    }
    return wrap;
}

static Node *find_cheaper(const Ranges *r, Node *node) {
    if (node->op == IR_WRAP) {
        return find_cheaper_wrap(r, node);
    }
    if (node->op == IR_DIV || node->op == IR_MOD) {
        return divide_by_constant(r->graph, node, range_of(r, node->in[0]));
    }
    return node_is(node, TESTS) ? rewrite_decided(node, judge(r, test_of(node))) : node;
}

// The translator tests that a product fits just before it multiplies.
static bool is_tested_product(const Node *node, const Node *before) {
    return node->op == IR_MUL && before && node_proves_test(before) &&
           before->condition == IF_PRODUCT_FITS && before->in[0] == node->in[0] &&
           before->in[1] == node->in[1];
}

static Node *visit(void *pass, Node *node) {
    const Ranges *r = pass;
    Interval range = range_of_operation(r, node);
    if (is_tested_product(node, r->graph->current->last)) {
        range = interval_common(INTERVAL_SMALL, range);
    }
    Node *cheaper = find_cheaper(r, node);
    if (cheaper && node_proves_test(cheaper)) {
        assume(r, test_of(cheaper));
    } else if (cheaper && node_is(node, GIVES_VALUE)) {
        narrow(r, cheaper, range, NULL);
    }
    return cheaper;
}

static void enter(void *pass, Block *block) {
    const Ranges *r = pass;
    Test test;
    for (const Node *phi = block->first; phi; phi = phi->next) {
        if (phi->type == TYPE_INT) {
            narrow(r, phi, range_of_phi(r, phi), NULL);
        }
    }
    if (block_entry_test(block, &test)) {
        assume(r, test);
    }
}

void narrow_ranges(Graph *graph) {
    // There is room for the nodes that replace divisions, too.
    Ranges ranges = {.graph = graph, .count = graph->node_count + graph->node_count / 4};
    ranges.bounds = arena_allocate(graph->arena, ranges.count, sizeof(Bound *));
    graph_rewrite(graph, &(Rewriter){enter, visit}, &ranges);
}

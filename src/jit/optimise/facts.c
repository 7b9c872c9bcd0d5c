#include "jit/optimise/facts.h"

enum {
    // Older facts about a value are overlooked, which keeps the time linear.
    SEARCH_LENGTH = 24
};

struct Fact {
    Fact *next;
    const Block *block;
    Test test;
};

Facts facts_new(Graph *graph) {
    return (Facts){graph, graph_node_table(graph, sizeof(Fact *)), graph->node_count};
}

void facts_add(Facts *facts, Test test) {
    if (test.a->id < facts->count) {
        Fact *fact = arena_allocate(facts->graph->arena, 1, sizeof *fact);
        *fact = (Fact){facts->by_node[test.a->id], facts->graph->current, test};
        facts->by_node[test.a->id] = fact;
    }
}

static const Fact *first_fact(const Facts *facts, const Node *node) {
    return node->id < facts->count ? facts->by_node[node->id] : NULL;
}

// What one test of a value, which holds, says about another.
static Verdict implication(Test known, Test asked) {
    const bool is_same_kind = (known.condition | 1) == (asked.condition | 1);
    const bool is_same_subject =
        (known.condition | 1) == IF_IS_NOT ? known.type == asked.type : known.b == asked.b;
    if (!is_same_kind) {
        return SOMETIMES;
    }
    if (is_same_subject) {
        return verdict_of(known.condition == asked.condition);
    }
    // A value has only one type, and equals only one constant.
    const bool excludes =
        known.condition == IF_IS ||
        (known.condition == IF_EQUAL && node_is_constant(known.b) && node_is_constant(asked.b));
    return excludes ? verdict_of(known.condition != asked.condition) : SOMETIMES;
}

Verdict facts_judge(const Facts *facts, Test test) {
    const Fact *fact = first_fact(facts, test.a);
    for (size_t i = 0; fact && i < SEARCH_LENGTH; fact = fact->next, i++) {
        const Verdict verdict = implication(fact->test, test);
        if (verdict != SOMETIMES && block_dominates(fact->block, facts->graph->current)) {
            return verdict;
        }
    }
    return SOMETIMES;
}

Type facts_type(const Facts *facts, const Node *boxed) {
    const Fact *fact = first_fact(facts, boxed);
    for (size_t i = 0; fact && i < SEARCH_LENGTH; fact = fact->next, i++) {
        if (fact->test.condition == IF_IS && block_dominates(fact->block, facts->graph->current)) {
            return fact->test.type;
        }
    }
    return node_type(boxed);
}

bool block_entry_test(const Block *block, Test *test) {
    const Block *before = block->predecessor_count == 1 ? block->predecessors[0] : NULL;
    if (!before || before->last->op != IR_BRANCH) {
        return false;
    }
    *test = test_of(before->last);
    *test = before->successors[0] == block ? *test : test_negated(*test);
    return true;
}

// Dividing n by d is multiplying by m = 2^k / d, rounded up, and dropping k bits. That overshoots
// by less than n / 2^k, which changes no quotient so long as it is under 1 / d. A k that is 62 more
// than d's count of bits therefore serves for any n within 2^62 of 0, and keeps m below 2^63.
#include "jit/optimise/division.h"

#include "jit/ir/build.h"

enum {
    DIVIDEND_BITS = 62
};

// By long division, a bit at a time.
static int64_t multiplier_for(uint64_t divisor, int k) {
    uint64_t quotient = 0;
    uint64_t rest = 1;
    for (int i = 0; i < k; i++) {
        rest *= 2;
        quotient = 2 * quotient + (rest >= divisor);
        rest -= rest >= divisor ? divisor : 0;
    }
    return (int64_t)quotient + 1;
}

// Both ways round down, so each corrects a negative dividend, which must round toward zero.
static Node *quotient_of(Graph *graph, Node *dividend, int64_t divisor, bool may_be_negative) {
    const int bits = 64 - __builtin_clzll((uint64_t)divisor);
    Node *sign = may_be_negative ? ir_binary_with(graph, IR_SAR, dividend, 63) : ir_int(graph, 0);
    if ((divisor & (divisor - 1)) == 0) {
        Node *nudge = ir_binary_with(graph, IR_AND, sign, divisor - 1);
        return ir_binary_with(graph, IR_SAR, ir_binary(graph, IR_ADD, dividend, nudge), bits - 1);
    }
    const int k = DIVIDEND_BITS + bits;
    Node *high = ir_binary_with(graph, IR_MUL_HIGH, dividend, multiplier_for((uint64_t)divisor, k));
    return ir_binary(graph, IR_SUB, ir_binary_with(graph, IR_SAR, high, k - 64), sign);
}

Node *divide_by_constant(Graph *graph, Node *node, Interval dividend) {
    const int64_t limit = (INT64_C(1) << DIVIDEND_BITS) - 1;
    const int64_t divisor = node->in[1]->number;
    Node *a = node->in[0];
    if (!node_is_constant(node->in[1]) || divisor <= 0) {
        return node;
    }
    const bool is_power_of_two = (divisor & (divisor - 1)) == 0;
    if (!is_power_of_two && !interval_is_within(dividend, (Interval){-limit, limit})) {
        return node;
    }
    if (node->op == IR_MOD && is_power_of_two && dividend.low >= 0) {
        return ir_binary_with(graph, IR_AND, a, divisor - 1);
    }
    Node *quotient = quotient_of(graph, a, divisor, dividend.low < 0);
    return node->op == IR_DIV
               ? quotient
               : ir_binary(graph, IR_SUB, a, ir_binary_with(graph, IR_MUL, quotient, divisor));
}

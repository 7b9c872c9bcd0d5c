#include "jit/optimise/interval.h"

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t greatest(int64_t a, int64_t b) {
    return a > b ? a : b;
}

Interval interval_union(Interval a, Interval b) {
    return (Interval){least(a.low, b.low), greatest(a.high, b.high)};
}

Interval interval_common(Interval a, Interval b) {
    const Interval common = {greatest(a.low, b.low), least(a.high, b.high)};
    return common.low <= common.high ? common : a;
}

static Interval sum(Interval a, Interval b) {
    Interval result;
    return __builtin_add_overflow(a.low, b.low, &result.low) ||
                   __builtin_add_overflow(a.high, b.high, &result.high)
               ? INTERVAL_ALL
               : result;
}

static Interval difference(Interval a, Interval b) {
    Interval result;
    return __builtin_sub_overflow(a.low, b.high, &result.low) ||
                   __builtin_sub_overflow(a.high, b.low, &result.high)
               ? INTERVAL_ALL
               : result;
}

static Interval product(Interval a, Interval b) {
    Interval result = {INT64_MAX, INT64_MIN};
    for (int corner = 0; corner < 4; corner++) {
        int64_t number;
        if (__builtin_mul_overflow(corner & 1 ? a.low : a.high, corner & 2 ? b.low : b.high,
                                   &number)) {
            return INTERVAL_ALL;
        }
        result = interval_union(result, (Interval){number, number});
    }
    return result;
}

static Interval quotient(Interval a, Interval b) {
    if (b.low > 0) {
        return (Interval){a.low / (a.low < 0 ? b.low : b.high),
                          a.high / (a.high < 0 ? b.high : b.low)};
    }
    return interval_union(a, difference((Interval){0, 0}, a));
}

// It has the sign of the dividend, and is nearer to 0 than the divisor.
static Interval rest(Interval a, Interval b) {
    const int64_t limit =
        b.low == INT64_MIN ? INT64_MAX : greatest(greatest(b.high, -b.low) - 1, 0);
    return (Interval){greatest(least(a.low, 0), -limit), least(greatest(a.high, 0), limit)};
}

// No bit is set above the highest that either operand may have, apart from the sign's.
static Interval bitwise(IrOp op, Interval a, Interval b) {
    if (op == IR_AND && (a.low >= 0 || b.low >= 0)) {
        return (Interval){0,
                          least(a.low >= 0 ? a.high : INT64_MAX, b.low >= 0 ? b.high : INT64_MAX)};
    }
    const Interval both = interval_union(a, b);
    const uint64_t magnitude = (uint64_t)greatest(both.high, ~both.low);
    const int64_t mask = (int64_t)(UINT64_MAX >> __builtin_clzll(magnitude | 1));
    return (Interval){both.low >= 0 ? 0 : ~mask, mask};
}

static Interval shifted(IrOp op, Interval a, Interval count) {
    count = interval_is_within(count, (Interval){0, 63}) ? count : (Interval){0, 63};
    if (op == IR_SHL) {
        return count.high == 63
                   ? INTERVAL_ALL
                   : product(a, (Interval){INT64_C(1) << count.low, INT64_C(1) << count.high});
    }
    if (op == IR_SHR && a.low < 0) {
        return count.low == 0 ? INTERVAL_ALL : (Interval){0, (int64_t)(UINT64_MAX >> count.low)};
    }
    return (Interval){a.low >> (a.low < 0 ? count.low : count.high),
                      a.high >> (a.high < 0 ? count.high : count.low)};
}

Interval interval_after(IrOp op, Interval a, Interval b) {
    switch (op) {
    case IR_ADD:
        return sum(a, b);
    case IR_SUB:
        return difference(a, b);
    case IR_MUL:
        return product(a, b);
    case IR_DIV:
        return quotient(a, b);
    case IR_MOD:
        return rest(a, b);
    case IR_AND:
    case IR_OR:
    case IR_XOR:
        return bitwise(op, a, b);
    case IR_SHL:
    case IR_SHR:
    case IR_SAR:
        return shifted(op, a, b);
    default:
        return INTERVAL_ALL;
    }
}

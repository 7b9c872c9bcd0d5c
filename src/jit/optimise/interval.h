// Arithmetic on intervals of 64-bit ints. An operation that might wrap gives all of them.
#ifndef GVM_JIT_OPTIMISE_INTERVAL_H
#define GVM_JIT_OPTIMISE_INTERVAL_H

#include "jit/ir/ir.h"

typedef struct Interval {
    int64_t low;
    int64_t high; // Included.
} Interval;

#define INTERVAL_ALL   ((Interval){INT64_MIN, INT64_MAX})
#define INTERVAL_INT32 ((Interval){INT32_MIN, INT32_MAX})
#define INTERVAL_SMALL ((Interval){(int64_t)SMALL_INT_BIAS, -(int64_t)SMALL_INT_BIAS - 1})

static inline bool interval_is_within(Interval inner, Interval outer) {
    return inner.low >= outer.low && inner.high <= outer.high;
}

Interval interval_union(Interval a, Interval b);

// Just `a` if they have nothing in common, as happens in code that never runs.
Interval interval_common(Interval a, Interval b);

// What a binary operation on ints may give.
Interval interval_after(IrOp op, Interval a, Interval b);

#endif

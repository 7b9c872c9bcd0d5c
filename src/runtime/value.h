// A value is 64 bits. A float is itself; everything else hides among the NaNs, told apart by the
// top 16 bits:
//
//     0000..FFF0  a float
//     FFF1..FFF7  a 48-bit pointer to a cell on the heap; the tag says which kind
//     FFF8        the NaN that the processor makes
//     FFF9        undefined, a bool, or an immediate: a 16-bit type number and 32 bits
//     FFFA        a method on its way from an object to a call: see shape.h
//     FFFC..FFFF  an integer of 50 bits, plus SMALL_INT_BIAS
//
// Two things follow that keep the interpreter short. Arithmetic on anything but floats gives NaN,
// so one test of a result checks both operands. And small integers keep their order and can be
// added as they are; an integer that does not fit is a cell.
//
// Invariant: a NaN from outside passes through value_from_foreign_float(), so no float ever has a
// payload that could be taken for a pointer. An integer that fits is always small.
#ifndef GVM_RUNTIME_VALUE_H
#define GVM_RUNTIME_VALUE_H

#include <gvm/value.h>

#include <math.h>
#include <string.h>

#if defined(__GNUC__)
#define LIKELY(condition)   __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define INLINE              static inline __attribute__((always_inline))
#define NOINLINE            __attribute__((noinline))
#define PREFETCH(address)   __builtin_prefetch((const void *)(address), 1)
#else
#define LIKELY(condition)   (condition)
#define UNLIKELY(condition) (condition)
#define INLINE              static inline
#define NOINLINE
#define PREFETCH(address) ((void)0)
#endif

typedef gvm_value Value;

typedef enum Tag {
    TAG_STRING = 0xFFF1,
    TAG_ARRAY,
    TAG_OBJECT,
    TAG_RECORD,
    TAG_FUNCTION,
    TAG_BOX,
    TAG_OTHER, // Bytes, a large integer or a foreign value: the cell says which.
    TAG_NAN,
    TAG_IMMEDIATE,
    TAG_METHOD
} Tag;

enum {
    TAG_SHIFT = 48,
    SMALL_INT_BITS = 50
};

#define TAG_BITS(tag)   ((uint64_t)(tag) << TAG_SHIFT)
#define SMALL_INT_FLOOR (UINT64_MAX << SMALL_INT_BITS)
#define SMALL_INT_BIAS  (UINT64_MAX << (SMALL_INT_BITS - 1))

#define VALUE_UNDEFINED ((Value){TAG_BITS(TAG_IMMEDIATE)})
#define VALUE_FALSE     ((Value){TAG_BITS(TAG_IMMEDIATE) | 2})
#define VALUE_TRUE      ((Value){TAG_BITS(TAG_IMMEDIATE) | 3})

// ---- Cells ----------------------------------------------------------------------------------

typedef enum CellKind {
    CELL_FREE,
    CELL_STRING,
    CELL_STORE, // The bytes that long strings share.
    CELL_ARRAY,
    CELL_BYTES,
    CELL_ITEMS,  // The elements of a short array or bytes that has outgrown its own cell.
    CELL_CHANGE, // An entry in a journal.
    CELL_OBJECT,
    CELL_RECORD,
    CELL_CLOSURE,
    CELL_NATIVE,
    CELL_CLASS,
    CELL_BOUND_METHOD,
    CELL_BOX,
    CELL_LARGE_INT,
    CELL_FOREIGN
} CellKind;

typedef enum CellFlag {
    CELL_SHARED = 1,     // It has several owners, so a with_ instruction copies it first.
    CELL_EXTERNAL = 2,   // It owns a block outside the heap's pages.
    CELL_VISITING = 4,   // Its text form is being written.
    CELL_UNSCANNED = 8,  // It is marked, but there was no room for it on the mark stack.
    CELL_JOURNALED = 16, // It is one version of a sequence: see journal.h.
    CELL_OLD = 32        // And not the latest.
} CellFlag;

// How everything on the heap begins.
typedef struct Cell {
    uint8_t kind;
    uint8_t mark;
    uint8_t flags;
    uint8_t room;   // For the kind's own use,
    uint32_t extra; // and so is this.
} Cell;

typedef struct LargeInt {
    Cell cell;
    int64_t number;
} LargeInt;

INLINE bool value_same(Value left, Value right) {
    return left.bits == right.bits;
}

INLINE bool value_has_tag(Value value, Tag tag) {
    return value.bits >> TAG_SHIFT == tag;
}

INLINE bool value_is_cell(Value value) {
    return (value.bits >> TAG_SHIFT) - TAG_STRING <= TAG_OTHER - TAG_STRING;
}

INLINE void *value_pointer(Value value) {
    return (void *)(uintptr_t)(value.bits << (64 - TAG_SHIFT) >> (64 - TAG_SHIFT));
}

INLINE Cell *value_cell(Value value) {
    return value_pointer(value);
}

INLINE Value value_from_pointer(Tag tag, const void *cell) {
    return (Value){TAG_BITS(tag) | (uintptr_t)cell};
}

INLINE bool value_is_other(Value value, CellKind kind) {
    return value_has_tag(value, TAG_OTHER) && value_cell(value)->kind == kind;
}

// ---- Scalars --------------------------------------------------------------------------------

INLINE bool value_is_undefined(Value value) {
    return value_same(value, VALUE_UNDEFINED);
}

INLINE bool value_is_bool(Value value) {
    return (value.bits | 1) == VALUE_TRUE.bits;
}

INLINE bool value_is_true(Value value) {
    return value_same(value, VALUE_TRUE);
}

INLINE Value value_from_bool(bool truth) {
    return (Value){VALUE_FALSE.bits | truth};
}

INLINE bool value_is_small(Value value) {
    return value.bits >= SMALL_INT_FLOOR;
}

INLINE bool values_are_small(Value left, Value right) {
    return (left.bits & right.bits) >= SMALL_INT_FLOOR;
}

// For any other value the result is outside the small range, and so above every length.
INLINE int64_t value_small(Value value) {
    return (int64_t)(value.bits - SMALL_INT_BIAS);
}

// For a number that does not fit, the result fails value_is_small() and must be dropped.
INLINE Value value_from_small(int64_t number) {
    return (Value){(uint64_t)number + SMALL_INT_BIAS};
}

INLINE bool value_is_int(Value value) {
    return value_is_small(value) || value_is_other(value, CELL_LARGE_INT);
}

INLINE int64_t value_int(Value value) {
    return value_is_small(value) ? value_small(value) : ((LargeInt *)value_pointer(value))->number;
}

INLINE bool value_is_float(Value value) {
    return value.bits < TAG_BITS(TAG_STRING) || value_has_tag(value, TAG_NAN);
}

// NaN for any other value.
INLINE double value_float(Value value) {
    double number;
    memcpy(&number, &value, sizeof number);
    return number;
}

// For a float computed from values that are floats.
INLINE Value value_from_float(double number) {
    Value value;
    memcpy(&value, &number, sizeof value);
    return value;
}

INLINE Value value_from_foreign_float(double number) {
    return isnan(number) ? (Value){TAG_BITS(TAG_NAN)} : value_from_float(number);
}

INLINE bool value_is_number(Value value) {
    return value_is_float(value) || value_is_int(value);
}

INLINE double value_number(Value value) {
    return value_is_float(value) ? value_float(value) : (double)value_int(value);
}

// Whether it is equal to nothing but itself, whatever the other value is.
INLINE bool value_is_unique(Value value) {
    return (value.bits >> TAG_SHIFT) - TAG_ARRAY <= TAG_BOX - TAG_ARRAY ||
           value.bits - VALUE_UNDEFINED.bits <= VALUE_TRUE.bits - VALUE_UNDEFINED.bits;
}

// The value that points to a cell.
Value value_from_cell(const Cell *cell);

#endif

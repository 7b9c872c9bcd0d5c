// What instructions on objects remember about the shapes that they have met. All of it lies in the
// module's arena.
#ifndef GVM_ENGINE_CACHES_H
#define GVM_ENGINE_CACHES_H

#include "runtime/shape.h"

typedef uint16_t Register;

// ---- Runs of stores -------------------------------------------------------------------------

// A register or a constant.
typedef struct Operand {
    Value constant;
    Register place;
    bool is_constant;
} Operand;

// One `object.name = value`, or `object.name = closure` of that function and those captures.
typedef struct Member {
    Value name;
    Operand value;
    Prototype *function; // NULL for the first sort.
    Register captures[FUNCTION_MAX_UNPACKED];
} Member;

typedef struct PlannedStore {
    Value constant;
    Register place;
    bool is_constant;
    uint8_t slot;
} PlannedStore;

// What a run of members does to objects of one shape.
typedef struct Plan {
    ShapeId shape;
    ShapeId next_shape; // SHAPE_NONE if they need the members one by one.
    uint8_t slot_count; // That they then have.
    bool overwrites;    // Some slot is not a new one.
    uint16_t count;
    PlannedStore stores[];
} Plan;

// ---- Tables by shape ------------------------------------------------------------------------

// What stands in a case in place of a slot.
enum {
    CASE_ABSENT = SHAPE_MAX_SLOTS,
    CASE_METHOD,      // `callee` is the shape's method,
    CASE_CLASS_METHOD // or its class's, during the cache's epoch.
};

typedef struct ShapeCase {
    ShapeId shape;      // SHAPE_NONE if it is vacant.
    ShapeId next_shape; // What the object has after a store.
    uint32_t slot;
    union {
        Value callee;
        const Plan *plan;
    };
} ShapeCase;

// A hash table in which a shape is its own hash. It grows until few cases collide, so a handler
// tries one place, `cases[shape & mask]`, however many shapes there are.
typedef struct ShapeCache {
    ShapeCase *cases; // NULL while it is empty.
    uint32_t mask;
    uint32_t count;
    uint64_t epoch; // See runtime/class.h.

    // For dictionaries: the index at which the last one had the name.
    Value name;
    uint32_t index;
} ShapeCache;

typedef struct Members {
    ShapeCache plans;
    size_t count;
    Member items[];
} Members;

bool shape_cache_is_full(const ShapeCache *cache);

// NULL if it has no case for the shape.
ShapeCase *shape_cache_find(const ShapeCache *cache, ShapeId shape);

// Adds a case for a new shape. False if the cache is full, or memory has run out.
bool shape_cache_add(Arena *arena, ShapeCache *cache, ShapeCase known);

void shape_cache_clear(ShapeCache *cache);

#endif

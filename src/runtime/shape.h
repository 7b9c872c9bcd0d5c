// A shape maps field names to slot numbers. Objects that gained the same fields in the same order
// share one, so a cache can test a single number.
//
// Invariant: a shape never changes, and lives as long as its VM. There are only so many: an object
// that cannot have one becomes a dictionary.
#ifndef GVM_RUNTIME_SHAPE_H
#define GVM_RUNTIME_SHAPE_H

#include "base/vector.h"
#include "runtime/value.h"

typedef uint32_t ShapeId;

enum {
    SHAPE_EMPTY,
    SHAPE_DICTIONARY,
    SHAPE_NONE, // No object has it, so a cache that holds it always misses.
    SHAPE_FIRST_MADE,

    SHAPE_MAX_FIELDS = 128
};

// The fields of `parent` and one more, in slot `count - 1`.
typedef struct Shape {
    Value key;
    uint32_t hash;
    ShapeId parent;
    uint32_t count;
    ShapeId next_in_bucket;
} Shape;

typedef struct Shapes {
    VECTOR(Shape) all;
    ShapeId *buckets; // As many as `all` has room for, by parent and key.
    size_t bucket_count;
} Shapes;

struct Key;

// False when memory runs out.
bool shapes_init(gvm_vm *vm);
void shapes_destroy(gvm_vm *vm);
void shapes_mark(gvm_vm *vm);

// The key's slot, or -1.
int shape_find(gvm_vm *vm, ShapeId shape, const struct Key *key);

// The same as an address among an object's slots, or NULL.
Value *shape_find_in(gvm_vm *vm, ShapeId shape, const struct Key *key, Value *slots);

// The shape that adds the key, if there is one yet; or SHAPE_NONE.
ShapeId shape_successor(gvm_vm *vm, ShapeId parent, const struct Key *key);

// The same, made if need be. A key that was computed at run time is likely to be
// data, and earns a new shape only while there are few.
gvm_status shape_with_field(gvm_vm *vm, ShapeId parent, const struct Key *key, bool computed,
                            ShapeId *shape);

#endif

// A shape says what members an object has and where they are. Objects that gained the same members
// in the same order share one, so a cache can test a single number.
//
// A member is a field, whose value is in one of the object's slots, or a method: a function that
// the object has not had to make yet. The shape holds a method's code, and the object holds only
// what that code captures, in hidden slots that its methods share. So after
//
//     Circle = (r) -> { hits = 0; area = () -> { ... r ... }; hit = () -> { hits++ }; return this }
//
// the shapes and the slots are
//
//     empty <- hits: slot 0 <- area: code, captures slot 1 <- hit: code, captures the object
//     [0, r]
//
// Each shape adds one member to its parent, or redefines one, which then keeps its position.
//
// Invariant: a shape never changes its meaning, and lives as long as its VM. There are only so
// many: an object that cannot have one becomes a dictionary.
#ifndef GVM_RUNTIME_SHAPE_H
#define GVM_RUNTIME_SHAPE_H

#include "runtime/function.h"
#include "runtime/key.h"

typedef uint16_t ShapeId;

enum {
    SHAPE_EMPTY,
    SHAPE_DICTIONARY,
    SHAPE_NONE,     // No object has it, so a cache that holds it always misses.
    SHAPE_INSTANCE, // Of a class that has no shape of its own.
    SHAPE_FIRST_MADE,

    SHAPE_MAX_SLOTS = 128,
    SHAPE_CLASS_SLOT = 0 // Where an instance of a class keeps that.
};

// A closure, but for the values of its captures.
typedef struct Method {
    Prototype *prototype;                 // NULL for a field.
    uint8_t home;                         // The capture that is the object; past the last if none.
    uint8_t slot_count;                   // 0 if there is no other capture.
    uint8_t slots[FUNCTION_MAX_UNPACKED]; // Where each capture is. The home's entry is idle.
} Method;

typedef struct Shape Shape;
struct Shape {
    const Shape *parent; // NULL for a root, which has no member.

    // The member that it adds.
    Value key; // Neither a string nor an int for a hidden one, which has no position.
    uint32_t hash;
    uint8_t slot;
    uint8_t position;
    Method method;

    // The whole.
    ShapeId id;
    ShapeId root;
    uint8_t depth;
    uint8_t slot_count;
    uint8_t member_count; // That are not hidden.
    bool has_hidden_slots;

    // A long shape that is often searched gets a hash table of its members.
    uint8_t searches;
    uint16_t index_mask;
    const Shape **index;

    Shape *next_in_bucket;
};

bool shapes_init(gvm_vm *vm);
void shapes_destroy(gvm_vm *vm);

// Marks the keys that the VM holds for itself.
void shapes_mark(gvm_vm *vm);

INLINE const Shape *shape_numbered(const gvm_vm *vm, ShapeId id) {
    return vm->shapes.all.items[id];
}

// ---- Finding members ------------------------------------------------------------------------

// The shape that last defined the member, among `shape` and its ancestors; or NULL.
INLINE const Shape *shape_find(gvm_vm *vm, const Shape *shape, Key key) {
    if (shape->index) {
        size_t i = key.hash & shape->index_mask;
        while (shape->index[i] &&
               !key_matches(vm, key, shape->index[i]->key, shape->index[i]->hash)) {
            i = (i + 1) & shape->index_mask;
        }
        return shape->index[i];
    }
    for (; shape->parent; shape = shape->parent) {
        if (key_matches(vm, key, shape->key, shape->hash)) {
            return shape;
        }
    }
    return NULL;
}

// The same by position, which is below the count of members.
const Shape *shape_member_at(const Shape *shape, size_t position);

enum {
    SHAPE_LONGEST_UNINDEXED = 6
};

void shape_count_search(gvm_vm *vm, ShapeId id);

// Before a search that no cache will spare next time. It may allocate.
INLINE void shape_expect_search(gvm_vm *vm, const Shape *shape) {
    if (UNLIKELY(shape->depth > SHAPE_LONGEST_UNINDEXED && !shape->index)) {
        shape_count_search(vm, shape->id);
    }
}

// ---- Making shapes. Each gives NULL in `*shape` where there can be no such shape. -----------

// With a new slot for the field, which `parent` lacks or has as a method. A key that was computed
// at run time is likely to be data, and earns a new shape only while there are few.
gvm_status shape_with_field(gvm_vm *vm, const Shape *parent, Key key, bool computed,
                            const Shape **shape);

// With the method, and with as many more slots as that names. A member that is redefined again and
// again is better off as a field, and gets no more shapes.
gvm_status shape_with_method(gvm_vm *vm, const Shape *parent, Key key, const Method *method,
                             const Shape **shape);

// The shape of a new class's instances: its own while there are few, and then SHAPE_INSTANCE.
gvm_status shape_for_class(gvm_vm *vm, ShapeId *id);

// ---- Methods --------------------------------------------------------------------------------

// Between finding a method and calling it, a register holds this in place of a closure.
INLINE Value value_from_method(const Method *method) {
    return value_from_pointer(TAG_METHOD, method);
}

// Stores the captures that the method has in `home`, whose slots those are. `captures` has room for
// one more.
INLINE void method_unpack(const Method *method, Value home, const Value *slots, Value *captures) {
    for (size_t i = 0; i < method->slot_count; i++) {
        captures[i] = slots[method->slots[i]];
    }
    captures[method->home] = home;
}

#endif

// Classes, for languages that have them. A class is a function that makes instances: objects that
// find among its methods, and then its superclass's, whatever they lack as fields.
//
// A class's instances have shapes of their own, so a cache from shape to method is right until some
// class changes. That is rare, and one number covers it: `vm->class_epoch` moves on whenever a
// class that has been searched gains or replaces a method, and caches hold only for the epoch they
// saw.
#ifndef GVM_RUNTIME_CLASS_H
#define GVM_RUNTIME_CLASS_H

#include "runtime/object.h"
#include "runtime/table.h"

#include <gvm/builder.h>

enum {
    CLASS_MAX_DEPTH = 256
};

// `cell.extra` is PATTERN_CLASS.
typedef struct Class {
    Cell cell;
    Value name;
    Value superclass; // Or undefined.
    Table methods;
    Value own_initialiser;
    Value initialiser; // Its own or an inherited one, as of `initialiser_epoch`.
    uint64_t initialiser_epoch;
    ShapeId shape; // Of a new instance.
    AllocSiteId site;
    uint16_t depth;
    bool is_searched;
} Class;

// `cell.extra` is PATTERN_BOUND.
typedef struct BoundMethod {
    Cell cell;
    Value function; // A closure that takes a receiver.
    Value receiver;
} BoundMethod;

INLINE bool value_is_class(Value value) {
    return value_has_tag(value, TAG_FUNCTION) && value_cell(value)->kind == CELL_CLASS;
}

INLINE bool value_is_bound_method(Value value) {
    return value_has_tag(value, TAG_FUNCTION) && value_cell(value)->kind == CELL_BOUND_METHOD;
}

INLINE Class *value_class(Value value) {
    return value_pointer(value);
}

INLINE void instance_init(Object *object, const Class *class) {
    object->shape = class->shape;
    object->slots[SHAPE_CLASS_SLOT] = value_from_pointer(TAG_FUNCTION, class);
}

// The instructions on classes, as operation_perform() asks for them.
gvm_status class_perform(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result);

// Each gives undefined if neither the class nor any above it has one.
Value class_find_method(gvm_vm *vm, Class *class, Key key);
Value class_find_initialiser(gvm_vm *vm, Class *class);

gvm_status class_new_instance(gvm_vm *vm, Class *class, Value *result);

// The bind instruction. Any value that takes no receiver is its own result.
gvm_status method_bind(gvm_vm *vm, Value function, Value receiver, Value *result);

// What cells.h asks of a class and of a bound method.
void class_scan(gvm_vm *vm, const Cell *cell);
void class_release(gvm_vm *vm, Class *class);

#endif

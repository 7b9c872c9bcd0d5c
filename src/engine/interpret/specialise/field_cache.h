// Inline caches: how a field instruction learns where each shape keeps its field.
//
// An instruction holds the first shape that it meets in itself, and any more in a ShapeCache. Its
// handler comes here for an object that neither has at hand, and so never misses on an object
// again.
#ifndef GVM_ENGINE_INTERPRET_SPECIALISE_FIELD_CACHE_H
#define GVM_ENGINE_INTERPRET_SPECIALISE_FIELD_CACHE_H

#include "engine/code.h"
#include "runtime/class.h"

// Note that the instruction has read from an object of that shape, or has written to one that had
// `shape` and now has `next`. They give the op that uses what it now knows.
Op field_cache_learn_read(gvm_vm *vm, Instruction *pc, ShapeId shape);
Op field_cache_learn_write(gvm_vm *vm, Instruction *pc, ShapeId shape, ShapeId next);

// Has a FIND_METHOD hold the method that it finds in that class.
void field_cache_learn_method(gvm_vm *vm, Instruction *pc, Class *class);

// These perform the instruction, and learn from it.
gvm_status field_cache_read(gvm_vm *vm, Instruction *pc, Object *object, Value *result);
gvm_status field_cache_write(gvm_vm *vm, Instruction *pc, Object *object, Value value);

// The same for a read whose result will be called with that receiver: see lower/callees.h.
gvm_status field_cache_read_callee(gvm_vm *vm, Instruction *pc, Object *object, Value receiver,
                                   Value *result);

#endif

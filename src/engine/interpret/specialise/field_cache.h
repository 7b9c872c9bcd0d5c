// Inline caches: what a field instruction remembers about the shapes that it has met.
#ifndef GVM_ENGINE_INTERPRET_SPECIALISE_FIELD_CACHE_H
#define GVM_ENGINE_INTERPRET_SPECIALISE_FIELD_CACHE_H

#include "engine/code.h"

// Notes that the instruction read or wrote the field `name` of an object that had `shape` before,
// and gives the op that uses what it now knows.
Op field_cache_learn(gvm_vm *vm, Instruction *pc, Value name, ShapeId shape, bool writes);

#endif

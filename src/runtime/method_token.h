// The methods of pluggable types, called without being bound.
//
// Reading `file.close` as a value makes a native that is bound to `file`. But in `file.close()`
// that value is called at once, with `file` as its receiver, so the interpreter passes a *method
// token* in its place: an immediate that holds the type's number and the method's position.
//
// Invariant: no program sees a token; and one that is called with a receiver of another type fails.
#ifndef GVM_RUNTIME_METHOD_TOKEN_H
#define GVM_RUNTIME_METHOD_TOKEN_H

#include "runtime/foreign.h"

enum {
    METHOD_BITS = 16 // For the position, below the type's number.
};

extern const gvm_type METHOD_TOKEN;

// What may be given as a library's data, to promise that its natives, as fallbacks of get_field,
// do nothing with the method of a foreign value but read it.
extern const char READS_METHODS_PLAINLY;

// The token for what `bound` is, if that is the method `name` of `self`, bound to it. False if it
// is anything else, or if memory runs out.
bool method_token_for(gvm_vm *vm, Value bound, Value self, Value name, Value *token);

// The token's method, or NULL if the receiver is of another type.
INLINE const gvm_native *token_method(const gvm_vm *vm, Value token, Value receiver) {
    const gvm_type *type = foreign_type_of(vm, receiver);
    const uint32_t number = (uint32_t)token.bits >> METHOD_BITS;
    return type && type == vm->types.items[number - 1] ? &type->methods[(uint16_t)token.bits]
                                                       : NULL;
}

#endif

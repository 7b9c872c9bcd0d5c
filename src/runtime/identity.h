// Numbers that scripts can tell values apart by, without learning an address.
#ifndef GVM_RUNTIME_IDENTITY_H
#define GVM_RUNTIME_IDENTITY_H

#include "runtime/value.h"

// A number that is not negative and never changes: one of its own for an array or an object, and
// the same for equal strings. An error for other kinds.
gvm_status value_identity(gvm_vm *vm, Value value, int32_t *identity);

#endif

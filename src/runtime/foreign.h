// Values of pluggable types: cells with the host's data, and immediates.
#ifndef GVM_RUNTIME_FOREIGN_H
#define GVM_RUNTIME_FOREIGN_H

#include "runtime/vm.h"

#include <stdalign.h>

// `cell.extra` is the size of its data.
typedef struct Foreign {
    Cell cell;
    const gvm_type *type;
    alignas(max_align_t) char data[];
} Foreign;

// Whether the value's type has the operation.
bool foreign_supports(const gvm_vm *vm, Value value, gvm_operation operation);

// A method bound to `self`, or whatever its type's GVM_GET gives.
gvm_status foreign_get(gvm_vm *vm, Value self, Value key, Value *result);

#endif

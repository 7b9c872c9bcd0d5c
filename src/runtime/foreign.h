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

// An immediate holds its type's number above its payload: its position among the VM's types plus
// one.
enum {
    TYPE_SHIFT = 32
};

// One more than the last number, for a type that has not been added.
uint32_t foreign_type_number(const gvm_vm *vm, const gvm_type *type);

// As gvm_type_of().
INLINE const gvm_type *foreign_type_of(const gvm_vm *vm, Value value) {
    if (value_is_other(value, CELL_FOREIGN)) {
        return ((const Foreign *)value_pointer(value))->type;
    }
    const uint16_t number = (uint16_t)(value.bits >> TYPE_SHIFT);
    return value_has_tag(value, TAG_IMMEDIATE) && number > 0 ? vm->types.items[number - 1] : NULL;
}

// Whether the value's type has the operation.
bool foreign_supports(const gvm_vm *vm, Value value, gvm_operation operation);

// A method bound to `self`, or whatever its type's GVM_GET gives.
gvm_status foreign_get(gvm_vm *vm, Value self, Value key, Value *result);

#endif

// The natives that a VM knows by name. Modules are bound to them when they load.
#ifndef GVM_RUNTIME_LIBRARY_H
#define GVM_RUNTIME_LIBRARY_H

#include "base/vector.h"

#include <gvm/native.h>

typedef struct AddedLibrary {
    const gvm_library *library;
    void *data; // NULL until first use, when the VM makes it.
} AddedLibrary;

typedef struct Libraries {
    VECTOR(AddedLibrary) added;
    VECTOR(void *) shared_objects;
} Libraries;

// "library.name" as a function value, internal or not; undefined if there is none.
gvm_status library_resolve(gvm_vm *vm, const char *full_name, gvm_value *function);

void libraries_destroy(gvm_vm *vm);

#endif

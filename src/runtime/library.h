// The natives that a VM knows by name. Modules are bound to them when they load.
#ifndef GVM_RUNTIME_LIBRARY_H
#define GVM_RUNTIME_LIBRARY_H

#include "base/map.h"
#include "base/vector.h"

#include <gvm/native.h>

typedef struct AddedLibrary {
    const gvm_library *library;
    void *data; // NULL until first use, when the VM makes it.
} AddedLibrary;

// The names in a table of natives.
typedef struct NativeIndex {
    const gvm_native *natives;
    Map positions;
    size_t count; // Of the natives that are indexed.
    size_t longest_name;
} NativeIndex;

typedef struct Libraries {
    VECTOR(AddedLibrary) added;
    VECTOR(void *) shared_objects;
    VECTOR(NativeIndex) indexes;
} Libraries;

// "library.name" as a function value, internal or not; undefined if there is none.
gvm_status library_resolve(gvm_vm *vm, const char *full_name, gvm_value *function);

// As native_named(), in a time that does not depend on the size of the table. It indexes
// the table, and what the host has since added to its end, and so it may collect.
const gvm_native *library_look_up(gvm_vm *vm, const gvm_native *natives, gvm_text name);

void libraries_destroy(gvm_vm *vm);

#endif

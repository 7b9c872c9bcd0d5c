// What several of the standard natives do with strings.
#ifndef GVM_LIB_STRINGS_H
#define GVM_LIB_STRINGS_H

#include "runtime/string.h"

enum {
    // What a native sets aside on the stack for the text that it builds.
    STRINGS_BUFFER_ROOM = 256
};

// The value as a string; an error for any other kind.
static inline gvm_status strings_expect(gvm_vm *vm, Value value, const String **string) {
    *string = value_string(value);
    if (UNLIKELY(!value_is_string(value))) {
        gvm_status status = error_expected(vm, "a string", value);
        return status == GVM_ERROR ? GVM_ERROR : GVM_OUT_OF_MEMORY;
    }
    return GVM_OK;
}

// The contents of a string, having charged for one pass over them.
gvm_status strings_read(gvm_vm *vm, Value string, gvm_text *text);

// The buffer's contents as a string, unless `status` tells of a failure. Frees the buffer.
gvm_status strings_finish(gvm_vm *vm, gvm_status status, Buffer *buffer, Value *result);

// The string with each letter of the ASCII alphabet that begins at `from` moved to that at `to`.
gvm_status strings_change_case(gvm_vm *vm, Value string, char from, char to, Value *result);

#endif

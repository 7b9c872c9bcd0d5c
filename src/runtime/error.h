// Errors travel as statuses, and the details of the latest wait here for whoever wants them.
//
// Invariant: a function that returns a status other than GVM_OK has recorded it.
#ifndef GVM_RUNTIME_ERROR_H
#define GVM_RUNTIME_ERROR_H

#include "base/buffer.h"
#include "runtime/value.h"

#include <gvm/native.h>

typedef struct Failure {
    gvm_error error; // Its strings are constants, or point into these buffers or a module.
    Buffer message;
    Buffer trace;
    Buffer file;
} Failure;

void error_init(gvm_vm *vm);
void error_destroy(gvm_vm *vm);

// Records a status with its standard message, and returns it.
gvm_status error_stop(gvm_vm *vm, gvm_status status);

// Gives the recorded error a message of its own.
void error_set_message(gvm_vm *vm, gvm_text message);
void error_set_place(gvm_vm *vm, const char *file, uint32_t line);

// Keeps the recorded error safe, though still on view, until it is restored.
void error_set_aside(gvm_vm *vm, Failure *saved);
void error_restore(gvm_vm *vm, const Failure *saved);

static inline gvm_status error_out_of_memory(gvm_vm *vm) {
    error_stop(vm, GVM_OUT_OF_MEMORY);
    return GVM_OUT_OF_MEMORY;
}

// Raises "expected WHAT, not TYPE".
gvm_status error_expected(gvm_vm *vm, const char *what, Value found);

#endif

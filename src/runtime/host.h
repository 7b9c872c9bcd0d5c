// What the host lends to scripts: standard input and output, a command line, and permissions.
#ifndef GVM_RUNTIME_HOST_H
#define GVM_RUNTIME_HOST_H

#include "base/buffer.h"
#include "base/vector.h"

typedef struct Host {
    gvm_writer output;
    gvm_writer error_output;
    gvm_reader input;
    gvm_loader loader;
    VECTOR(char) lookahead; // Input that was read; scripts have had it up to `consumed`.
    size_t consumed;
    const char *const *arguments;
    size_t argument_count;
    unsigned permissions;
} Host;

void host_init(gvm_vm *vm, const gvm_config *config);
void host_destroy(gvm_vm *vm);

// Sends a finished buffer to the host, unless it had failed, and frees it.
gvm_status host_deliver(gvm_vm *vm, Buffer *buffer, gvm_writer output);

#endif

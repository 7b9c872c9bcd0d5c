#include "runtime/host.h"

#include "runtime/vm.h"

enum {
    READ_SIZE = 16 << 10
};

void host_init(gvm_vm *vm, const gvm_config *config) {
    vm->host = (Host){.output = config->output,
                      .error_output = config->error_output,
                      .input = config->input,
                      .loader = config->loader};
}

void host_destroy(gvm_vm *vm) {
    VECTOR_FREE(vm_allocator(vm), &vm->host.lookahead);
}

// ---- Output ---------------------------------------------------------------------------------

static gvm_status write_to(gvm_vm *vm, gvm_writer writer, const char *bytes, size_t length) {
    if (writer.write && length > 0 && !writer.write(writer.data, bytes, length)) {
        return gvm_raise(vm, "cannot write the output");
    }
    return GVM_OK;
}

gvm_status host_deliver(gvm_vm *vm, Buffer *buffer, gvm_writer output) {
    const gvm_status status = buffer->failed ? error_out_of_memory(vm)
                                             : write_to(vm, output, buffer->bytes, buffer->length);
    buffer_free(buffer);
    return status;
}

gvm_status gvm_write(gvm_vm *vm, const char *bytes, size_t length) {
    meter_spend(&vm->meter, length / METER_BYTES_PER_UNIT);
    return write_to(vm, vm->host.output, bytes, length);
}

gvm_status gvm_write_error(gvm_vm *vm, const char *bytes, size_t length) {
    meter_spend(&vm->meter, length / METER_BYTES_PER_UNIT);
    return write_to(vm, vm->host.error_output, bytes, length);
}

// ---- Input ----------------------------------------------------------------------------------

void gvm_set_input(gvm_vm *vm, gvm_reader input) {
    vm->host.input = input;
}

// Adds to the lookahead; nothing at the end of input.
static gvm_status read_more(gvm_vm *vm, size_t *count) {
    Host *host = &vm->host;
    *count = 0;
    if (!host->input.read) {
        return GVM_OK;
    }
    if (host->consumed > 0) {
        host->lookahead.count -= host->consumed;
        memmove(host->lookahead.items, host->lookahead.items + host->consumed,
                host->lookahead.count);
        host->consumed = 0;
    }
    if (!VECTOR_RESERVE(vm_allocator(vm), &host->lookahead, READ_SIZE)) {
        return error_out_of_memory(vm);
    }
    char *end = host->lookahead.items + host->lookahead.count;
    gvm_status status = GVM_INTERRUPTED;
    while (status == GVM_INTERRUPTED) {
        GVM_TRY(meter_check_time(vm));
        status = host->input.read(vm, host->input.data, end, READ_SIZE, count);
    }
    GVM_TRY(status);
    host->lookahead.count += *count;
    return GVM_OK;
}

gvm_status gvm_read_line(gvm_vm *vm, size_t limit, gvm_text *line) {
    Host *host = &vm->host;
    size_t length = 0;
    for (size_t added = 1; added > 0 && length < limit;) {
        const size_t available = host->lookahead.count - host->consumed;
        if (length == available) {
            GVM_TRY(read_more(vm, &added));
        } else if (host->lookahead.items[host->consumed + length++] == '\n') {
            break;
        }
    }
    // Charged by the line, so that fuel does not depend on how the input happens to arrive.
    meter_spend(&vm->meter, length / METER_BYTES_PER_UNIT);
    *line = (gvm_text){length > 0 ? host->lookahead.items + host->consumed : "", length};
    host->consumed += length;
    return GVM_OK;
}

// ---- Arguments and permissions --------------------------------------------------------------

void gvm_set_arguments(gvm_vm *vm, size_t count, const char *const *arguments) {
    vm->host.arguments = arguments;
    vm->host.argument_count = count;
}

const char *gvm_argument(const gvm_vm *vm, size_t index) {
    return index < vm->host.argument_count ? vm->host.arguments[index] : NULL;
}

void gvm_set_permissions(gvm_vm *vm, unsigned permissions) {
    vm->host.permissions = permissions;
}

gvm_status gvm_require(gvm_vm *vm, unsigned permissions) {
    static const char *const names[] = {"files", "the network", "the environment",
                                        "native libraries"};
    const unsigned missing = permissions & ~vm->host.permissions;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (missing & 1U << i) {
            return gvm_raise(vm, "the sandbox gives no permission to use %s", names[i]);
        }
    }
    return GVM_OK;
}

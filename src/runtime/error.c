#include "runtime/error.h"

#include "base/text.h"
#include "runtime/string.h"
#include "runtime/vm.h"

static const char *const MESSAGES[] = {
    [GVM_OK] = "",
    [GVM_ERROR] = "error",
    [GVM_REFUSED] = "the input was refused",
    [GVM_INCOMPLETE] = "the entry is incomplete",
    [GVM_OUT_OF_MEMORY] = "out of memory",
    [GVM_EXITED] = "the program exited",
    [GVM_OUT_OF_FUEL] = "out of fuel",
    [GVM_TIMED_OUT] = "timed out",
    [GVM_INTERRUPTED] = "interrupted",
    [GVM_PARKED] = "every thread is waiting",
    [GVM_PAUSED] = "paused",
};

void error_init(gvm_vm *vm) {
    Failure *failure = &vm->failure;
    failure->message = failure->trace = failure->file = (Buffer){.allocator = vm_allocator(vm)};
    error_stop(vm, GVM_OK);
}

void error_destroy(gvm_vm *vm) {
    buffer_free(&vm->failure.message);
    buffer_free(&vm->failure.trace);
    buffer_free(&vm->failure.file);
}

void error_set_aside(gvm_vm *vm, Failure *saved) {
    *saved = vm->failure;
    error_init(vm);
    vm->failure.error = saved->error;
    if (heap_pin(vm, saved->error.thrown) != GVM_OK) {
        saved->error.thrown = VALUE_UNDEFINED;
        vm->failure.error = saved->error;
    }
}

void error_restore(gvm_vm *vm, const Failure *saved) {
    error_destroy(vm);
    vm->failure = *saved;
}

gvm_status error_stop(gvm_vm *vm, gvm_status status) {
    vm->failure.error = (gvm_error){
        .status = status,
        .message = MESSAGES[(size_t)status < COUNT_OF(MESSAGES) ? status : GVM_ERROR],
        .trace = "",
        .file = "",
        .thrown = VALUE_UNDEFINED,
    };
    return status;
}

// A copy of the text in `buffer`, or else `otherwise`.
static const char *keep(Buffer *buffer, gvm_text text, const char *otherwise) {
    buffer_truncate(buffer, 0);
    buffer_add_text(buffer, text);
    return buffer->failed ? otherwise : buffer_text(buffer).bytes;
}

void error_set_message(gvm_vm *vm, gvm_text message) {
    vm->failure.error.message = keep(&vm->failure.message, message, MESSAGES[GVM_OUT_OF_MEMORY]);
}

void error_set_place(gvm_vm *vm, const char *file, uint32_t line) {
    vm->failure.error.file = keep(&vm->failure.file, text_of(file), "");
    vm->failure.error.line = line;
}

const gvm_error *gvm_last_error(const gvm_vm *vm) {
    return &vm->failure.error;
}

gvm_status gvm_throw(gvm_vm *vm, gvm_value value) {
    error_stop(vm, GVM_ERROR);
    vm->failure.error.thrown = value;
    return GVM_ERROR;
}

gvm_status gvm_raise(gvm_vm *vm, const char *format, ...) {
    // The arguments may point into the old message, so the new one is built elsewhere.
    Buffer text = {.allocator = vm_allocator(vm)};
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(&text, format, arguments);
    va_end(arguments);

    Value message = VALUE_UNDEFINED;
    const gvm_status status = string_from_buffer(vm, &text, &message);
    if (status != GVM_OK) {
        return status;
    }
    gvm_throw(vm, message);
    error_set_message(vm, string_text(value_string(message)));
    return GVM_ERROR;
}

gvm_status error_expected(gvm_vm *vm, const char *what, Value found) {
    return gvm_raise(vm, "expected %s, not %s", what, gvm_type_name(vm, found));
}

gvm_status gvm_exit(gvm_vm *vm, int code) {
    error_stop(vm, GVM_EXITED);
    vm->failure.error.exit_code = code;
    return GVM_EXITED;
}

// `ldlib`, and the syscalls that it adds: the natives of each library that the shared object's
// gvm_open() adds, in the order of their tables.
#include "languages/golem/runtime/natives.h"
#include "runtime/function.h"
#include "runtime/journal.h"

#include <inttypes.h>

static gvm_status as_array(gvm_vm *vm, Value value, const Sequence **array) {
    *array = value_sequence(value);
    return value_is_array(value)
               ? sequence_make_ordinary(vm, value_sequence(value))
               : gvm_raise(vm, "expected an array, not %s", gvm_type_name(vm, value));
}

// NULL if the value is no native.
static const gvm_native *native_of(Value value) {
    bool is_native = value_has_tag(value, TAG_FUNCTION) && value_cell(value)->kind == CELL_NATIVE;
    return is_native ? ((const Native *)value_pointer(value))->native : NULL;
}

// Loading a library again adds nothing.
static gvm_status add_syscalls(gvm_vm *vm, Value syscalls, const gvm_library *library) {
    const Sequence *known = NULL;
    void *data = NULL;
    GVM_TRY(as_array(vm, syscalls, &known));
    GVM_TRY(meter_charge_values(vm, known->length));
    for (uint32_t i = 0; i < known->length; i++) {
        if (native_of(known->items[i]) == library->natives) {
            return GVM_OK;
        }
    }
    GVM_TRY(gvm_library_data(vm, library, &data));
    for (const gvm_native *native = library->natives; native && native->name; native++) {
        Value function;
        GVM_TRY(native_new(vm, native, data, VALUE_UNDEFINED, &function));
        GVM_TRY(gvm_append(vm, syscalls, function));
    }
    return GVM_OK;
}

gvm_status golem_ldlib(gvm_call *call) {
    gvm_vm *vm = call->vm;
    const char *path = NULL;
    GVM_TRY(gvm_require(vm, GVM_NATIVE_LIBRARIES));
    GVM_TRY(gvm_as_c_string(vm, call->args[1], &path));
    size_t first = vm->libraries.added.count;
    GVM_TRY(gvm_open_library(vm, path));
    for (size_t i = first; i < vm->libraries.added.count; i++) {
        const gvm_library *library = vm->libraries.added.items[i].library;
        GVM_TRY(library->internal ? GVM_OK : add_syscalls(vm, call->args[0], library));
    }
    return GVM_OK;
}

static gvm_status find_syscall(const gvm_call *call, Value *function) {
    const Sequence *syscalls = NULL;
    int64_t number = 0;
    GVM_TRY(as_array(call->vm, call->args[0], &syscalls));
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &number));
    bool is_known =
        number >= GOLEM_SYSCALL_COUNT && number - GOLEM_SYSCALL_COUNT < syscalls->length;
    *function = is_known ? syscalls->items[number - GOLEM_SYSCALL_COUNT] : VALUE_UNDEFINED;
    return native_of(*function) != NULL
               ? GVM_OK
               : gvm_raise(call->vm, "no loaded library has syscall %" PRId64, number);
}

gvm_status golem_syscall_arity(gvm_call *call) {
    Value function = VALUE_UNDEFINED;
    GVM_TRY(find_syscall(call, &function));
    const gvm_native *native = native_of(function);
    if (native == NULL || native->arity == GVM_ANY_ARITY) {
        return gvm_raise(call->vm, "a syscall needs a fixed count of arguments");
    }
    call->result = gvm_int(native->arity);
    return GVM_OK;
}

// The native may keep what it takes and what it gives, so both count as shared.
gvm_status golem_library_syscall(gvm_call *call) {
    Value function = VALUE_UNDEFINED;
    const Sequence *arguments = NULL;
    GVM_TRY(find_syscall(call, &function));
    GVM_TRY(as_array(call->vm, call->args[2], &arguments));
    GVM_TRY(meter_charge_values(call->vm, arguments->length));
    for (uint32_t i = 0; i < arguments->length; i++) {
        value_share(arguments->items[i]);
    }
    GVM_TRY(gvm_invoke(call->vm, function, arguments->length, arguments->items, &call->result));
    if (gvm_kind_of(call->result) == GVM_STRING) {
        gvm_text text;
        GVM_TRY(gvm_as_text(call->vm, call->result, &text));
        GVM_TRY(gvm_new_bytes(call->vm, text.bytes, text.length, &call->result));
    }
    value_share(call->result);
    return GVM_OK;
}

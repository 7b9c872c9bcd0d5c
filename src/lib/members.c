#include "lib/members.h"

#include "base/text.h"
#include "lib/strings.h"

static const gvm_type bytes_type;

static gvm_status string_of_bytes(gvm_vm *vm, gvm_value handle, gvm_value *string) {
    void *data;
    GVM_TRY(gvm_as_foreign(vm, handle, &bytes_type, &data));
    *string = *(const gvm_value *)data;
    return GVM_OK;
}

static gvm_status get_from_bytes(gvm_call *call) {
    if (gvm_same(call->args[1], gvm_bool(true))) {
        return string_of_bytes(call->vm, call->args[0], &call->result);
    }
    gvm_text name;
    gvm_text contents;
    if (gvm_kind_of(call->args[1]) != GVM_STRING) {
        return gvm_raise(call->vm, "cannot index Bytes with %s",
                         gvm_type_name(call->vm, call->args[1]));
    }
    GVM_TRY(gvm_as_text(call->vm, call->args[1], &name));
    if (!text_is(name, "length")) {
        return GVM_OK;
    }
    GVM_TRY(member_contents(call->vm, call->args[0], &contents));
    return gvm_new_int(call->vm, (int64_t)contents.length, &call->result);
}

static void trace_bytes(gvm_tracer *tracer, void *data) {
    gvm_trace(tracer, *(const gvm_value *)data);
}

static const gvm_type bytes_type = {
    .name = "Bytes", .operations = {[GVM_GET] = get_from_bytes}, .trace = trace_bytes};

gvm_status member_lowercase(gvm_vm *vm, gvm_value string, gvm_value *result) {
    return strings_change_case(vm, string, 'A', 'a', result);
}

gvm_status member_bytes(gvm_vm *vm, gvm_value string, gvm_value *result) {
    gvm_text text;
    void *data;
    GVM_TRY(gvm_as_text(vm, string, &text));
    GVM_TRY(gvm_new_foreign(vm, &bytes_type, sizeof string, &data, result));
    gvm_store(vm, data, string);
    return GVM_OK;
}

gvm_status member_contents(gvm_vm *vm, gvm_value value, gvm_text *contents) {
    if (gvm_type_of(vm, value) == &bytes_type) {
        GVM_TRY(string_of_bytes(vm, value, &value));
    }
    return gvm_as_text(vm, value, contents);
}

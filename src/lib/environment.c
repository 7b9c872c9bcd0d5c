// Environment variables. What a script sets stays in its VM, in front of the process's own:
// setenv() would reach other VMs, and is not safe beside other OS threads.
#include "lib/libraries.h"

#include "lib/strings.h"

#include <gvm/vm.h>

#include <stdlib.h>
#include <string.h>

typedef struct Environment {
    gvm_handle *changes; // An object, from the first `set` on.
} Environment;

static gvm_status environment_get(gvm_call *call) {
    const Environment *environment = call->data;
    gvm_value name = call->args[0];
    gvm_text text;
    GVM_TRY(gvm_require(call->vm, GVM_ENVIRONMENT));
    GVM_TRY(strings_read(call->vm, name, &text));
    if (environment->changes != NULL) {
        gvm_value changes = gvm_handle_value(environment->changes);
        if (gvm_has(call->vm, changes, name)) {
            return gvm_get(call->vm, changes, name, &call->result);
        }
    }
    const char *c_name;
    GVM_TRY(gvm_as_c_string(call->vm, name, &c_name));
    const char *value = getenv(c_name);
    return value == NULL ? GVM_OK
                         : gvm_decode_string(call->vm, value, strlen(value), &call->result);
}

static gvm_status environment_set(gvm_call *call) {
    Environment *environment = call->data;
    gvm_text name;
    gvm_text value;
    GVM_TRY(gvm_require(call->vm, GVM_ENVIRONMENT));
    GVM_TRY(strings_read(call->vm, call->args[0], &name));
    GVM_TRY(gvm_as_text(call->vm, call->args[1], &value));
    if (name.length == 0 || memchr(name.bytes, '=', name.length) != NULL ||
        memchr(name.bytes, 0, name.length) != NULL) {
        return gvm_raise(call->vm, "a variable's name cannot be empty, or hold '=' or U+0000");
    }
    if (environment->changes == NULL) {
        gvm_value changes;
        GVM_TRY(gvm_new_object(call->vm, &changes));
        GVM_TRY(gvm_retain(call->vm, changes, &environment->changes));
    }
    return gvm_set(call->vm, gvm_handle_value(environment->changes), call->args[0], call->args[1]);
}

static const gvm_native natives[] = {{"get", environment_get, 1}, {"set", environment_set, 2}, {0}};

const gvm_library library_environment = {
    .name = "gs.system.Environment", .natives = natives, .data_size = sizeof(Environment)};

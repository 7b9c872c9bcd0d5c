#include "languages/gscript/runtime/runtime.h"

#include "base/text.h"
#include "lib/libraries.h"
#include "lib/members.h"
#include "lib/strings.h"
#include "runtime/identity.h"
#include "runtime/object.h"
#include "runtime/operation.h"
#include "runtime/sequence.h"

#include <gvm/debug.h>

// ---- Members --------------------------------------------------------------------------------

static gvm_status identify(gvm_vm *vm, Value value, Value *result) {
    int32_t identity;
    GVM_TRY(value_identity(vm, value, &identity));
    *result = value_from_small(identity);
    return GVM_OK;
}

// A named member of anything but an object. What is unknown stays undefined.
static gvm_status get_member(gvm_vm *vm, Value owner, Value key, Value *result) {
    gvm_text name = string_text(value_string(key));
    if (gvm_kind_of(owner) == GVM_FOREIGN) {
        return gvm_get(vm, owner, key, result);
    }
    if (!value_is_string(owner) && !value_is_array(owner)) {
        return gvm_raise(vm, "cannot read '%.*s' of %s", TEXT_FORMAT(name),
                         gvm_type_name(vm, owner));
    }
    if (text_is(name, "ref")) {
        return identify(vm, owner, result);
    }
    if (value_is_string(owner) && text_is(name, "lowercase")) {
        return member_lowercase(vm, owner, result);
    }
    if (value_is_string(owner) && text_is(name, "bytes")) {
        return member_bytes(vm, owner, result);
    }
    return GVM_OK;
}

// The fallback of get_field and get_index.
static gvm_status gscript_get(gvm_call *call) {
    gvm_vm *vm = call->vm;
    Value owner = call->args[0];
    Value key = call->args[1];
    if (value_is_string(key)) {
        return get_member(vm, owner, key, &call->result);
    }
    const gvm_type *type = gvm_type_of(vm, owner);
    if (type != NULL && value_is_int(key)) {
        return gvm_operate(vm, type, GVM_GET, 2, call->args, &call->result);
    }
    if (value_is_int(key) && (value_is_array(owner) || value_is_string(owner))) {
        return gvm_raise(vm, "the index %lld is negative", (long long)value_int(key));
    }
    return gvm_raise(vm, "cannot index %s with %s", gvm_type_name(vm, owner),
                     gvm_type_name(vm, key));
}

// `.name`, where an object without such a field has `otherwise` supply the value.
static gvm_status get_special(gvm_call *call, const char *name,
                              gvm_status (*otherwise)(gvm_vm *, Value, Value *)) {
    Value owner = call->args[0];
    Value key;
    GVM_TRY(key_for_name(call->vm, name, &key));
    if (!value_is_object(owner)) {
        return get_member(call->vm, owner, key, &call->result);
    }
    return gvm_has(call->vm, owner, key) ? gvm_get(call->vm, owner, key, &call->result)
                                         : otherwise(call->vm, owner, &call->result);
}

static gvm_status gscript_fields(gvm_call *call) {
    return get_special(call, "fields", object_keys);
}

static gvm_status gscript_ref(gvm_call *call) {
    return get_special(call, "ref", identify);
}

// ---- `o.fields.length` and `o.fields[i]`, with no array made ----------------------------------

static gvm_status read_key(gvm_call *call, Value owner, Value key) {
    const Value operands[] = {owner, key};
    const gvm_status status = access_perform(call->vm, GVM_OP_GET_INDEX, operands, &call->result);
    return status == OPERATION_UNCOVERED ? native_run(call->vm, gscript_get, NULL, operands,
                                                      COUNT_OF(operands), &call->result)
                                         : status;
}

// For the owner `o`: the count of its fields, or else `[o.fields]` if that is no list of them.
static gvm_status gscript_peek_fields(gvm_call *call) {
    const Value owner = call->args[0];
    Value key;
    GVM_TRY(key_for_name(call->vm, "fields", &key));
    if (value_is_object(owner) && !object_has(call->vm, value_object(owner), key)) {
        call->result = value_from_small((int64_t)object_count(call->vm, value_object(owner)));
        return GVM_OK;
    }
    GVM_TRY(gscript_fields(call));
    return gvm_new_array(call->vm, 1, &(Value){call->result.bits}, &call->result);
}

// `o.fields[key]`, from `o`, what gscript_peek_fields() gave, and the key.
static gvm_status gscript_index_fields(gvm_call *call) {
    const Value owner = call->args[0];
    const Value peeked = call->args[1];
    const Value key = call->args[2];
    if (!value_is_small(peeked) || !value_is_object(owner)) {
        GVM_TRY(gvm_get(call->vm, peeked, value_from_small(0), &call->result));
        return read_key(call, call->result, key);
    }
    if (value_is_string(key) && text_is(string_text(value_string(key)), "length")) {
        call->result = peeked;
        return GVM_OK;
    }
    const size_t position = (size_t)value_small(key);
    if (position < (size_t)value_small(peeked) &&
        position < object_count(call->vm, value_object(owner))) {
        Value name;
        Value ignored;
        object_entry(call->vm, value_object(owner), position, &name, &ignored);
        return key_name(call->vm, name, &call->result);
    }
    // Any other key means to an empty array what it would to the list.
    Value empty;
    GVM_TRY(gvm_new_array(call->vm, 0, NULL, &empty));
    return read_key(call, empty, key);
}

// ---- Exceptions -----------------------------------------------------------------------------

// The innermost frame of the user's own code, or failing that the outermost of all.
static gvm_frame frame_to_blame(const gvm_vm *vm) {
    gvm_frame blamed = {.unit = ""};
    gvm_frame frame;
    bool exists = gvm_top_frame(vm, gvm_current_thread(vm), &frame);
    for (; exists; exists = gvm_caller_frame(&frame)) {
        blamed = frame;
        if (!frame.hidden) {
            break;
        }
    }
    return blamed;
}

// The fallback of throw: what a handler gets in place of the thrown value.
static gvm_status gscript_exception(gvm_call *call) {
    gvm_vm *vm = call->vm;
    Value thrown = call->args[0];
    Value message = thrown;
    if (value_is_object(thrown)) {
        GVM_TRY(gvm_get_field(vm, thrown, "message", &message));
    }
    gvm_frame frame = frame_to_blame(vm);
    Value line;
    Value location;
    GVM_TRY(gvm_new_int(vm, frame.line, &line));
    GVM_TRY(key_for_name(vm, frame.unit, &location));
    GVM_TRY(gvm_new_object(vm, &call->result));
    GVM_TRY(gvm_set_field(vm, call->result, "message",
                          value_is_string(message) ? message : VALUE_UNDEFINED));
    GVM_TRY(gvm_set_field(vm, call->result, "line", line));
    GVM_TRY(gvm_set_field(vm, call->result, "location", location));
    return value_is_string(thrown) ? GVM_OK : gvm_set_field(vm, call->result, "exception", thrown);
}

// ---- The rest -------------------------------------------------------------------------------

static gvm_status gscript_find_native(gvm_call *call) {
    gvm_text class_name;
    gvm_text method;
    GVM_TRY(strings_read(call->vm, call->args[0], &class_name));
    GVM_TRY(strings_read(call->vm, call->args[1], &method));
    return gvm_find_native(call->vm, class_name, method, &call->result);
}

// For a prompt.
static gvm_status gscript_echo(gvm_call *call) {
    return value_is_undefined(call->args[0]) ? GVM_OK : library_print(call);
}

static const gvm_native natives[] = {{"get", gscript_get, 2},
                                     {"fields", gscript_fields, 1},
                                     {"peek_fields", gscript_peek_fields, 1},
                                     {"index_fields", gscript_index_fields, 3},
                                     {"ref", gscript_ref, 1},
                                     {"exception", gscript_exception, 1},
                                     {"find_native", gscript_find_native, 2},
                                     {"echo", gscript_echo, 1},
                                     {0}};

const gvm_library gscript_library = {.name = GSCRIPT_LIBRARY, .natives = natives, .internal = true};

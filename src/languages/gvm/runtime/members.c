#include "lib/members.h"
#include "base/text.h"
#include "languages/gvm/runtime/natives.h"
#include "runtime/identity.h"
#include "runtime/object.h"

#include <inttypes.h>

enum {
    SHOWN_NAME_LENGTH = 60
};

// The key's text if it is a String; otherwise nothing.
static gvm_text name_of(gvm_vm *vm, gvm_value key) {
    gvm_text name = {"", 0};
    if (gvm_kind_of(key) == GVM_STRING) {
        gvm_as_text(vm, key, &name);
    }
    return name;
}

// ---- GET ------------------------------------------------------------------------------------

static gvm_status refuse_key(const gvm_call *call) {
    return gvm_raise(call->vm, "GET does not take %s and %s", gsc_type_of(call->vm, call->args[0]),
                     gsc_type_of(call->vm, call->args[1]));
}

static gvm_status get_ref(gvm_call *call) {
    int32_t identity;
    GVM_TRY(value_identity(call->vm, call->args[0], &identity));
    call->result = gvm_int(identity);
    return GVM_OK;
}

static gvm_status get_plainly(gvm_call *call) {
    return gvm_get(call->vm, call->args[0], call->args[1], &call->result);
}

static gvm_status get_by_number(gvm_call *call) {
    const gvm_value container = call->args[0];
    const gvm_kind kind = gvm_kind_of(container);
    if (kind != GVM_ARRAY && kind != GVM_STRING) {
        return refuse_key(call);
    }
    const int64_t index = gsc_int(call->vm, call->args[1]);
    const size_t length = gvm_length(call->vm, container);
    if (index < 0 || (kind == GVM_STRING && (uint64_t)index >= length)) {
        return gvm_raise(call->vm, "index %" PRId64 " is outside this %s of length %zu", index,
                         gsc_type_of(call->vm, container), length);
    }
    return get_plainly(call);
}

static gvm_status get_string_member(gvm_call *call, gvm_text name, bool classic) {
    if (text_is(name, "length")) {
        return get_plainly(call);
    }
    if (text_is(name, "lowercase")) {
        return member_lowercase(call->vm, call->args[0], &call->result);
    }
    if (text_is(name, "bytes") && !classic) {
        return member_bytes(call->vm, call->args[0], &call->result);
    }
    if (text_is(name, "ref")) {
        return get_ref(call);
    }
    name.length = name.length < SHOWN_NAME_LENGTH ? name.length : SHOWN_NAME_LENGTH;
    return gvm_raise(call->vm, "a String has no member '%.*s'", TEXT_FORMAT(name));
}

static gvm_status get_by_name(gvm_call *call, bool classic) {
    const gvm_text name = name_of(call->vm, call->args[1]);
    switch (gvm_kind_of(call->args[0])) {
    case GVM_OBJECT:
        if (text_is(name, "fields") && !classic) {
            return object_keys(call->vm, call->args[0], &call->result);
        }
        return text_is(name, "ref") ? get_ref(call) : get_plainly(call);
    case GVM_ARRAY:
        return text_is(name, "length") ? get_plainly(call) : GVM_OK;
    case GVM_STRING:
        return get_string_member(call, name, classic);
    default:
        return refuse_key(call);
    }
}

static gvm_status get(gvm_call *call, bool classic) {
    if (gvm_kind_of(call->args[0]) == GVM_FOREIGN) {
        GVM_TRY(get_plainly(call));
        call->result = gsc_narrowed(call->vm, call->result);
        return GVM_OK;
    }
    switch (gvm_kind_of(call->args[1])) {
    case GVM_INT:
        return get_by_number(call);
    case GVM_STRING:
        return get_by_name(call, classic);
    default:
        return refuse_key(call);
    }
}

gvm_status gsc_get(gvm_call *call) {
    return get(call, false);
}

gvm_status gsc_classic_get(gvm_call *call) {
    return get(call, true);
}

// ---- PUT ------------------------------------------------------------------------------------

static bool has_place(gvm_vm *vm, gvm_value container, gvm_value key, bool classic) {
    const gvm_text name = name_of(vm, key);
    switch (gvm_kind_of(container)) {
    case GVM_OBJECT:
        return !text_is(name, "ref") && (classic || !text_is(name, "fields"));
    case GVM_ARRAY:
        return gvm_kind_of(key) == GVM_INT;
    case GVM_FOREIGN:
        return gvm_type_of(vm, container)->operations[GVM_SET] != NULL;
    default:
        return false;
    }
}

static gvm_status put(gvm_call *call, bool classic) {
    const gvm_value container = call->args[0];
    gvm_value key = call->args[1];
    if (gvm_kind_of(container) == GVM_OBJECT && gvm_kind_of(key) == GVM_ARRAY) {
        GVM_TRY(gvm_get(call->vm, call->args[1], gvm_int(0), &key));
    } else if (!has_place(call->vm, container, key, classic)) {
        return GVM_OK;
    }
    return gvm_set(call->vm, container, key, call->args[2]);
}

gvm_status gsc_put(gvm_call *call) {
    return put(call, false);
}

gvm_status gsc_classic_put(gvm_call *call) {
    return put(call, true);
}

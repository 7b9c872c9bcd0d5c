// The faults of the machine's stack, for programs that keep it on the side stack.
#include "languages/golem/runtime/natives.h"

#include <inttypes.h>

enum {
    MAX_ABOVE_TOP = 1 << 16 // How far above `sp` a slot still counts as part of the stack.
};

gvm_status golem_new_top(gvm_call *call) {
    int64_t growth = 0;
    int64_t top = 0;
    int64_t frame = 0;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &growth));
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &top));
    GVM_TRY(gvm_as_int(call->vm, call->args[2], &frame));
    if (top < 0 || growth > GOLEM_MAX_STACK - top) {
        return gvm_raise(call->vm, "stack overflow: more than %d slots", GOLEM_MAX_STACK);
    }
    if (top + growth < frame) {
        return gvm_raise(call->vm, "stack underflow: the frame has too few values");
    }
    return gvm_new_int(call->vm, top + growth, &call->result);
}

gvm_status golem_is_below_top(gvm_call *call) {
    int64_t slot = 0;
    int64_t top = 0;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &slot));
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &top));
    if (slot < 0 || slot - MAX_ABOVE_TOP >= top) {
        return gvm_raise(call->vm, "slot %" PRId64 " is outside the stack", slot);
    }
    call->result = gvm_bool(slot < top);
    return GVM_OK;
}

gvm_status golem_no_linkage(gvm_call *call) {
    if (gvm_kind_of(call->args[0]) == GVM_BOX) {
        return gvm_raise(call->vm, "that slot belongs to a call's linkage");
    }
    call->result = call->args[0];
    return GVM_OK;
}

gvm_status golem_in_call(gvm_call *call) {
    if (gvm_same(call->args[0], gvm_int(0))) {
        return gvm_raise(call->vm, "this needs a caller, and the outermost frame has none");
    }
    call->result = call->args[0];
    return GVM_OK;
}

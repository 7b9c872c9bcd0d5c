// Wraps what is thrown in a new Object. This runs before the unwinding, while the frames that hold
// the DEBUG state are still there; front/gvm/positions.h says how they hold it.
#include "base/text.h"
#include "languages/gvm/runtime/natives.h"
#include "runtime/meter.h"
#include "runtime/vm.h"

#include <gvm/debug.h>

#include <string.h>

typedef struct DebugState {
    int64_t line;
    gvm_text location;
} DebugState;

static const DebugState INITIAL_STATE = {-1, {"", 0}};

static bool parse_state(gvm_vm *vm, gvm_value value, DebugState *state) {
    gvm_text text;
    if (gvm_kind_of(value) != GVM_STRING || gvm_as_text(vm, value, &text) != GVM_OK) {
        return false;
    }
    const char *space = memchr(text.bytes, ' ', text.length);
    const size_t digits = space ? (size_t)(space - text.bytes) : 0;
    if (!space || !text_to_int((gvm_text){text.bytes, digits}, &state->line)) {
        return false;
    }
    state->location = (gvm_text){space + 1, text.length - digits - 1};
    return true;
}

// False when the frame has run no DEBUG, and so has its caller's state.
static bool read_state(gvm_vm *vm, const gvm_frame *frame, DebugState *state) {
    if (frame->unit[0] != '\0') {
        *state = (DebugState){frame->line, text_of(frame->unit)};
        return true;
    }
    size_t cursor = 0;
    gvm_binding first;
    return gvm_next_variable(frame, &cursor, &first) && strcmp(first.type, GSC_DEBUG_TYPE) == 0 &&
           parse_state(vm, first.value, state);
}

static gvm_status wrap(gvm_call *call, DebugState state) {
    gvm_vm *vm = call->vm;
    const gvm_value thrown = call->args[0];
    gvm_value location;
    gvm_value exception;
    GVM_TRY(gvm_new_string(vm, state.location.bytes, state.location.length, &location));
    GVM_TRY(gvm_new_object(vm, &exception));
    const char *field = gvm_kind_of(thrown) == GVM_STRING ? "message" : "exception";
    GVM_TRY(gvm_set_field(vm, exception, field, thrown));
    GVM_TRY(gvm_set_field(vm, exception, "line", gvm_int((int32_t)state.line)));
    call->result = exception;
    return gvm_set_field(vm, exception, "location", location);
}

gvm_status gsc_exception(gvm_call *call) {
    return wrap(call, INITIAL_STATE);
}

gvm_status gsc_located_exception(gvm_call *call) {
    DebugState state = INITIAL_STATE;
    gvm_frame frame;
    bool has_frame = gvm_top_frame(call->vm, gvm_current_thread(call->vm), &frame);
    while (has_frame && !read_state(call->vm, &frame, &state)) {
        meter_spend(&call->vm->meter, 1);
        has_frame = gvm_caller_frame(&frame);
    }
    return wrap(call, state);
}

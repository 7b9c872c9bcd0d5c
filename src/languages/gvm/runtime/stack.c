// Support for programs whose whole stack is on the side stack. An entry there is a plain value, or
// a Place that wraps one. Places never change, and are unwrapped before the program sees them.
#include "languages/gvm/runtime/natives.h"
#include "runtime/meter.h"
#include "runtime/vm.h"

#include <gvm/debug.h>

#include <inttypes.h>

// ---- Places ---------------------------------------------------------------------------------

typedef struct Place {
    gvm_value value;
    gvm_value container; // An int is a position on the stack.
    gvm_value key;
} Place;

static void trace_place(gvm_tracer *tracer, void *data) {
    const Place *place = data;
    gvm_trace(tracer, place->value);
    gvm_trace(tracer, place->container);
    gvm_trace(tracer, place->key);
}

static gvm_status show_place(gvm_call *call);

static const gvm_type PLACE = {
    .name = "gvm.Place", .operations = {[GVM_TO_TEXT] = show_place}, .trace = trace_place};

static const Place *place_of(gvm_vm *vm, gvm_value entry) {
    void *data = NULL;
    if (gvm_type_of(vm, entry) == &PLACE) {
        gvm_as_foreign(vm, entry, &PLACE, &data);
    }
    return data;
}

static gvm_value value_of(gvm_vm *vm, gvm_value entry) {
    const Place *place = place_of(vm, entry);
    return place ? place->value : entry;
}

// For debuggers.
static gvm_status show_place(gvm_call *call) {
    return gvm_to_text(call->vm, value_of(call->vm, call->args[0]), &call->result);
}

static gvm_status new_place(gvm_call *call, Place place) {
    void *data;
    GVM_TRY(gvm_new_foreign(call->vm, &PLACE, sizeof place, &data, &call->result));
    *(Place *)data = place;
    return GVM_OK;
}

gvm_status gsc_with_place(gvm_call *call) {
    return new_place(call, (Place){call->args[0], call->args[1], call->args[2]});
}

gvm_status gsc_with_value(gvm_call *call) {
    const Place *place = place_of(call->vm, call->args[0]);
    if (place) {
        return new_place(call, (Place){call->args[1], place->container, place->key});
    }
    call->result = call->args[1];
    return GVM_OK;
}

gvm_status gsc_value_of(gvm_call *call) {
    call->result = value_of(call->vm, call->args[0]);
    return GVM_OK;
}

static gvm_status put_at(gvm_call *call, gvm_function put) {
    const Place *place = place_of(call->vm, call->args[0]);
    if (!place) {
        return GVM_OK;
    }
    if (gvm_kind_of(place->container) == GVM_INT) {
        call->result = place->container;
        return GVM_OK;
    }
    const gvm_value args[] = {place->container, place->key, call->args[1]};
    return put(&(gvm_call){.vm = call->vm, .args = args, .count = 3});
}

gvm_status gsc_put_at(gvm_call *call) {
    return put_at(call, gsc_put);
}

gvm_status gsc_classic_put_at(gvm_call *call) {
    return put_at(call, gsc_classic_put);
}

gvm_status gsc_check_position(gvm_call *call) {
    int64_t position;
    int64_t depth;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &position));
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &depth));
    if (position < 0 || position >= depth) {
        return gvm_raise(call->vm, "entry %" PRId64 " is outside the stack, which has %" PRId64,
                         position, depth);
    }
    call->result = call->args[0];
    return GVM_OK;
}

// ---- Scopes ---------------------------------------------------------------------------------
//
// Any frame can store to any other's slot 0, so scopes are read from the stack each time.

// Start from `(Walk){.vm = vm}`.
typedef struct Walk {
    gvm_vm *vm;
    const gvm_module *module; // That of the innermost frame.
    gvm_frame frame;
    gvm_value base;
    gvm_value receiver;
} Walk;

static bool read_frame(Walk *walk) {
    const gvm_frame *frame = &walk->frame;
    return frame->module == walk->module && !frame->hidden &&
           gvm_frame_local(frame, 0, &walk->base) && gvm_kind_of(walk->base) == GVM_INT &&
           gvm_side_operand(frame, (size_t)gsc_int(walk->vm, walk->base), &walk->receiver);
}

// Moves outward to the program's next frame; false when there is none.
static bool walk_on(Walk *walk) {
    gvm_vm *vm = walk->vm;
    do {
        if (walk->module ? !gvm_caller_frame(&walk->frame)
                         : !gvm_top_frame(vm, gvm_current_thread(vm), &walk->frame)) {
            return false;
        }
        walk->module = walk->module ? walk->module : walk->frame.module;
        meter_spend(&vm->meter, 1);
    } while (!read_frame(walk));
    return true;
}

gvm_status gsc_find_scope(gvm_call *call) {
    const gvm_value name = call->args[0];
    if (gvm_kind_of(name) != GVM_STRING) {
        return gvm_raise(call->vm, "GETDYNAMIC does not take %s", gsc_type_of(call->vm, name));
    }
    gvm_value innermost = gvm_undefined();
    for (Walk walk = {.vm = call->vm}; walk_on(&walk);) {
        if (gvm_has(call->vm, walk.receiver, name)) {
            call->result = walk.receiver;
            return GVM_OK;
        }
        if (gvm_kind_of(innermost) != GVM_OBJECT) {
            innermost = walk.receiver;
        }
    }
    if (gvm_kind_of(innermost) != GVM_OBJECT) {
        return gvm_raise(call->vm, "no frame has a scope");
    }
    call->result = innermost;
    return gvm_set(call->vm, innermost, name, gvm_undefined());
}

gvm_status gsc_scope_holders(gvm_call *call) {
    GVM_TRY(gvm_new_array(call->vm, 0, NULL, &call->result));
    Walk walk = {.vm = call->vm};
    bool has_frame = walk_on(&walk);
    const gvm_value scope = walk.receiver;
    for (; has_frame; has_frame = walk_on(&walk)) {
        if (gvm_same(walk.receiver, scope)) {
            GVM_TRY(gvm_append(call->vm, call->result, walk.base));
        }
    }
    return GVM_OK;
}

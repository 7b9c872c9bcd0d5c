#include "engine/threads/scope.h"

#include "runtime/object.h"

// Undefined if it has none.
static Value receiver_of(Frame frame) {
    return code_has_receiver(code_of(frame.pc)) ? frame.base[0] : VALUE_UNDEFINED;
}

gvm_status scope_find(gvm_vm *vm, const Thread *thread, Value name, Value *scope) {
    if (!value_is_string(name)) {
        return error_expected(vm, "a string as the name", name);
    }
    Value innermost = VALUE_UNDEFINED;
    Value searched = VALUE_UNDEFINED;
    size_t depth = 0;
    for (Frame frame = thread_frame(thread); !frame_is_bottom(frame); frame = frame_caller(frame)) {
        const Value receiver = receiver_of(frame);
        meter_spend(&vm->meter, ++depth % METER_VALUES_PER_UNIT == 0);
        if (!value_is_object(receiver) || value_same(receiver, searched)) {
            continue;
        }
        if (object_has(vm, value_object(receiver), name)) {
            *scope = receiver;
            return GVM_OK;
        }
        searched = receiver;
        innermost = value_is_undefined(innermost) ? receiver : innermost;
    }
    if (value_is_undefined(innermost)) {
        return gvm_raise(vm, "there is no scope to look a name up in");
    }
    *scope = innermost;
    const bool computed = !(thread->pc->flags & WITH_CONSTANT);
    return object_write(vm, value_object(innermost), name, computed, VALUE_UNDEFINED);
}

void scope_replace_receiver(gvm_vm *vm, const Thread *thread, Value receiver) {
    const Value old = thread->base[0];
    size_t depth = 0;
    for (Frame frame = thread_frame(thread); !frame_is_bottom(frame); frame = frame_caller(frame)) {
        if (code_has_receiver(code_of(frame.pc)) && value_same(frame.base[0], old)) {
            frame.base[0] = receiver;
        }
        depth++;
    }
    meter_spend(&vm->meter, depth / METER_VALUES_PER_UNIT);
}

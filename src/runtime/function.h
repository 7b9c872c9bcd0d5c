// Function values, and the boxes through which closures share a variable.
//
// A closure holds its captures by value, so a frame's registers are never aliased.
#ifndef GVM_RUNTIME_FUNCTION_H
#define GVM_RUNTIME_FUNCTION_H

#include "runtime/vm.h"

// How the engine's code for a function begins.
typedef struct Prototype {
    uint32_t captures;
    int32_t number; // In its module.
} Prototype;

// `cell.extra` is its calling pattern, so that one comparison vets a call.
typedef struct Closure {
    Cell cell;
    struct Prototype *prototype;
    Value captures[];
} Closure;

// `cell.extra` is PATTERN_NATIVE.
typedef struct Native {
    Cell cell;
    const gvm_native *native;
    void *data;
    Value self; // What a method is bound to; otherwise undefined.
} Native;

typedef struct Box {
    Cell cell;
    Value value;
} Box;

#define PATTERN_NATIVE UINT32_MAX

INLINE uint32_t calling_pattern(uint32_t parameters, bool has_receiver) {
    return parameters * 2 + has_receiver;
}

INLINE Box *value_box(Value value) {
    return value_pointer(value);
}

// A closure's number in its module; -1 for any other value.
int32_t function_number(Value function);

gvm_status closure_new(gvm_vm *vm, Prototype *prototype, uint32_t pattern, const Value *captures,
                       Value *result);
gvm_status box_new(gvm_vm *vm, Value value, Value *result);
gvm_status native_new(gvm_vm *vm, const gvm_native *native, void *data, Value self, Value *result);

// The entry of that name in a table of natives, which may be NULL; or NULL.
const gvm_native *native_named(const gvm_native *natives, gvm_text name);

INLINE bool native_accepts(const gvm_native *native, size_t count) {
    return native->arity == GVM_ANY_ARITY || (size_t)native->arity == count;
}

// Calls a C function, and drops what it pinned. The result is not pinned: store it at once.
INLINE gvm_status native_run(gvm_vm *vm, gvm_function function, void *data, const Value *args,
                             size_t count, Value *result) {
    const size_t pins = vm->heap.pins.count;
    gvm_call call = {vm, args, count, data, VALUE_UNDEFINED};
    const gvm_status status = function(&call);
    vm->heap.pins.count = pins;
    if (LIKELY(status == GVM_OK)) {
        *result = call.result;
    }
    return status;
}

// As native_run(), after checking the count of arguments and adding a method's `self`.
gvm_status native_call(gvm_vm *vm, const Native *native, const Value *args, size_t count,
                       Value *result);

// As native_run(), with `self` put before the arguments.
gvm_status native_run_on(gvm_vm *vm, gvm_function function, Value self, const Value *args,
                         size_t count, Value *result);

// Raises the error for a call with the wrong count of arguments.
gvm_status function_refuse_count(gvm_vm *vm, const char *name, size_t wanted, size_t given);

#endif

// Function values, and the boxes through which closures share a variable.
//
// A closure holds its captures by value, so a frame's registers are never aliased.
#ifndef GVM_RUNTIME_FUNCTION_H
#define GVM_RUNTIME_FUNCTION_H

#include "runtime/vm.h"

enum {
    // A call copies up to this many captures into the callee's registers.
    FUNCTION_MAX_UNPACKED = 14
};

// How the engine's code for a function begins.
typedef struct Prototype {
    uint32_t captures;
    uint32_t pattern;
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

// `cell.extra` is 0, unless it is watched.
typedef struct Box {
    Cell cell;
    Value value;
} Box;

#define PATTERN_NATIVE UINT32_MAX
#define PATTERN_CLASS  (UINT32_MAX - 1)
#define PATTERN_BOUND  (UINT32_MAX - 2)

INLINE uint32_t calling_pattern(uint32_t parameters, bool has_receiver) {
    return parameters * 2 + has_receiver;
}

INLINE bool pattern_has_receiver(uint32_t pattern) {
    return pattern & 1;
}

INLINE bool value_is_closure(Value value) {
    return value_has_tag(value, TAG_FUNCTION) && value_cell(value)->kind == CELL_CLOSURE;
}

// NULL for anything but a native.
INLINE const Native *value_native(Value value) {
    return value_has_tag(value, TAG_FUNCTION) && value_cell(value)->kind == CELL_NATIVE
               ? value_pointer(value)
               : NULL;
}

// How many captures a call copies: all, or none if they are too many.
INLINE uint32_t prototype_unpacked(const Prototype *prototype) {
    return prototype->captures <= FUNCTION_MAX_UNPACKED ? prototype->captures : 0;
}

// Stores the first `count` captures, or else the closure itself.
INLINE void closure_unpack(Value closure, size_t count, Value *captures) {
    const Closure *cell = value_pointer(closure);
    captures[0] = closure;
    for (size_t i = 0; i < count; i++) {
        captures[i] = cell->captures[i];
    }
}

INLINE Box *value_box(Value value) {
    return value_pointer(value);
}

// Has the VM's `box_changed` called after each box_store(), with a number to know the box by.
static inline void box_watch(Box *box, uint32_t number) {
    box->cell.extra = number + 1;
}

static inline bool box_is_watched(const Box *box) {
    return box->cell.extra != 0;
}

static inline uint32_t box_watch_number(const Box *box) {
    return box->cell.extra - 1;
}

// For a box that may be a global's. Scripts never hold one of those.
void box_store(gvm_vm *vm, Box *box, Value value);

// A closure's number in its module; -1 for any other value.
int32_t function_number(Value function);

gvm_status closure_new(gvm_vm *vm, Prototype *prototype, const Value *captures, Value *result);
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

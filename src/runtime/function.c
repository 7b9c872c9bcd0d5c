#include "runtime/function.h"

#include "base/text.h"

int32_t function_number(Value function) {
    if (!value_is_closure(function)) {
        return -1;
    }
    return ((const Closure *)value_pointer(function))->prototype->number;
}

gvm_status closure_new(gvm_vm *vm, Prototype *prototype, const Value *captures, Value *result) {
    Closure *closure =
        heap_new(vm, CELL_CLOSURE, sizeof *closure + prototype->captures * sizeof(Value));
    if (closure) {
        closure->cell.extra = prototype->pattern;
        closure->prototype = prototype;
        for (size_t i = 0; i < prototype->captures; i++) {
            closure->captures[i] = captures[i];
        }
    }
    return vm_yield_cell(vm, TAG_FUNCTION, closure, result);
}

gvm_status box_new(gvm_vm *vm, Value value, Value *result) {
    Box *box = heap_new(vm, CELL_BOX, sizeof *box);
    if (box) {
        box->value = value;
    }
    return vm_yield_cell(vm, TAG_BOX, box, result);
}

void box_store(gvm_vm *vm, Box *box, Value value) {
    const bool changes = !value_same(box->value, value);
    vm_store(vm, &box->value, value);
    if (changes && box_is_watched(box)) {
        vm->box_changed(vm, box);
    }
}

gvm_status native_new(gvm_vm *vm, const gvm_native *native, void *data, Value self, Value *result) {
    Native *cell = heap_new(vm, CELL_NATIVE, sizeof *cell);
    if (cell) {
        *cell = (Native){cell->cell, native, data, self};
        cell->cell.extra = PATTERN_NATIVE;
    }
    return vm_yield_cell(vm, TAG_FUNCTION, cell, result);
}

const gvm_native *native_named(const gvm_native *natives, gvm_text name) {
    for (; natives && natives->name; natives++) {
        if (text_is(name, natives->name)) {
            return natives;
        }
    }
    return NULL;
}

gvm_status function_refuse_count(gvm_vm *vm, const char *name, size_t wanted, size_t given) {
    return gvm_raise(vm, "'%s' takes %zu argument%s, not %zu", name, wanted, wanted == 1 ? "" : "s",
                     given);
}

gvm_status native_run_on(gvm_vm *vm, gvm_function function, Value self, const Value *args,
                         size_t count, Value *result) {
    Value few[8];
    Value *all = count < COUNT_OF(few) ? few : allocate(vm_allocator(vm), count + 1, sizeof *all);
    if (!all) {
        return error_out_of_memory(vm);
    }
    all[0] = self;
    for (size_t i = 0; i < count; i++) {
        all[i + 1] = args[i];
    }
    const gvm_status status = native_run(vm, function, NULL, all, count + 1, result);
    if (all != few) {
        deallocate(vm_allocator(vm), all, count + 1, sizeof *all);
    }
    return status;
}

gvm_status native_call(gvm_vm *vm, const Native *native, const Value *args, size_t count,
                       Value *result) {
    const gvm_native *entry = native->native;
    if (!native_accepts(entry, count)) {
        return function_refuse_count(vm, entry->name, (size_t)entry->arity, count);
    }
    if (!value_is_undefined(native->self)) {
        return native_run_on(vm, entry->function, native->self, args, count, result);
    }
    return native_run(vm, entry->function, native->data, args, count, result);
}

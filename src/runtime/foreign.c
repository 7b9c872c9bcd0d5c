#include "runtime/foreign.h"

#include "base/text.h"
#include "runtime/function.h"
#include "runtime/string.h"

enum {
    MAX_TYPES = UINT16_MAX
};

static const char *const OPERATION_NAMES[GVM_OPERATION_LIMIT] = {
    [GVM_NEW] = "being made with NEW",
    [GVM_FROM_INT] = "being made from an int",
    [GVM_GET] = "reading a member",
    [GVM_SET] = "setting a member",
    [GVM_INVOKE] = "being called",
    [GVM_TO_TEXT] = "conversion to text",
    [GVM_NEGATE] = "negation",
    [GVM_NOT] = "'not'",
    [GVM_ADD] = "addition",
    [GVM_SUBTRACT] = "subtraction",
    [GVM_MULTIPLY] = "multiplication",
    [GVM_DIVIDE] = "division",
    [GVM_REMAINDER] = "remainders",
    [GVM_AND] = "'and'",
    [GVM_OR] = "'or'",
    [GVM_EQUAL] = "'=='",
    [GVM_LESS] = "'<'",
    [GVM_GREATER] = "'>'",
    [GVM_LESS_OR_EQUAL] = "'<='",
    [GVM_GREATER_OR_EQUAL] = "'>='",
};

uint32_t foreign_type_number(const gvm_vm *vm, const gvm_type *type) {
    uint32_t number = 1;
    while (number <= vm->types.count && vm->types.items[number - 1] != type) {
        number++;
    }
    return number;
}

// Adds the type if it is new.
static gvm_status number_of(gvm_vm *vm, const gvm_type *type, uint64_t *number) {
    *number = foreign_type_number(vm, type);
    if (*number <= vm->types.count) {
        return GVM_OK;
    }
    if (*number > MAX_TYPES) {
        return gvm_raise(vm, "a VM holds at most %d types", MAX_TYPES);
    }
    return VECTOR_PUSH(vm_allocator(vm), &vm->types, type) ? GVM_OK : error_out_of_memory(vm);
}

gvm_status gvm_add_type(gvm_vm *vm, const gvm_type *type) {
    uint64_t number;
    return number_of(vm, type, &number);
}

const gvm_type *gvm_find_type(const gvm_vm *vm, gvm_text name) {
    for (size_t i = vm->types.count; i-- > 0;) {
        if (text_is(name, vm->types.items[i]->name)) {
            return vm->types.items[i];
        }
    }
    return NULL;
}

gvm_status gvm_new_foreign(gvm_vm *vm, const gvm_type *type, size_t size, void **data,
                           gvm_value *result) {
    GVM_TRY(gvm_add_type(vm, type));
    Foreign *foreign =
        size <= UINT32_MAX ? heap_new(vm, CELL_FOREIGN, sizeof *foreign + size) : NULL;
    if (foreign) {
        foreign->cell.extra = (uint32_t)size;
        foreign->cell.flags = type->finalise ? CELL_EXTERNAL : 0;
        foreign->type = type;
        *data = memset(foreign->data, 0, size);
    }
    return vm_yield_cell(vm, TAG_OTHER, foreign, result);
}

gvm_status gvm_new_immediate(gvm_vm *vm, const gvm_type *type, uint32_t payload,
                             gvm_value *result) {
    uint64_t number;
    GVM_TRY(number_of(vm, type, &number));
    result->bits = TAG_BITS(TAG_IMMEDIATE) | number << TYPE_SHIFT | payload;
    return GVM_OK;
}

const gvm_type *gvm_type_of(const gvm_vm *vm, gvm_value value) {
    return foreign_type_of(vm, value);
}

static bool is_instance(const gvm_vm *vm, Value value, const gvm_type *type) {
    const gvm_type *own = gvm_type_of(vm, value);
    while (own && own != type) {
        own = own->parent;
    }
    return own != NULL;
}

gvm_status gvm_as_foreign(gvm_vm *vm, gvm_value value, const gvm_type *type, void **data) {
    if (!value_is_cell(value) || !is_instance(vm, value, type)) {
        return error_expected(vm, type->name, value);
    }
    *data = ((Foreign *)value_pointer(value))->data;
    return GVM_OK;
}

gvm_status gvm_as_immediate(gvm_vm *vm, gvm_value value, const gvm_type *type, uint32_t *payload) {
    if (value_is_cell(value) || !is_instance(vm, value, type)) {
        return error_expected(vm, type->name, value);
    }
    *payload = (uint32_t)value.bits;
    return GVM_OK;
}

bool foreign_supports(const gvm_vm *vm, Value value, gvm_operation operation) {
    const gvm_type *type = gvm_type_of(vm, value);
    return type && type->operations[operation];
}

gvm_status gvm_operate(gvm_vm *vm, const gvm_type *type, gvm_operation operation, size_t count,
                       const gvm_value *args, gvm_value *result) {
    if ((size_t)operation >= GVM_OPERATION_LIMIT || !OPERATION_NAMES[operation]) {
        return gvm_raise(vm, "there is no operation number %d", (int)operation);
    }
    if (!type->operations[operation]) {
        return gvm_raise(vm, "%s does not support %s", type->name, OPERATION_NAMES[operation]);
    }
    GVM_TRY(vm_nest(vm));
    const gvm_status status =
        native_run(vm, type->operations[operation], NULL, args, count, result);
    vm->nesting--;
    return status == GVM_OK ? heap_pin(vm, *result) : status;
}

gvm_status foreign_get(gvm_vm *vm, Value self, Value key, Value *result) {
    const gvm_type *type = gvm_type_of(vm, self);
    if (type->methods && value_is_string(key)) {
        const gvm_native *method =
            library_look_up(vm, type->methods, string_text(value_string(key)));
        if (method) {
            return native_new(vm, method, NULL, self, result);
        }
        if (!type->operations[GVM_GET]) {
            *result = VALUE_UNDEFINED;
            return GVM_OK;
        }
    }
    return gvm_operate(vm, type, GVM_GET, 2, (Value[]){self, key}, result);
}

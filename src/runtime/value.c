#include "runtime/value.h"

#include "module/opcodes.h"
#include "runtime/vm.h"

static const struct {
    Tag tag;
    gvm_kind kind;
} CELL_KINDS[] = {
    [CELL_STRING] = {TAG_STRING, GVM_STRING},
    [CELL_STORE] = {TAG_OTHER, GVM_UNDEFINED},
    [CELL_ARRAY] = {TAG_ARRAY, GVM_ARRAY},
    [CELL_BYTES] = {TAG_OTHER, GVM_BYTES},
    [CELL_ITEMS] = {TAG_OTHER, GVM_UNDEFINED},
    [CELL_CHANGE] = {TAG_OTHER, GVM_UNDEFINED},
    [CELL_OBJECT] = {TAG_OBJECT, GVM_OBJECT},
    [CELL_RECORD] = {TAG_RECORD, GVM_RECORD},
    [CELL_CLOSURE] = {TAG_FUNCTION, GVM_FUNCTION},
    [CELL_NATIVE] = {TAG_FUNCTION, GVM_FUNCTION},
    [CELL_CLASS] = {TAG_FUNCTION, GVM_FUNCTION},
    [CELL_BOUND_METHOD] = {TAG_FUNCTION, GVM_FUNCTION},
    [CELL_BOX] = {TAG_BOX, GVM_BOX},
    [CELL_LARGE_INT] = {TAG_OTHER, GVM_INT},
    [CELL_FOREIGN] = {TAG_OTHER, GVM_FOREIGN},
};

Value value_from_cell(const Cell *cell) {
    return value_from_pointer(CELL_KINDS[cell->kind].tag, cell);
}

gvm_kind gvm_kind_of(gvm_value value) {
    if (value_is_small(value)) {
        return GVM_INT;
    }
    if (value_is_cell(value)) {
        return CELL_KINDS[value_cell(value)->kind].kind;
    }
    if (value_is_float(value)) {
        return GVM_FLOAT;
    }
    if (value_has_tag(value, TAG_METHOD)) {
        return GVM_FUNCTION;
    }
    if (value_is_undefined(value)) {
        return GVM_UNDEFINED;
    }
    return value_is_bool(value) ? GVM_BOOL : GVM_FOREIGN;
}

const char *gvm_type_name(const gvm_vm *vm, gvm_value value) {
    const gvm_type *type = gvm_type_of(vm, value);
    return type ? type->name : kind_name(gvm_kind_of(value));
}

bool gvm_same(gvm_value left, gvm_value right) {
    return value_same(left, right);
}

gvm_value gvm_undefined(void) {
    return VALUE_UNDEFINED;
}

gvm_value gvm_bool(bool truth) {
    return value_from_bool(truth);
}

gvm_value gvm_int(int32_t number) {
    return value_from_small(number);
}

gvm_value gvm_float(double number) {
    return value_from_foreign_float(number);
}

gvm_status gvm_new_int(gvm_vm *vm, int64_t number, gvm_value *result) {
    const Value small = value_from_small(number);
    if (value_is_small(small)) {
        *result = small;
        return GVM_OK;
    }
    LargeInt *large = heap_new(vm, CELL_LARGE_INT, sizeof *large);
    if (!large) {
        return error_out_of_memory(vm);
    }
    large->number = number;
    *result = value_from_pointer(TAG_OTHER, large);
    return GVM_OK;
}

gvm_status gvm_as_bool(gvm_vm *vm, gvm_value value, bool *truth) {
    *truth = value_is_true(value);
    return value_is_bool(value) ? GVM_OK : error_expected(vm, "a bool", value);
}

gvm_status gvm_as_int(gvm_vm *vm, gvm_value value, int64_t *number) {
    if (!value_is_int(value)) {
        *number = 0;
        return error_expected(vm, "an int", value);
    }
    *number = value_int(value);
    return GVM_OK;
}

gvm_status gvm_as_float(gvm_vm *vm, gvm_value value, double *number) {
    if (!value_is_number(value)) {
        *number = 0;
        return error_expected(vm, "a number", value);
    }
    *number = value_number(value);
    return GVM_OK;
}

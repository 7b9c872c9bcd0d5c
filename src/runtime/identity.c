#include "runtime/identity.h"

#include "base/text.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

static uint32_t keep_or_assign(gvm_vm *vm, uint32_t identity) {
    if (identity == 0) {
        identity = vm->last_identity = vm->last_identity % INT32_MAX + 1;
    }
    return identity;
}

gvm_status value_identity(gvm_vm *vm, Value value, int32_t *identity) {
    if (value_is_string(value)) {
        const gvm_text text = string_text(value_string(value));
        GVM_TRY(meter_charge_bytes(vm, text.length));
        *identity = (int32_t)(text_hash(text, 0) & INT32_MAX);
        return GVM_OK;
    }
    if (value_is_sequence(value)) {
        uint32_t *own = &value_cell(value)->extra;
        *own = keep_or_assign(vm, *own);
        *identity = (int32_t)*own;
        return GVM_OK;
    }
    if (!value_is_object(value)) {
        return error_expected(vm, "a string, an array or an object", value);
    }
    Value *own = NULL;
    GVM_TRY(object_identity(vm, value_object(value), &own));
    *identity = (int32_t)keep_or_assign(vm, (uint32_t)value_small(*own));
    *own = value_from_small(*identity);
    return GVM_OK;
}

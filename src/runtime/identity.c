#include "runtime/identity.h"

#include "base/text.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

gvm_status value_identity(gvm_vm *vm, Value value, int32_t *identity) {
    uint32_t *own;
    if (value_is_string(value)) {
        const gvm_text text = string_text(value_string(value));
        GVM_TRY(meter_charge_bytes(vm, text.length));
        *identity = (int32_t)(text_hash(text, 0) & INT32_MAX);
        return GVM_OK;
    }
    if (value_is_sequence(value)) {
        own = &value_cell(value)->extra;
    } else if (value_is_object(value)) {
        GVM_TRY(object_become_dictionary(vm, value_object(value)));
        own = &value_object(value)->dictionary->identity;
    } else {
        return error_expected(vm, "a string, an array or an object", value);
    }
    if (*own == 0) {
        vm->last_identity = vm->last_identity % INT32_MAX + 1;
        *own = vm->last_identity;
    }
    *identity = (int32_t)*own;
    return GVM_OK;
}

#include "runtime/key.h"

#include "base/text.h"

Key key_of_numeral(gvm_vm *vm, Value string) {
    const gvm_text text = string_text(value_string(string));
    char digits[INT_TEXT_SIZE];
    int64_t number;
    if (text.length <= INT_TEXT_SIZE && text_to_int(text, &number) &&
        value_is_small(value_from_small(number)) && text_equal(text, int_to_text(number, digits))) {
        return key_of_small(vm, value_from_small(number));
    }
    return (Key){string, string_hash(vm, value_string(string))};
}

gvm_status key_name(gvm_vm *vm, Value key, Value *name) {
    if (value_is_string(key)) {
        *name = key;
        return GVM_OK;
    }
    char digits[INT_TEXT_SIZE];
    const gvm_text text = int_to_text(value_int(key), digits);
    return gvm_new_string(vm, text.bytes, text.length, name);
}

gvm_status key_for_name(gvm_vm *vm, const char *name, Value *key) {
    const gvm_text text = text_of(name);
    if (text.length == 0 || text.length >= METER_BYTES_PER_UNIT) {
        return gvm_new_string(vm, text.bytes, text.length, key);
    }
    const size_t first = (uint8_t)name[0];
    const size_t last = (uint8_t)name[text.length - 1];
    const size_t hash = text.length + first * 3 + last * 7;
    Value *known = &vm->names[hash % VM_NAME_COUNT];
    if (!value_is_string(*known) || !text_equal(string_text(value_string(*known)), text)) {
        GVM_TRY(gvm_new_string(vm, text.bytes, text.length, key));
        *known = *key;
        return GVM_OK;
    }
    *key = *known;
    return heap_pin(vm, *key);
}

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

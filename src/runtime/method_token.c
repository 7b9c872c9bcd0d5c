#include "runtime/method_token.h"

#include "runtime/function.h"
#include "runtime/string.h"

const gvm_type METHOD_TOKEN = {.name = "unbound method"};

const char READS_METHODS_PLAINLY = 0;

bool method_token_for(gvm_vm *vm, Value bound, Value self, Value name, Value *token) {
    const gvm_type *type = foreign_type_of(vm, self);
    if (!type || !type->methods || !value_has_tag(bound, TAG_FUNCTION) ||
        value_cell(bound)->kind != CELL_NATIVE) {
        return false;
    }
    const Native *native = value_pointer(bound);
    const gvm_native *method = library_look_up(vm, type->methods, string_text(value_string(name)));
    if (method != native->native || !value_same(native->self, self) ||
        method - type->methods > UINT16_MAX) {
        return false;
    }
    const uint32_t payload =
        foreign_type_number(vm, type) << METHOD_BITS | (uint32_t)(method - type->methods);
    return gvm_new_immediate(vm, &METHOD_TOKEN, payload, token) == GVM_OK;
}

#include "lib/strings.h"

enum {
    ALPHABET_LENGTH = 26
};

gvm_status strings_read(gvm_vm *vm, Value string, gvm_text *text) {
    const String *contents;
    GVM_TRY(strings_expect(vm, string, &contents));
    *text = string_text(contents);
    return meter_charge_bytes(vm, text->length);
}

gvm_status strings_finish(gvm_vm *vm, gvm_status status, Buffer *buffer, Value *result) {
    if (status != GVM_OK) {
        buffer_free(buffer);
        return status;
    }
    return string_from_buffer(vm, buffer, result);
}

gvm_status strings_change_case(gvm_vm *vm, Value string, char from, char to, Value *result) {
    gvm_text text;
    GVM_TRY(strings_read(vm, string, &text));
    char room[STRINGS_BUFFER_ROOM];
    Buffer changed = buffer_in(vm_allocator(vm), room, sizeof room);
    buffer_add_text(&changed, text);
    char *const end = changed.bytes + changed.length;
    for (char *next = changed.bytes; next < end; next++) {
        const bool is_letter = (uint8_t)(*next - from) < ALPHABET_LENGTH;
        *next = (char)(*next + (to - from) * is_letter);
    }
    return string_from_buffer(vm, &changed, result);
}

gvm_status gvm_decode_string(gvm_vm *vm, const char *bytes, size_t length, gvm_value *result) {
    Buffer valid = {.allocator = vm_allocator(vm)};
    buffer_add_valid_utf8(&valid, (gvm_text){bytes, length});
    return string_from_buffer(vm, &valid, result);
}

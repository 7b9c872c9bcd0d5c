#include "runtime/string.h"

#include "runtime/journal.h"
#include "runtime/sequence.h"

enum {
    // Long strings are compared, and paid for, this many bytes at a time.
    COMPARED_BLOCK = 512
};

// ---- Making ---------------------------------------------------------------------------------

INLINE gvm_status new_short(gvm_vm *vm, TextPiece left, TextPiece right, Value *result) {
    const size_t length = left.length + right.length;
    const size_t size = length < STRING_TINY_SIZE ? STRING_TINY_SIZE : length + 1;
    String *string = heap_new(vm, CELL_STRING, sizeof *string + size);
    if (string) {
        memset(string->tail, 0, STRING_TINY_SIZE);
        string->length = (uint32_t)length;
        string->count = (uint32_t)(left.count + right.count);
        string->bytes = string->tail;
        piece_copy(string->tail, left);
        piece_copy(string->tail + left.length, right);
        string->tail[length] = '\0';
    }
    return vm_yield_cell(vm, TAG_STRING, string, result);
}

void string_scan(gvm_vm *vm, const String *string) {
    if (string_is_long(string)) {
        const Store *store = string_view(string).store;
        collector_mark(vm, value_from_pointer(TAG_OTHER, store));
        collector_mark(vm, store->excerpt);
    }
    vm->collector.live_bytes +=
        HEAP_GRAIN + (string_is_long(string) ? sizeof(StoreView) : string->length);
}

gvm_status string_new(gvm_vm *vm, TextPiece text, Value *result) {
    const TextPiece nothing = {"", 0, 0};
    if (text.length == 1 && (uint8_t)text.bytes[0] < ASCII_COUNT) {
        Value *character = &vm->characters[(uint8_t)text.bytes[0]];
        GVM_TRY(value_is_string(*character) ? GVM_OK : new_short(vm, text, nothing, character));
        *result = *character;
        return GVM_OK;
    }
    return text.length <= STRING_MAX_SHORT ? new_short(vm, text, nothing, result)
                                           : store_copy(vm, text, result);
}

gvm_status gvm_new_string(gvm_vm *vm, const char *bytes, size_t length, gvm_value *result) {
    return string_new(vm, (TextPiece){bytes, length, utf8_count((gvm_text){bytes, length})},
                      result);
}

gvm_status string_from_buffer(gvm_vm *vm, Buffer *buffer, Value *result) {
    const gvm_status status = buffer->failed
                                  ? error_out_of_memory(vm)
                                  : gvm_new_string(vm, buffer->bytes, buffer->length, result);
    buffer_free(buffer);
    return status;
}

// ---- Joining --------------------------------------------------------------------------------

// One side of a join. A number needs no string of its own.
typedef struct Side {
    TextPiece text;
    const String *string;
} Side;

INLINE Side side_of_string(const String *string) {
    return (Side){string_piece(string), string};
}

INLINE Side side_of_ascii(gvm_text text) {
    return (Side){{text.bytes, text.length, text.length}, NULL};
}

INLINE gvm_status side_of(gvm_vm *vm, Value value, char room[FLOAT_TEXT_SIZE], Side *side) {
    if (value_is_string(value)) {
        *side = side_of_string(value_string(value));
    } else if (value_is_small(value)) {
        *side = side_of_ascii(int_to_text(value_small(value), room));
    } else if (value_is_float(value)) {
        *side = side_of_ascii(double_to_text(value_float(value), room));
    } else {
        Value text;
        GVM_TRY(gvm_to_text(vm, value, &text));
        *side = side_of_string(value_string(text));
    }
    return GVM_OK;
}

INLINE gvm_status join(gvm_vm *vm, Side left, Side right, Value *result) {
    if (left.text.length + right.text.length <= STRING_MAX_SHORT) {
        return new_short(vm, left.text, right.text, result);
    }
    const String *longer = left.text.length >= right.text.length ? left.string : right.string;
    return store_join(vm, left.text, right.text, longer, result);
}

gvm_status string_join_values(gvm_vm *vm, Value left, Value right, Value *result) {
    char rooms[2][FLOAT_TEXT_SIZE];
    Side first;
    Side second;
    GVM_TRY(side_of(vm, left, rooms[0], &first));
    GVM_TRY(side_of(vm, right, rooms[1], &second));
    return join(vm, first, second, result);
}

gvm_status string_join(gvm_vm *vm, const String *left, const String *right, Value *result) {
    return join(vm, side_of_string(left), side_of_string(right), result);
}

// ---- Indexing and slicing -------------------------------------------------------------------

static gvm_text text_from(const String *string, size_t offset) {
    return (gvm_text){string->bytes + offset, string->length - offset};
}

// The offset of the code point that is `count` from the end.
static size_t skip_back(const String *string, size_t count) {
    size_t offset = string->length;
    while (count > 0) {
        count -= !utf8_is_continuation(string->bytes[--offset]);
    }
    return offset;
}

// Near either end it looks from there, so that cutting a string needs no table of offsets.
size_t string_find_offset(gvm_vm *vm, const String *string, size_t index) {
    if (string->count - index <= sizeof(uint64_t)) {
        const size_t offset = skip_back(string, string->count - index);
        meter_spend(&vm->meter, (string->length - offset) / METER_BYTES_PER_UNIT);
        return offset;
    }
    const TextPlace from = string_is_long(string) && index >= STORE_INDEX_SPACING
                               ? store_place_before(vm, string, index)
                               : (TextPlace){0, 0};
    const size_t skipped = utf8_skip(text_from(string, from.offset), index - from.index);
    meter_spend(&vm->meter, string_is_long(string) ? skipped / METER_BYTES_PER_UNIT : 0);
    return from.offset + skipped;
}

gvm_status string_slice(gvm_vm *vm, const String *string, TextPlace from, TextPlace to,
                        Value *result) {
    const TextPiece part = {string->bytes + from.offset, to.offset - from.offset,
                            to.index - from.index};
    if (part.length == string->length) {
        *result = value_from_pointer(TAG_STRING, string);
        return GVM_OK;
    }
    return part.length <= STRING_MAX_SHORT ? string_new(vm, part, result)
                                           : store_slice(vm, string, part, from.index, result);
}

gvm_status string_character(gvm_vm *vm, const String *string, size_t index, Value *result) {
    const size_t start = string_offset(vm, string, index);
    const size_t length = 1 + utf8_skip(text_from(string, start + 1), 0);
    GVM_TRY(meter_charge_bytes(vm, length));
    return string_new(vm, (TextPiece){string->bytes + start, length, 1}, result);
}

// ---- Comparing ------------------------------------------------------------------------------

uint32_t string_compute_hash(gvm_vm *vm, String *string) {
    uint32_t hash;
    if (string_is_tiny(string)) {
        uint64_t state = hash_mix(vm->hash_seed + string->length, tiny_word(string, 0));
        if (string->length > sizeof state) {
            state = hash_mix(hash_mix(state, tiny_word(string, 1)), tiny_word(string, 2));
        }
        hash = (uint32_t)state;
    } else {
        meter_spend(&vm->meter, string->length / METER_BYTES_PER_UNIT);
        hash = text_hash(string_text(string), vm->hash_seed);
    }
    string->cell.extra = hash ? hash : 1;
    return string->cell.extra;
}

bool string_equal(gvm_vm *vm, const String *left, const String *right) {
    return left->length == right->length && string_compare(vm, left, right) == 0;
}

int string_compare(gvm_vm *vm, const String *left, const String *right) {
    const size_t common = left->length < right->length ? left->length : right->length;
    int order = 0;
    size_t done = left->bytes == right->bytes ? common : 0;
    while (order == 0 && done < common) {
        const size_t block = common - done < COMPARED_BLOCK ? common - done : COMPARED_BLOCK;
        order = memcmp(left->bytes + done, right->bytes + done, block);
        meter_spend(&vm->meter, order == 0 ? block / METER_BYTES_PER_UNIT : 0);
        done += block;
    }
    return order != 0 ? order : (left->length > common) - (right->length > common);
}

// ---- For hosts ------------------------------------------------------------------------------

gvm_status gvm_as_text(gvm_vm *vm, gvm_value value, gvm_text *text) {
    *text = (gvm_text){"", 0};
    if (value_is_string(value)) {
        *text = string_text(value_string(value));
    } else if (value_is_bytes(value)) {
        Sequence *bytes = value_sequence(value);
        GVM_TRY(sequence_make_ordinary(vm, bytes));
        *text = (gvm_text){(const char *)bytes->bytes, bytes->length};
    } else {
        return error_expected(vm, "a string", value);
    }
    return GVM_OK;
}

gvm_status gvm_as_c_string(gvm_vm *vm, gvm_value value, const char **string) {
    gvm_text text;
    GVM_TRY(gvm_as_text(vm, value, &text));
    GVM_TRY(meter_charge_bytes(vm, text.length));
    if (memchr(text.bytes, '\0', text.length)) {
        return gvm_raise(vm, "the string holds a zero byte");
    }
    // Only a short string is sure to keep its zero. A fresh store has no room to be appended to.
    if (!value_is_string(value) || string_is_long(value_string(value))) {
        GVM_TRY(gvm_new_string(vm, text.bytes, text.length, &value));
    }
    *string = value_string(value)->bytes;
    return GVM_OK;
}

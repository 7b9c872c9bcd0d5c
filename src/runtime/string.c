#include "runtime/string.h"

#include "base/text.h"
#include "runtime/sequence.h"

enum {
    MILESTONE_SPACING = 32
};

// Bytes with their count of code points.
typedef struct Piece {
    const char *bytes;
    size_t length;
    size_t count;
} Piece;

static bool is_continuation(char byte) {
    return (byte & 0xC0) == 0x80;
}

static Piece piece_of(const String *string) {
    return (Piece){string->bytes, string->length, string->count};
}

// ---- Making ---------------------------------------------------------------------------------

// Most pieces are a few bytes, for which overlapping moves beat a call.
INLINE void copy_bytes(char *to, const char *from, size_t length) {
    if (length >= 8) {
        memcpy(to, from, length);
    } else if (length >= 4) {
        memcpy(to, from, 4);
        memcpy(to + length - 4, from + length - 4, 4);
    } else if (length > 0) {
        to[0] = from[0];
        to[length / 2] = from[length / 2];
        to[length - 1] = from[length - 1];
    }
}

INLINE gvm_status new_short(gvm_vm *vm, Piece left, Piece right, Value *result) {
    const size_t length = left.length + right.length;
    const size_t size = length < STRING_TINY_SIZE ? STRING_TINY_SIZE : length + 1;
    String *string = heap_new(vm, CELL_STRING, sizeof *string + size);
    if (string) {
        memset(string->tail, 0, STRING_TINY_SIZE);
        string->length = (uint32_t)length;
        string->count = (uint32_t)(left.count + right.count);
        string->bytes = string->tail;
        copy_bytes(string->tail, left.bytes, left.length);
        copy_bytes(string->tail + left.length, right.bytes, right.length);
        string->tail[length] = '\0';
    }
    return vm_yield_cell(vm, TAG_STRING, string, result);
}

// Appends to a store that has room, and makes the string that is all of it.
static gvm_status extend_store(gvm_vm *vm, Store *store, size_t count, Piece more, Value *result) {
    String *string = heap_new(vm, CELL_STRING, sizeof *string + sizeof store);
    if (string) {
        copy_bytes(store->bytes + store->used, more.bytes, more.length);
        store->used += (uint32_t)more.length;
        store->bytes[store->used] = '\0';
        string->length = store->used;
        string->count = (uint32_t)(count + more.count);
        string->bytes = store->bytes;
        memcpy(string->tail, &store, sizeof store);
    }
    return vm_yield_cell(vm, TAG_STRING, string, result);
}

static gvm_status new_long(gvm_vm *vm, Piece left, Piece right, size_t spare, Value *result) {
    const size_t length = left.length + right.length;
    if (length > STRING_MAX_LENGTH) {
        return gvm_raise(vm, "a string holds at most %d bytes", STRING_MAX_LENGTH);
    }
    Store *store = heap_new(vm, CELL_STORE, sizeof *store);
    if (!store) {
        return error_out_of_memory(vm);
    }
    *store = (Store){.cell = store->cell};
    spare = spare < STRING_MAX_LENGTH - length ? spare : STRING_MAX_LENGTH - length;
    store->bytes = heap_resize(vm, NULL, 0, length + spare + 1);
    if (!store->bytes) {
        return error_out_of_memory(vm);
    }
    store->cell.flags |= CELL_EXTERNAL;
    store->capacity = (uint32_t)(length + spare + 1);
    store->used = (uint32_t)left.length;
    copy_bytes(store->bytes, left.bytes, left.length);
    return extend_store(vm, store, left.count, right, result);
}

void string_scan(gvm_vm *vm, const String *string) {
    if (string_is_long(string)) {
        collector_mark(vm, value_from_pointer(TAG_OTHER, string_store(string)));
    }
    vm->collector.live_bytes += string_is_long(string) ? HEAP_GRAIN : string->length + HEAP_GRAIN;
}

void store_release(gvm_vm *vm, Store *store) {
    heap_resize(vm, store->bytes, store->capacity, 0);
    VECTOR_FREE(vm_allocator(vm), &store->milestones);
}

gvm_status gvm_new_string(gvm_vm *vm, const char *bytes, size_t length, gvm_value *result) {
    const Piece nothing = {"", 0, 0};
    Piece piece = {bytes, length, 0};
    for (size_t i = 0; i < length; i++) {
        piece.count += !is_continuation(bytes[i]);
    }
    if (length <= STRING_MAX_SHORT) {
        return new_short(vm, piece, nothing, result);
    }
    return new_long(vm, piece, nothing, 0, result);
}

gvm_status string_from_buffer(gvm_vm *vm, Buffer *buffer, Value *result) {
    const gvm_status status = buffer->failed
                                  ? error_out_of_memory(vm)
                                  : gvm_new_string(vm, buffer->bytes, buffer->length, result);
    buffer_free(buffer);
    return status;
}

INLINE gvm_status join(gvm_vm *vm, const String *left, Piece right, Value *result) {
    const size_t length = left->length + right.length;
    if (length <= STRING_MAX_SHORT) {
        return new_short(vm, piece_of(left), right, result);
    }
    Store *store = string_is_long(left) ? string_store(left) : NULL;
    const bool is_longest = store && store->used == left->length;
    if (is_longest && length < store->capacity) {
        GVM_TRY(meter_charge_bytes(vm, right.length));
        return extend_store(vm, store, left->count, right, result);
    }
    // A string that outgrows its store is likely to grow again.
    GVM_TRY(meter_charge_bytes(vm, length));
    return new_long(vm, piece_of(left), right, is_longest ? left->length : 0, result);
}

gvm_status string_join(gvm_vm *vm, const String *left, const String *right, Value *result) {
    return join(vm, left, piece_of(right), result);
}

gvm_text int_to_text(int64_t number, char digits[INT_TEXT_SIZE]) {
    uint64_t magnitude = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    size_t start = INT_TEXT_SIZE;
    do {
        digits[--start] = (char)('0' + magnitude % 10);
        magnitude /= 10;
    } while (magnitude > 0);
    if (number < 0) {
        digits[--start] = '-';
    }
    return (gvm_text){digits + start, INT_TEXT_SIZE - start};
}

gvm_status string_join_int(gvm_vm *vm, const String *left, int64_t right, Value *result) {
    char digits[INT_TEXT_SIZE];
    const gvm_text text = int_to_text(right, digits);
    return join(vm, left, (Piece){text.bytes, text.length, text.length}, result);
}

// ---- Indexing -------------------------------------------------------------------------------

// The offset `count` code points after the one that starts at, or next after, `offset`.
static size_t skip(const String *string, size_t offset, size_t count) {
    for (; offset < string->length; offset++) {
        if (!is_continuation(string->bytes[offset]) && count-- == 0) {
            break;
        }
    }
    return offset;
}

size_t string_find_offset(gvm_vm *vm, const String *string, size_t index) {
    if (!string_is_long(string)) {
        return skip(string, 0, index);
    }
    // Every prefix of a store agrees on its milestones. Milestone k is code point (k + 1) *
    // spacing.
    Store *store = string_store(string);
    const size_t wanted = index / MILESTONE_SPACING;
    size_t known = store->milestones.count < wanted ? store->milestones.count : wanted;
    size_t offset = known > 0 ? store->milestones.items[known - 1] : 0;
    for (; known < wanted; known++) {
        const size_t next = skip(string, offset, MILESTONE_SPACING);
        if (!VECTOR_PUSH(vm_allocator(vm), &store->milestones, (uint32_t)next)) {
            break;
        }
        offset = next;
    }
    const size_t found = skip(string, offset, index - known * MILESTONE_SPACING);
    meter_spend(&vm->meter, (found - offset) / METER_BYTES_PER_UNIT);
    return found;
}

gvm_status string_character(gvm_vm *vm, const String *string, size_t index, Value *result) {
    const size_t start = string_offset(vm, string, index);
    const size_t length = skip(string, start, 1) - start;
    const uint8_t first = (uint8_t)string->bytes[start];
    if (length > 1 || first >= ASCII_COUNT) {
        GVM_TRY(meter_charge_bytes(vm, length));
        return gvm_new_string(vm, string->bytes + start, length, result);
    }
    if (!value_is_string(vm->characters[first])) {
        GVM_TRY(gvm_new_string(vm, string->bytes + start, 1, &vm->characters[first]));
    }
    *result = vm->characters[first];
    return GVM_OK;
}

// ---- Comparing ------------------------------------------------------------------------------

uint32_t string_compute_hash(gvm_vm *vm, String *string) {
    uint32_t hash;
    if (string_is_tiny(string)) {
        const uint64_t state = hash_mix(vm->hash_seed + string->length, tiny_word(string, 0));
        hash = (uint32_t)hash_mix(hash_mix(state, tiny_word(string, 1)), tiny_word(string, 2));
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
    meter_spend(&vm->meter, common / METER_BYTES_PER_UNIT);
    const int order = memcmp(left->bytes, right->bytes, common);
    return order != 0 ? order : (left->length > common) - (right->length > common);
}

// ---- For hosts ------------------------------------------------------------------------------

gvm_status gvm_as_text(gvm_vm *vm, gvm_value value, gvm_text *text) {
    if (value_is_string(value)) {
        *text = string_text(value_string(value));
    } else if (value_is_bytes(value)) {
        const Sequence *bytes = value_sequence(value);
        *text = (gvm_text){(const char *)bytes->bytes, bytes->length};
    } else {
        *text = (gvm_text){"", 0};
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

// Immutable strings. A short one holds its bytes. A long one is a prefix of a store, which has room
// to spare: appending to the longest prefix writes in place and makes only a new header, so
// building a string piece by piece takes linear time.
//
// A tiny string, as most keys are, is padded with zeros to a fixed size, so that it is joined,
// hashed and compared a word at a time, with no branch on its length.
//
// A string counts as code points all bytes but UTF-8 continuation bytes, so any bytes will do.
//
// Invariant: a string's bytes never change or move.
#ifndef GVM_RUNTIME_STRING_H
#define GVM_RUNTIME_STRING_H

#include "runtime/vm.h"

enum {
    STRING_TINY_SIZE = 24,
    STRING_MAX_SHORT = 71,
    STRING_MAX_LENGTH = 1 << 30,
    INT_TEXT_SIZE = 20
};

// `cell.extra` is its hash, or 0 until that is needed.
typedef struct String {
    Cell cell;
    uint32_t length;
    uint32_t count; // Of code points.
    const char *bytes;
    char tail[]; // A short string's bytes and a zero; a long one's Store pointer.
} String;

typedef struct Store {
    Cell cell;
    uint32_t used;
    uint32_t capacity;
    char *bytes;
    VECTOR(uint32_t) milestones; // The offsets of evenly spaced code points, found on demand.
} Store;

INLINE bool value_is_string(Value value) {
    return value_has_tag(value, TAG_STRING);
}

INLINE String *value_string(Value value) {
    return value_pointer(value);
}

INLINE gvm_text string_text(const String *string) {
    return (gvm_text){string->bytes, string->length};
}

INLINE uint32_t string_count(const String *string) {
    return string->count;
}

INLINE bool string_is_long(const String *string) {
    return string->length > STRING_MAX_SHORT;
}

INLINE bool string_is_tiny(const String *string) {
    return string->length < STRING_TINY_SIZE;
}

INLINE uint64_t tiny_word(const String *string, size_t index) {
    uint64_t word;
    memcpy(&word, string->tail + index * sizeof word, sizeof word);
    return word;
}

INLINE Store *string_store(const String *string) {
    Store *store;
    memcpy(&store, string->tail, sizeof store);
    return store;
}

size_t string_find_offset(gvm_vm *vm, const String *string, size_t index);

// The byte offset of code point `index`; the length when that is past the last. Amortised O(1).
INLINE size_t string_offset(gvm_vm *vm, const String *string, size_t index) {
    if (index >= string->count) {
        return string->length;
    }
    return string->count == string->length ? index : string_find_offset(vm, string, index);
}

uint32_t string_compute_hash(gvm_vm *vm, String *string);

INLINE uint32_t string_hash(gvm_vm *vm, String *string) {
    return string->cell.extra ? string->cell.extra : string_compute_hash(vm, string);
}

// As string_equal(), but uses no fuel.
INLINE bool string_has_same_bytes(const String *left, const String *right) {
    if (left->length != right->length) {
        return false;
    }
    if (string_is_tiny(left)) {
        return ((tiny_word(left, 0) ^ tiny_word(right, 0)) |
                (tiny_word(left, 1) ^ tiny_word(right, 1)) |
                (tiny_word(left, 2) ^ tiny_word(right, 2))) == 0;
    }
    return memcmp(left->bytes, right->bytes, left->length) == 0;
}

bool string_equal(gvm_vm *vm, const String *left, const String *right);

// Negative, zero or positive, as memcmp().
int string_compare(gvm_vm *vm, const String *left, const String *right);

// Code point `index`, which exists, as a string.
gvm_status string_character(gvm_vm *vm, const String *string, size_t index, Value *result);

// Fills a new cell of `sizeof(String) + STRING_TINY_SIZE` with two strings that are tiny together.
INLINE void string_join_tiny(String *joined, const String *left, const String *right) {
    joined->length = left->length + right->length;
    joined->count = left->count + right->count;
    joined->bytes = joined->tail;
#if defined(__SIZEOF_INT128__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    // Shifting avoids reading back overlapping stores, which stalls the processor.
    if (LIKELY(joined->length < sizeof(__uint128_t))) {
        const __uint128_t moved = ((__uint128_t)tiny_word(right, 1) << 64 | tiny_word(right, 0))
                                  << 8 * left->length;
        const uint64_t words[] = {tiny_word(left, 0) | (uint64_t)moved,
                                  tiny_word(left, 1) | (uint64_t)(moved >> 64), 0};
        for (size_t i = 0; i < COUNT_OF(words); i++) {
            memcpy(joined->tail + i * sizeof *words, &words[i], sizeof *words);
        }
        return;
    }
#endif
    char both[2 * STRING_TINY_SIZE];
    memcpy(both, left->tail, STRING_TINY_SIZE);
    memcpy(both + left->length, right->tail, STRING_TINY_SIZE);
    memcpy(joined->tail, both, STRING_TINY_SIZE);
}

gvm_status string_join(gvm_vm *vm, const String *left, const String *right, Value *result);

// As string_join(), with the decimal text of a number on the right.
gvm_status string_join_int(gvm_vm *vm, const String *left, int64_t right, Value *result);

// Frees the buffer in any case; out of memory if it had failed.
gvm_status string_from_buffer(gvm_vm *vm, Buffer *buffer, Value *result);

// The number in decimal, at the end of `digits`.
gvm_text int_to_text(int64_t number, char digits[INT_TEXT_SIZE]);

// What cells.h asks of a string and of a store.
void string_scan(gvm_vm *vm, const String *string);
void store_release(gvm_vm *vm, Store *store);

#endif

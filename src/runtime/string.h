// Immutable strings. A short one holds its bytes, and a long one is a view of a store (store.h).
//
// A tiny string, as most keys are, is padded with zeros to a fixed size, so that it is joined,
// hashed and compared a word at a time, with no branch on its length.
//
// A string counts as code points all bytes but UTF-8 continuation bytes, so any bytes will do.
//
// Invariant: a string's bytes never change or move.
#ifndef GVM_RUNTIME_STRING_H
#define GVM_RUNTIME_STRING_H

#include "base/decimal.h"
#include "base/text.h"
#include "runtime/store.h"
#include "runtime/vm.h"

enum {
    STRING_TINY_SIZE = 24,
    STRING_MAX_SHORT = 231, // With its header and a zero, the most that a small cell holds.
    STRING_MAX_LENGTH = 1 << 30
};

// `cell.extra` is its hash, or 0 until that is needed.
struct String {
    Cell cell;
    uint32_t length;
    uint32_t count; // Of code points.
    const char *bytes;
    char tail[]; // A short string's bytes and a zero; a long one's StoreView.
};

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

INLINE StoreView string_view(const String *string) {
    StoreView view;
    memcpy(&view, string->tail, sizeof view);
    return view;
}

INLINE TextPiece string_piece(const String *string) {
    return (TextPiece){string->bytes, string->length, string->count};
}

// Most pieces are a few bytes, for which overlapping moves beat a call.
INLINE void piece_copy(char *to, TextPiece piece) {
    const size_t length = piece.length;
    if (length > 16) {
        memcpy(to, piece.bytes, length);
    } else if (length >= 8) {
        memcpy(to, piece.bytes, 8);
        memcpy(to + length - 8, piece.bytes + length - 8, 8);
    } else if (length >= 4) {
        memcpy(to, piece.bytes, 4);
        memcpy(to + length - 4, piece.bytes + length - 4, 4);
    } else if (length > 0) {
        to[0] = piece.bytes[0];
        to[length / 2] = piece.bytes[length / 2];
        to[length - 1] = piece.bytes[length - 1];
    }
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

// Negative, zero or positive, as memcmp(). It spends fuel on the bytes that the two have in common.
int string_compare(gvm_vm *vm, const String *left, const String *right);

// The same by the first byte alone, which mostly decides. An empty string has a zero there.
INLINE int string_compare_first(const String *left, const String *right) {
    return (uint8_t)left->bytes[0] - (uint8_t)right->bytes[0];
}

bool string_equal(gvm_vm *vm, const String *left, const String *right);

// A string of these bytes, for which the caller has paid.
gvm_status string_new(gvm_vm *vm, TextPiece text, Value *result);

// The part of a string between two of its places.
gvm_status string_slice(gvm_vm *vm, const String *string, TextPlace from, TextPlace to,
                        Value *result);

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

// The text forms of two values, joined.
gvm_status string_join_values(gvm_vm *vm, Value left, Value right, Value *result);

// Frees the buffer in any case; out of memory if it had failed.
gvm_status string_from_buffer(gvm_vm *vm, Buffer *buffer, Value *result);

// What cells.h asks of a string.
void string_scan(gvm_vm *vm, const String *string);

#endif

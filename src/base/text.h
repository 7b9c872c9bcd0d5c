// Comparing, hashing and decoding runs of bytes, and converting numbers in any locale.
#ifndef GVM_BASE_TEXT_H
#define GVM_BASE_TEXT_H

#include <gvm/common.h>

// For printf(): "%.*s", TEXT_FORMAT(name).
#define TEXT_FORMAT(text) (int)(text).length, (text).bytes

gvm_text text_of(const char *string);
bool text_equal(gvm_text left, gvm_text right);
bool text_is(gvm_text text, const char *string);
bool text_is_ignoring_case(gvm_text text, const char *string);
bool text_ends_with(gvm_text text, const char *suffix);
uint32_t text_hash(gvm_text text, uint64_t seed);

// Stirs one more word into a hash.
static inline uint64_t hash_mix(uint64_t state, uint64_t word) {
    state = (state ^ word) * 0x9E3779B97F4A7C15U;
    state = (state ^ (state >> 32)) * 0xD6E8FEB86659FD93U;
    return state ^ (state >> 29);
}

enum {
    UTF8_MAX_LENGTH = 4,
    UNICODE_REPLACEMENT = 0xFFFD
};

static inline bool utf8_is_continuation(char byte) {
    return (byte & 0xC0) == 0x80;
}

// The count of code points, taking every byte but a continuation byte to start one.
size_t utf8_count(gvm_text text);

// The offset of the code point that has `count` others before it; the length if there is none.
size_t utf8_skip(gvm_text text, size_t count);

// The length of the valid UTF-8 sequence that starts the text, or 0 if there is none.
size_t utf8_decode(gvm_text text, uint32_t *code_point);

// How many bytes at the start of the text are valid UTF-8.
size_t utf8_valid_length(gvm_text text);

// Returns the length. A surrogate, or anything past U+10FFFF, becomes U+FFFD.
size_t utf8_write(uint32_t code_point, char bytes[UTF8_MAX_LENGTH]);

// The digit's value, or -1.
int hex_digit(char character);

// The whole text as an optional sign and decimal digits; false if it is not, or does not fit.
bool text_to_int(gvm_text text, int64_t *number);

// strtod() and strtof() with '.' as the decimal point. They return how many bytes they read.
size_t text_read_double(gvm_text text, double *number);
size_t text_read_float(gvm_text text, float *number);

// The candidate nearest to a misspelt word, for "did you mean".
typedef struct Suggestion {
    gvm_text word;
    gvm_text best; // `bytes` stays NULL while nothing is near enough.
    size_t distance;
} Suggestion;

// Start from `(Suggestion){.word = word}`.
void suggestion_consider(Suggestion *suggestion, gvm_text candidate);

#endif

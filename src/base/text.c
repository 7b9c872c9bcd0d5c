#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

gvm_text text_of(const char *string) {
    return (gvm_text){string, strlen(string)};
}

bool text_equal(gvm_text left, gvm_text right) {
    return left.length == right.length &&
           (left.length == 0 || memcmp(left.bytes, right.bytes, left.length) == 0);
}

bool text_is(gvm_text text, const char *string) {
    return text_equal(text, text_of(string));
}

static int lower_case(char character) {
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

bool text_is_ignoring_case(gvm_text text, const char *string) {
    for (size_t i = 0; i < text.length; i++) {
        if (string[i] == '\0' || lower_case(text.bytes[i]) != lower_case(string[i])) {
            return false;
        }
    }
    return string[text.length] == '\0';
}

bool text_ends_with(gvm_text text, const char *suffix) {
    const size_t length = strlen(suffix);
    return text.length >= length &&
           text_is((gvm_text){text.bytes + text.length - length, length}, suffix);
}

uint32_t text_hash(gvm_text text, uint64_t seed) {
    uint64_t state = seed + text.length;
    uint64_t word = 0;
    size_t i = 0;
    for (; i + sizeof word <= text.length; i += sizeof word) {
        memcpy(&word, text.bytes + i, sizeof word);
        state = hash_mix(state, word);
    }
    for (word = 1; i < text.length; i++) {
        word = word << 8 | (uint8_t)text.bytes[i];
    }
    return (uint32_t)hash_mix(state, word);
}

// ---- UTF-8 ----------------------------------------------------------------------------------

static bool is_scalar(uint32_t code_point) {
    return code_point <= 0x10FFFF && (code_point < 0xD800 || code_point > 0xDFFF);
}

static size_t encoded_length(uint32_t code_point) {
    return 1U + (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
}

// How many code points start in the next eight bytes.
static size_t count_in_word(const char *bytes) {
    const uint64_t ones = 0x0101010101010101;
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return (size_t)(((~word >> 7 | word >> 6) & ones) * ones >> 56);
}

size_t utf8_count(gvm_text text) {
    size_t count = 0;
    size_t i = 0;
    for (; i + sizeof(uint64_t) <= text.length; i += sizeof(uint64_t)) {
        count += count_in_word(text.bytes + i);
    }
    for (; i < text.length; i++) {
        count += !utf8_is_continuation(text.bytes[i]);
    }
    return count;
}

size_t utf8_skip(gvm_text text, size_t count) {
    size_t i = 0;
    for (; i + sizeof(uint64_t) <= text.length && count_in_word(text.bytes + i) <= count;
         i += sizeof(uint64_t)) {
        count -= count_in_word(text.bytes + i);
    }
    while (i < text.length && (utf8_is_continuation(text.bytes[i]) || count-- > 0)) {
        i++;
    }
    return i;
}

size_t utf8_decode(gvm_text text, uint32_t *code_point) {
    if (text.length == 0) {
        return 0;
    }
    const uint8_t lead = (uint8_t)text.bytes[0];
    if (lead < 0x80) {
        *code_point = lead;
        return 1;
    }
    const size_t length = 2U + (lead >= 0xE0) + (lead >= 0xF0);
    if (lead < 0xC0 || lead >= 0xF8 || length > text.length) {
        return 0;
    }
    uint32_t decoded = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (!utf8_is_continuation(text.bytes[i])) {
            return 0;
        }
        decoded = decoded << 6 | (text.bytes[i] & 0x3F);
    }
    if (!is_scalar(decoded) || encoded_length(decoded) != length) {
        return 0;
    }
    *code_point = decoded;
    return length;
}

size_t utf8_valid_length(gvm_text text) {
    size_t valid = 0;
    for (size_t length = 1; length > 0 && valid < text.length; valid += length) {
        uint32_t ignored;
        length = utf8_decode((gvm_text){text.bytes + valid, text.length - valid}, &ignored);
    }
    return valid;
}

size_t utf8_write(uint32_t code_point, char bytes[UTF8_MAX_LENGTH]) {
    static const uint8_t leads[] = {0, 0, 0xC0, 0xE0, 0xF0};
    if (!is_scalar(code_point)) {
        code_point = UNICODE_REPLACEMENT;
    }
    const size_t length = encoded_length(code_point);
    for (size_t i = length - 1; i > 0; i--) {
        bytes[i] = (char)(0x80 | (code_point & 0x3F));
        code_point >>= 6;
    }
    bytes[0] = (char)(leads[length] | code_point);
    return length;
}

// ---- Numbers --------------------------------------------------------------------------------

int hex_digit(char character) {
    const int lower = lower_case(character);
    if (lower >= '0' && lower <= '9') {
        return lower - '0';
    }
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

static bool digit_at(gvm_text text, size_t i) {
    return i < text.length && text.bytes[i] >= '0' && text.bytes[i] <= '9';
}

static bool one_of_at(gvm_text text, size_t i, const char *characters) {
    return i < text.length && text.bytes[i] != '\0' && strchr(characters, text.bytes[i]);
}

bool text_to_int(gvm_text text, int64_t *number) {
    const bool negative = text.length > 0 && text.bytes[0] == '-';
    const uint64_t limit = (uint64_t)INT64_MAX + negative;
    uint64_t magnitude = 0;
    size_t i = negative || (text.length > 0 && text.bytes[0] == '+');
    do {
        if (!digit_at(text, i) || magnitude > (limit - (uint64_t)(text.bytes[i] - '0')) / 10) {
            return false;
        }
        magnitude = magnitude * 10 + (uint64_t)(text.bytes[i] - '0');
    } while (++i < text.length);
    *number = (int64_t)(negative ? 0 - magnitude : magnitude);
    return true;
}

// No double needs more digits to round correctly, given one more that stands for the rest.
enum {
    SIGNIFICANT_DIGITS = 780,
    HUGE_EXPONENT = 1 << 30
};

// A number as the C library can read it in any locale: bounded, terminated and without a point.
typedef struct Numeral {
    char text[SIGNIFICANT_DIGITS + 32];
    size_t end;    // How much of the input it stands for.
    bool verbatim; // It is a copy from `end` on, and the C library decides how much counts.
} Numeral;

static int64_t read_exponent(gvm_text text, size_t *end) {
    size_t i = *end + 1 + one_of_at(text, *end + 1, "+-");
    if (!one_of_at(text, *end, "eE") || !digit_at(text, i)) {
        return 0;
    }
    const bool negative = text.bytes[i - 1] == '-';
    int64_t exponent = 0;
    for (; digit_at(text, i); i++) {
        exponent = exponent < HUGE_EXPONENT ? exponent * 10 + text.bytes[i] - '0' : exponent;
    }
    *end = i;
    return negative ? -exponent : exponent;
}

static void rewrite_decimal(gvm_text text, size_t i, Numeral *numeral) {
    char *digits = numeral->text + 2;
    size_t count = 0;
    int64_t exponent = -1;
    bool in_fraction = false;
    bool inexact = false;
    for (; digit_at(text, i) || (!in_fraction && one_of_at(text, i, ".")); i++) {
        if (text.bytes[i] == '.') {
            in_fraction = true;
        } else if (count == SIGNIFICANT_DIGITS) {
            inexact |= text.bytes[i] != '0';
            exponent += !in_fraction;
        } else {
            digits[count] = text.bytes[i];
            count += count > 0 || text.bytes[i] != '0';
            exponent -= in_fraction;
        }
    }
    exponent += read_exponent(text, &i);
    (void)snprintf(digits + count, sizeof numeral->text - 2 - count, "%de%lld", inexact,
                   (long long)exponent);
    numeral->end = i;
}

static void read_numeral(gvm_text text, Numeral *numeral) {
    size_t start = 0;
    while (one_of_at(text, start, " \t\n\v\f\r")) {
        start++;
    }
    const size_t i = start + one_of_at(text, start, "+-");
    const bool is_hexadecimal = one_of_at(text, i, "0") && one_of_at(text, i + 1, "xX");
    numeral->verbatim = is_hexadecimal || !digit_at(text, i + one_of_at(text, i, "."));
    if (numeral->verbatim) {
        size_t length = 0;
        for (; length < SIGNIFICANT_DIGITS && start + length < text.length; length++) {
            numeral->text[length] = text.bytes[start + length];
        }
        numeral->text[length] = '\0';
        numeral->end = start;
    } else {
        numeral->text[0] = one_of_at(text, start, "-") ? '-' : '+';
        numeral->text[1] = '0';
        rewrite_decimal(text, i, numeral);
    }
}

static size_t bytes_read(const Numeral *numeral, const char *stop) {
    const size_t length = (size_t)(stop - numeral->text);
    return length == 0 ? 0 : numeral->end + (numeral->verbatim ? length : 0);
}

size_t text_read_double(gvm_text text, double *number) {
    Numeral numeral;
    char *stop;
    read_numeral(text, &numeral);
    *number = strtod(numeral.text, &stop);
    return bytes_read(&numeral, stop);
}

size_t text_read_float(gvm_text text, float *number) {
    Numeral numeral;
    char *stop;
    read_numeral(text, &numeral);
    *number = strtof(numeral.text, &stop);
    return bytes_read(&numeral, stop);
}

// ---- Suggestions ----------------------------------------------------------------------------

enum {
    LONGEST_SUGGESTED = 40
};

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

// Insertions, deletions, replacements and exchanges of neighbours, whatever the case.
static size_t edit_distance(gvm_text a, gvm_text b) {
    uint8_t cost[LONGEST_SUGGESTED + 1][LONGEST_SUGGESTED + 1];
    for (size_t i = 0; i <= a.length; i++) {
        for (size_t j = 0; j <= b.length; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                const bool differs = lower_case(a.bytes[i - 1]) != lower_case(b.bytes[j - 1]);
                best = least(cost[i - 1][j], cost[i][j - 1]) + 1;
                best = least(best, (size_t)cost[i - 1][j - 1] + differs);
            }
            if (i > 1 && j > 1 && a.bytes[i - 1] == b.bytes[j - 2] &&
                a.bytes[i - 2] == b.bytes[j - 1]) {
                best = least(best, cost[i - 2][j - 2] + 1U);
            }
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a.length][b.length];
}

void suggestion_consider(Suggestion *suggestion, gvm_text candidate) {
    const gvm_text word = suggestion->word;
    const size_t tolerance = (word.length + 1) / 3;
    if (word.length > LONGEST_SUGGESTED || candidate.length > LONGEST_SUGGESTED ||
        candidate.length > word.length + tolerance || word.length > candidate.length + tolerance ||
        text_equal(word, candidate)) {
        return;
    }
    const size_t distance = edit_distance(word, candidate);
    if (distance <= tolerance && (!suggestion->best.bytes || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

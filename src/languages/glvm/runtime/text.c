#include "languages/glvm/runtime/text.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

enum {
    ASCII_DELETE = 0x7F
};

// Drops the text's first byte if it is one of `choices`.
static bool skip_one_of(gvm_text *text, const char *choices) {
    if (text->length == 0 || text->bytes[0] == '\0' || !strchr(choices, text->bytes[0])) {
        return false;
    }
    *text = (gvm_text){text->bytes + 1, text->length - 1};
    return true;
}

static bool skip_digits(gvm_text *text) {
    bool found = false;
    while (skip_one_of(text, "0123456789")) {
        found = true;
    }
    return found;
}

bool glvm_is_int_text(gvm_text text) {
    skip_one_of(&text, "+-");
    return skip_digits(&text) && text.length == 0;
}

static bool is_decimal_text(gvm_text text) {
    skip_one_of(&text, "+-");
    bool has_digits = skip_digits(&text);
    if (skip_one_of(&text, ".")) {
        has_digits |= skip_digits(&text);
    }
    return has_digits && (skip_one_of(&text, "eE") ? glvm_is_int_text(text) : text.length == 0);
}

static bool read_special(gvm_text text, float *number) {
    if (text_is(text, "NaN")) {
        *number = NAN;
    } else if (text_is(text, "+Inf")) {
        *number = INFINITY;
    } else if (text_is(text, "-Inf")) {
        *number = -INFINITY;
    } else {
        return false;
    }
    return true;
}

bool glvm_is_float_text(gvm_text text) {
    float number = 0;
    return is_decimal_text(text) || read_special(text, &number);
}

bool glvm_text_to_float(gvm_text text, float *number) {
    if (is_decimal_text(text)) {
        return text_read_float(text, number) == text.length && isfinite(*number);
    }
    return read_special(text, number);
}

void glvm_add_float(Buffer *output, float number) {
    if (isnan(number)) {
        buffer_add_string(output, "NaN");
    } else if (isinf(number)) {
        buffer_add_string(output, number > 0 ? "+Inf" : "-Inf");
    } else {
        buffer_add_fixed(output, number);
    }
}

void glvm_add_quoted(Buffer *output, gvm_text text, const char *escapes) {
    static const char letters[] = {['\a'] = 'a', ['\b'] = 'b', ['\f'] = 'f', ['\n'] = 'n',
                                   ['\r'] = 'r', ['\t'] = 't', ['\v'] = 'v'};
    buffer_add_byte(output, '"');
    for (size_t i = 0; i < text.length;) {
        uint8_t byte = (uint8_t)text.bytes[i];
        uint32_t code_point = 0;
        size_t length = utf8_decode((gvm_text){text.bytes + i, text.length - i}, &code_point);
        if (byte == '"' || byte == '\\') {
            buffer_format(output, "\\%c", byte);
        } else if (byte > 0 && byte < sizeof letters && strchr(escapes, byte)) {
            buffer_format(output, "\\%c", letters[byte]);
        } else if (byte < ' ' || byte == ASCII_DELETE || length == 0) {
            buffer_format(output, "\\x%02x", byte);
        } else {
            buffer_add(output, text.bytes + i, length);
        }
        i += length > 0 ? length : 1;
    }
    buffer_add_byte(output, '"');
}

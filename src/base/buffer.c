#include "base/buffer.h"

#include "base/decimal.h"
#include "base/text.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 64
};

static bool grow(Buffer *buffer, size_t extra) {
    const size_t needed = buffer->length + (extra < FIRST_CAPACITY ? FIRST_CAPACITY : extra + 1);
    if (!buffer->is_borrowing) {
        return vector_grow(buffer->allocator, &buffer->bytes, &buffer->capacity, needed, 1);
    }
    Buffer own = {.allocator = buffer->allocator, .length = buffer->length};
    if (!vector_grow(own.allocator, &own.bytes, &own.capacity, needed, 1)) {
        return false;
    }
    memcpy(own.bytes, buffer->bytes, buffer->length + 1);
    *buffer = own;
    return true;
}

// Makes room for `extra` bytes and the zero after them.
static inline bool reserve(Buffer *buffer, size_t extra) {
    if (!buffer->failed && buffer->capacity - buffer->length <= extra) {
        buffer->failed = !grow(buffer, extra);
    }
    return !buffer->failed;
}

void buffer_free(Buffer *buffer) {
    if (!buffer->is_borrowing) {
        deallocate(buffer->allocator, buffer->bytes, buffer->capacity, 1);
    }
    *buffer = (Buffer){.allocator = buffer->allocator};
}

void buffer_truncate(Buffer *buffer, size_t length) {
    buffer->failed = false;
    if (length < buffer->length) {
        buffer->length = length;
        buffer->bytes[length] = '\0';
    }
}

gvm_text buffer_text(const Buffer *buffer) {
    return (gvm_text){buffer->bytes ? buffer->bytes : "", buffer->length};
}

static bool write_to_buffer(void *data, const char *bytes, size_t length) {
    Buffer *buffer = data;
    buffer_add(buffer, bytes, length);
    return !buffer->failed;
}

gvm_writer buffer_writer(Buffer *buffer) {
    return (gvm_writer){write_to_buffer, buffer};
}

void buffer_add(Buffer *buffer, const void *bytes, size_t length) {
    if (length > 0 && reserve(buffer, length)) {
        memcpy(buffer->bytes + buffer->length, bytes, length);
        buffer->length += length;
        buffer->bytes[buffer->length] = '\0';
    }
}

void buffer_add_byte(Buffer *buffer, int byte) {
    buffer_add(buffer, &(char){(char)byte}, 1);
}

void buffer_add_string(Buffer *buffer, const char *string) {
    buffer_add(buffer, string, strlen(string));
}

void buffer_add_text(Buffer *buffer, gvm_text text) {
    buffer_add(buffer, text.bytes, text.length);
}

void buffer_add_code_point(Buffer *buffer, uint32_t code_point) {
    char bytes[UTF8_MAX_LENGTH];
    buffer_add(buffer, bytes, utf8_write(code_point, bytes));
}

void buffer_format(Buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(buffer, format, arguments);
    va_end(arguments);
}

void buffer_vformat(Buffer *buffer, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): it does not follow va_copy().
    const int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length >= 0 && reserve(buffer, (size_t)length)) {
        (void)vsnprintf(buffer->bytes + buffer->length, (size_t)length + 1, format, arguments);
        buffer->length += (size_t)length;
    }
}

void buffer_add_little_endian(Buffer *buffer, uint64_t number, size_t size) {
    for (size_t i = 0; i < size; i++) {
        buffer_add_byte(buffer, (uint8_t)(number >> (8 * i)));
    }
}

// ---- Floats ---------------------------------------------------------------------------------

void buffer_add_shortest(Buffer *buffer, double number) {
    char room[FLOAT_TEXT_SIZE];
    buffer_add_text(buffer, double_to_text(number, room));
}

void buffer_add_fixed(Buffer *buffer, double number) {
    enum {
        FRACTION_DIGITS = 6,
        MILLION = 1000000
    };
    if (!isfinite(number)) {
        buffer_add_shortest(buffer, number);
        return;
    }
    buffer_add(buffer, "-", signbit(number) != 0);
    char room[DBL_MAX_10_EXP + 32];

    // The product is off by far less than this margin, so only a near tie needs more digits.
    const double whole = floor(fabs(number));
    const double millionths = (fabs(number) - whole) * MILLION;
    if (whole < 0x1p53 && fabs(millionths - floor(millionths) - 0.5) > 1e-6) {
        const int64_t rounded = (int64_t)floor(millionths + 0.5);
        buffer_add_text(buffer, int_to_text((int64_t)whole + rounded / MILLION, room));
        buffer_add_byte(buffer, '.');
        buffer_add(buffer, int_to_text(MILLION + rounded % MILLION, room).bytes + 1,
                   FRACTION_DIGITS);
        return;
    }
    const int length = snprintf(room, sizeof room, "%f", fabs(number));
    buffer_add(buffer, room, strspn(room, "0123456789"));
    buffer_add_byte(buffer, '.');
    buffer_add(buffer, room + length - FRACTION_DIGITS, FRACTION_DIGITS);
}

// ---- Text -----------------------------------------------------------------------------------

void buffer_add_quoted(Buffer *buffer, gvm_text text) {
    static const char escaped[] = "\"\\\b\f\n\r\t";
    static const char letters[] = "\"\\bfnrt";
    buffer_add_byte(buffer, '"');
    for (size_t i = 0; i < text.length; i++) {
        const uint8_t byte = (uint8_t)text.bytes[i];
        const char *found = memchr(escaped, byte, sizeof escaped - 1);
        if (found) {
            buffer_add(buffer, (char[]){'\\', letters[found - escaped]}, 2);
        } else if (byte < ' ') {
            buffer_format(buffer, "\\u%04x", byte);
        } else {
            buffer_add_byte(buffer, byte);
        }
    }
    buffer_add_byte(buffer, '"');
}

void buffer_add_valid_utf8(Buffer *buffer, gvm_text text) {
    while (text.length > 0) {
        const size_t valid = utf8_valid_length(text);
        const size_t skipped = valid + (valid < text.length);
        buffer_add(buffer, text.bytes, valid);
        if (skipped > valid) {
            buffer_add_code_point(buffer, UNICODE_REPLACEMENT);
        }
        text = (gvm_text){text.bytes + skipped, text.length - skipped};
    }
}

static uint32_t unit_at(gvm_text units, size_t offset, bool big_endian) {
    const uint8_t *bytes = (const uint8_t *)units.bytes + offset;
    return (uint32_t)bytes[!big_endian] << 8 | bytes[big_endian];
}

void buffer_add_utf16(Buffer *buffer, gvm_text units, bool big_endian) {
    for (size_t i = 0; i + 2 <= units.length; i += 2) {
        uint32_t code_point = unit_at(units, i, big_endian);
        const uint32_t next = i + 4 <= units.length ? unit_at(units, i + 2, big_endian) : 0;
        if ((code_point & 0xFC00) == 0xD800 && (next & 0xFC00) == 0xDC00) {
            code_point = 0x10000 + ((code_point & 0x3FF) << 10 | (next & 0x3FF));
            i += 2;
        }
        buffer_add_code_point(buffer, code_point);
    }
    if (units.length % 2 != 0) {
        buffer_add_code_point(buffer, UNICODE_REPLACEMENT);
    }
}

// Builds text or a binary file. Failure is sticky, so a writer checks once, at the end.
//
// Invariant: unless `bytes` is NULL, a zero byte follows the contents.
#ifndef GVM_BASE_BUFFER_H
#define GVM_BASE_BUFFER_H

#include "base/allocator.h"

#include <stdarg.h>

// Start from `(Buffer){.allocator = allocator}`.
typedef struct Buffer {
    Allocator *allocator;
    char *bytes;
    size_t length;
    size_t capacity;
    bool failed;
    bool is_borrowing; // `bytes` are not the allocator's.
} Buffer;

// A buffer that allocates only once it has outgrown `room`.
static inline Buffer buffer_in(Allocator *allocator, char *room, size_t size) {
    room[0] = '\0';
    return (Buffer){.allocator = allocator, .bytes = room, .capacity = size, .is_borrowing = true};
}

void buffer_free(Buffer *buffer);

// Drops all but the first `length` bytes, and forgets any failure.
void buffer_truncate(Buffer *buffer, size_t length);

// The contents, whose `bytes` are never NULL.
gvm_text buffer_text(const Buffer *buffer);

// A writer that appends to the buffer.
gvm_writer buffer_writer(Buffer *buffer);

void buffer_add(Buffer *buffer, const void *bytes, size_t length);
void buffer_add_byte(Buffer *buffer, int byte);
void buffer_add_string(Buffer *buffer, const char *string);
void buffer_add_text(Buffer *buffer, gvm_text text);
void buffer_add_code_point(Buffer *buffer, uint32_t code_point);
void buffer_format(Buffer *buffer, const char *format, ...) GVM_PRINTF(2, 3);
void buffer_vformat(Buffer *buffer, const char *format, va_list arguments);

// The low `size` bytes of a number, little-endian.
void buffer_add_little_endian(Buffer *buffer, uint64_t number, size_t size);

// As double_to_text().
void buffer_add_shortest(Buffer *buffer, double number);

// As "%f" in the C locale, but "nan" never has a sign.
void buffer_add_fixed(Buffer *buffer, double number);

// In double quotes, escaped as in JSON.
void buffer_add_quoted(Buffer *buffer, gvm_text text);

// UTF-8, with U+FFFD for each byte that is not.
void buffer_add_valid_utf8(Buffer *buffer, gvm_text text);

// UTF-16 units as UTF-8, with U+FFFD for an unpaired surrogate.
void buffer_add_utf16(Buffer *buffer, gvm_text units, bool big_endian);

#endif

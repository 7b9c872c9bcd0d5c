#include "base/reader.h"

uint32_t reader_remaining(const Reader *reader) {
    return reader->failed ? 0 : reader->source->length - reader->offset;
}

gvm_text reader_bytes(Reader *reader, size_t length) {
    if (reader->failed || length > reader_remaining(reader)) {
        reader_fail(reader, reader->offset, "the file is truncated: it ends after %u bytes",
                    reader->source->length);
        return (gvm_text){"", 0};
    }
    reader->offset += (uint32_t)length;
    return (gvm_text){reader->source->bytes + reader->offset - length, length};
}

uint64_t reader_little_endian(Reader *reader, size_t size) {
    const gvm_text text = reader_bytes(reader, size);
    uint64_t number = 0;
    for (size_t i = text.length; i > 0; i--) {
        number = number << 8 | (uint8_t)text.bytes[i - 1];
    }
    return number;
}

uint32_t reader_count(Reader *reader, size_t item_size) {
    const uint32_t offset = reader->offset;
    const uint64_t count = reader_little_endian(reader, sizeof(uint32_t));
    if (count > INT32_MAX) {
        reader_fail(reader, offset, "the count %d is negative", (int32_t)count);
    } else if (count * item_size > reader_remaining(reader)) {
        reader_fail(reader, offset, "the file is truncated: it is too short for a count of %u",
                    (uint32_t)count);
    }
    return reader->failed ? 0 : (uint32_t)count;
}

void reader_fail(Reader *reader, uint32_t offset, const char *format, ...) {
    if (reader->failed) {
        return;
    }
    reader->failed = true;
    va_list arguments;
    va_start(arguments, format);
    diagnostics_verror(reader->diagnostics, (Span){reader->source, offset, 1}, format, arguments);
    va_end(arguments);
}

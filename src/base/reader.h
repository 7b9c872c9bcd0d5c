// Reads a binary file without ever passing its end. Failure is sticky: the first is reported with
// its offset, and every read after it gives zero, so a loader checks only where it must stop.
#ifndef GVM_BASE_READER_H
#define GVM_BASE_READER_H

#include "base/diagnostics.h"

// Start from `(Reader){.source = source, .diagnostics = diagnostics}`.
typedef struct Reader {
    const Source *source;
    Diagnostics *diagnostics;
    uint32_t offset;
    bool failed;
} Reader;

uint32_t reader_remaining(const Reader *reader);

// `size` bytes as an unsigned little-endian number.
uint64_t reader_little_endian(Reader *reader, size_t size);

// Points into the file.
gvm_text reader_bytes(Reader *reader, size_t length);

// A 32-bit count of items that take at least `item_size` bytes each. One that the rest of the file
// cannot hold is a failure, so it is safe to allocate by.
uint32_t reader_count(Reader *reader, size_t item_size);

void reader_fail(Reader *reader, uint32_t offset, const char *format, ...) GVM_PRINTF(3, 4);

#endif

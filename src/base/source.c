#include "base/source.h"

#include "base/buffer.h"
#include "base/text.h"
#include "base/vector.h"

#include <string.h>

static bool skip_prefix(gvm_text *text, const char *prefix) {
    const size_t length = strlen(prefix);
    if (text->length < length || memcmp(text->bytes, prefix, length) != 0) {
        return false;
    }
    *text = (gvm_text){text->bytes + length, text->length - length};
    return true;
}

static gvm_text as_utf8(Arena *arena, gvm_text contents) {
    const bool big_endian = skip_prefix(&contents, "\xFE\xFF");
    if (big_endian || skip_prefix(&contents, "\xFF\xFE")) {
        Buffer converted = {.allocator = &arena->allocator};
        buffer_add_utf16(&converted, contents, big_endian);
        return buffer_text(&converted);
    }
    skip_prefix(&contents, "\xEF\xBB\xBF");
    return contents;
}

const Source *source_decode(Arena *arena, const char *path, gvm_text contents) {
    gvm_text text = as_utf8(arena, contents);
    size_t i = 0;
    if (skip_prefix(&text, "#!")) {
        while (i < text.length && text.bytes[i] != '\n' && text.bytes[i] != '\r') {
            i++;
        }
    }

    char *bytes = arena_allocate(arena, text.length + 1, 1);
    uint32_t length = 0;
    VECTOR(uint32_t) starts = {0};
    VECTOR_PUSH(&arena->allocator, &starts, 0);
    for (; i < text.length; i++) {
        char byte = text.bytes[i];
        if (byte == '\r') {
            byte = '\n';
            i += i + 1 < text.length && text.bytes[i + 1] == '\n';
        }
        bytes[length++] = byte;
        if (byte == '\n') {
            VECTOR_PUSH(&arena->allocator, &starts, length);
        }
    }

    Source *source = arena_allocate(arena, 1, sizeof *source);
    *source = (Source){arena_copy(arena, path, strlen(path)), bytes, length, starts.items,
                       (uint32_t)starts.count};
    return source;
}

const Source *source_binary(Arena *arena, const char *path, gvm_text contents) {
    Source *source = arena_allocate(arena, 1, sizeof *source);
    source->path = arena_copy(arena, path, strlen(path));
    source->bytes = contents.bytes;
    source->length = (uint32_t)contents.length;
    return source;
}

gvm_text span_text(Span span) {
    return (gvm_text){span.source->bytes + span.offset, span.length};
}

Span span_join(Span first, Span last) {
    const uint32_t end = last.offset + last.length;
    if (last.source == first.source && end > first.offset) {
        first.length = end - first.offset;
    }
    return first;
}

uint32_t span_line(Span span) {
    uint32_t low = 0;
    uint32_t high = span.source->line_count;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (span.source->line_starts[middle] <= span.offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

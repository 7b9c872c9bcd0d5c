// An input file. Text is decoded here, once, so that every lexer sees the same thing however the
// file was saved: UTF-8 without a byte-order mark, LF line ends, a blank line for a `#!` line, and
// a zero byte after the end.
//
// Bytes that are not UTF-8 stay, being harmless in comments. Elsewhere a lexer reports them with
// diagnostics_stray() or diagnostics_check_encoding().
#ifndef GVM_BASE_SOURCE_H
#define GVM_BASE_SOURCE_H

#include "base/arena.h"

enum {
    SOURCE_MAX_SIZE = 256 << 20
};

typedef struct Source {
    const char *path;
    const char *bytes;
    uint32_t length;
    const uint32_t *line_starts; // NULL in a binary file.
    uint32_t line_count;
} Source;

typedef struct Span {
    const Source *source;
    uint32_t offset;
    uint32_t length;
} Span;

// Both need a protected arena and contents of at most SOURCE_MAX_SIZE. A binary is not copied.
const Source *source_decode(Arena *arena, const char *path, gvm_text contents);
const Source *source_binary(Arena *arena, const char *path, gvm_text contents);

gvm_text span_text(Span span);

// From the start of `first` to the end of `last`.
Span span_join(Span first, Span last);

// Counts from 1; 0 in a binary file.
uint32_t span_line(Span span);

#endif

// Collects the reasons for refusing an input, already laid out for the user:
//
//     shop.gs:12:9: error: cannot assign to 'total': it is immutable
//        12 |         total := total + price
//           |         ^~~~~
//     shop.gs:9:5: note: declare it with 'let mut'
//
// A place in a binary file reads `shop.gvm: byte 41: error: ...`.
#ifndef GVM_BASE_DIAGNOSTICS_H
#define GVM_BASE_DIAGNOSTICS_H

#include "base/buffer.h"
#include "base/source.h"
#include "base/text.h"

enum {
    DIAGNOSTICS_MAX_SHOWN = 20
};

// Start from `(Diagnostics){.report.allocator = allocator}`.
typedef struct Diagnostics {
    Buffer report;
    size_t error_count;
    Span first; // The place of the first error.
} Diagnostics;

void diagnostics_error(Diagnostics *diagnostics, Span span, const char *format, ...)
    GVM_PRINTF(3, 4);
void diagnostics_verror(Diagnostics *diagnostics, Span span, const char *format, va_list arguments);

// An error of a whole file, or of one whose text is not at hand. `line` may be 0.
void diagnostics_file_error(Diagnostics *diagnostics, const char *path, uint32_t line,
                            const char *format, ...) GVM_PRINTF(4, 5);

// Adds to the error before it.
void diagnostics_note(Diagnostics *diagnostics, Span span, const char *format, ...)
    GVM_PRINTF(3, 4);

// The note "did you mean ...", if the suggestion found anything.
void diagnostics_suggest(Diagnostics *diagnostics, Span span, const Suggestion *suggestion);

// Reports the character at `span.offset` as one that starts no token, and returns its length.
uint32_t diagnostics_stray(Diagnostics *diagnostics, Span span);

// Reports the span's first byte that is not UTF-8; true if there is none.
bool diagnostics_check_encoding(Diagnostics *diagnostics, Span span);

#endif

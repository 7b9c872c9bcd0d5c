// Standard output and standard error: buffering, colour and the command's exit statuses.
//
// Invariant: whatever goes to standard error comes after all that went to standard output before
// it, so the two read in order when they share a terminal or a pipe.
#ifndef GVM_CLI_CONSOLE_H
#define GVM_CLI_CONSOLE_H

#include "base/text.h"

#include <stdio.h>

typedef enum Status {
    STATUS_OK,
    STATUS_FAILED,  // An uncaught run-time error, or output that could not be written.
    STATUS_REFUSED, // Nothing ran.
    STATUS_LIMIT    // A limit set by a flag was reached.
} Status;

typedef enum Style {
    STYLE_PLAIN,
    STYLE_BOLD,
    STYLE_FAINT,
    STYLE_ERROR,
    STYLE_NOTE,
    STYLE_MARK,
    STYLE_NAME
} Style;

// Call this first. It also fills the gap of any standard descriptor that is closed.
void console_open(void);

// Flushes, reports output that was lost, and gives the status to exit with.
int console_close(int status);

// A gvm_writer's function for standard output, and one for standard error.
bool console_write(void *unused, const char *bytes, size_t length);
bool console_write_error(void *unused, const char *bytes, size_t length);

void console_flush(void);

// Whether a write to standard output has ever failed.
bool console_is_broken(void);

// Prints in a style if the stream is a terminal and NO_COLOR is not set.
void console_print(FILE *stream, Style style, const char *format, ...) GVM_PRINTF(3, 4);

// The line "gvm: error: ...".
void console_error(const char *format, ...) GVM_PRINTF(1, 2);

// The line "gvm: note: did you mean ...", if the suggestion found anything.
void console_suggest(const Suggestion *suggestion);

// Prints the library's laid-out diagnostics on standard error, in colour where it can.
void console_diagnostics(const char *report);

#endif

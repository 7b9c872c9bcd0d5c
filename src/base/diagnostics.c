#include "base/diagnostics.h"

// How much of a very long line is shown on each side of the place, in bytes.
enum {
    EXCERPT_REACH = 120
};

static bool is_continuation(char byte) {
    return (byte & 0xC0) == 0x80;
}

static uint32_t characters_between(const Source *source, uint32_t start, uint32_t end) {
    uint32_t count = 0;
    for (uint32_t i = start; i < end; i++) {
        count += !is_continuation(source->bytes[i]);
    }
    return count;
}

// Hostile text must not reach a terminal as control codes.
static void add_printable(Buffer *report, gvm_text text) {
    const size_t start = report->length;
    buffer_add_valid_utf8(report, text);
    for (size_t i = start; i < report->length; i++) {
        const uint8_t byte = (uint8_t)report->bytes[i];
        if ((byte < ' ' && byte != '\t') || byte == 0x7F) {
            report->bytes[i] = '?';
        }
    }
}

static void add_excerpt(Buffer *report, Span span, uint32_t line) {
    const Source *source = span.source;
    uint32_t start = source->line_starts[line - 1];
    uint32_t end = line < source->line_count ? source->line_starts[line] - 1 : source->length;
    if (span.offset - start > EXCERPT_REACH) {
        start = span.offset - EXCERPT_REACH;
        while (start < span.offset && is_continuation(source->bytes[start])) {
            start++;
        }
    }
    if (end - span.offset > EXCERPT_REACH) {
        end = span.offset + EXCERPT_REACH;
    }
    const size_t margin_start = report->length;
    buffer_format(report, "%5u", line);
    const int margin = (int)(report->length - margin_start);
    buffer_add_string(report, " | ");
    add_printable(report, (gvm_text){source->bytes + start, end - start});

    buffer_format(report, "\n%*s | ", margin, "");
    for (uint32_t i = start; i < span.offset; i++) {
        if (!is_continuation(source->bytes[i])) {
            buffer_add_byte(report, source->bytes[i] == '\t' ? '\t' : ' ');
        }
    }
    const uint32_t marked_end = span.length < end - span.offset ? span.offset + span.length : end;
    buffer_add_byte(report, '^');
    for (uint32_t i = characters_between(source, span.offset, marked_end); i > 1; i--) {
        buffer_add_byte(report, '~');
    }
    buffer_add_byte(report, '\n');
}

static void add_message(Buffer *report, const char *severity, const char *format,
                        va_list arguments) {
    Buffer message = {.allocator = report->allocator};
    buffer_vformat(&message, format, arguments);
    buffer_format(report, " %s: ", severity);
    add_printable(report, buffer_text(&message));
    buffer_add_byte(report, '\n');
    report->failed |= message.failed;
    buffer_free(&message);
}

// Moves a place past the end of the text to the end of its last line.
static Span clamp(Span span) {
    const Source *source = span.source;
    if (span.offset >= source->length) {
        const bool ends_line =
            source->line_starts && source->length > 0 && source->bytes[source->length - 1] == '\n';
        span.offset = source->length - ends_line;
    }
    return span;
}

static void add_place(Buffer *report, Span span) {
    const uint32_t line = span_line(span);
    if (line == 0) {
        buffer_format(report, "%s: byte %u:", span.source->path, span.offset);
    } else {
        const uint32_t start = span.source->line_starts[line - 1];
        buffer_format(report, "%s:%u:%u:", span.source->path, line,
                      characters_between(span.source, start, span.offset) + 1);
    }
}

// Counts an error; false once too many have been shown.
static bool admit_error(Diagnostics *diagnostics) {
    if (++diagnostics->error_count == DIAGNOSTICS_MAX_SHOWN + 1) {
        buffer_add_string(&diagnostics->report, "note: further errors are not shown\n");
    }
    return diagnostics->error_count <= DIAGNOSTICS_MAX_SHOWN;
}

void diagnostics_verror(Diagnostics *diagnostics, Span span, const char *format,
                        va_list arguments) {
    if (!admit_error(diagnostics)) {
        return;
    }
    span = clamp(span);
    if (diagnostics->error_count == 1) {
        diagnostics->first = span;
    }
    add_place(&diagnostics->report, span);
    add_message(&diagnostics->report, "error", format, arguments);
    if (span.source->line_starts) {
        add_excerpt(&diagnostics->report, span, span_line(span));
    }
}

void diagnostics_error(Diagnostics *diagnostics, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    diagnostics_verror(diagnostics, span, format, arguments);
    va_end(arguments);
}

void diagnostics_file_error(Diagnostics *diagnostics, const char *path, uint32_t line,
                            const char *format, ...) {
    if (!admit_error(diagnostics)) {
        return;
    }
    buffer_format(&diagnostics->report, "%s:", path);
    if (line > 0) {
        buffer_format(&diagnostics->report, "%u:", line);
    }
    va_list arguments;
    va_start(arguments, format);
    add_message(&diagnostics->report, "error", format, arguments);
    va_end(arguments);
}

void diagnostics_note(Diagnostics *diagnostics, Span span, const char *format, ...) {
    if (diagnostics->error_count > DIAGNOSTICS_MAX_SHOWN) {
        return;
    }
    add_place(&diagnostics->report, clamp(span));
    va_list arguments;
    va_start(arguments, format);
    add_message(&diagnostics->report, "note", format, arguments);
    va_end(arguments);
}

void diagnostics_suggest(Diagnostics *diagnostics, Span span, const Suggestion *suggestion) {
    if (suggestion->best.bytes) {
        diagnostics_note(diagnostics, span, "did you mean '%.*s'?", TEXT_FORMAT(suggestion->best));
    }
}

uint32_t diagnostics_stray(Diagnostics *diagnostics, Span span) {
    span.length = span.source->length - span.offset;
    uint32_t code_point = 0;
    const uint32_t length = (uint32_t)utf8_decode(span_text(span), &code_point);
    span.length = length > 0 ? length : span.length > 0;
    if (length == 0) {
        diagnostics_check_encoding(diagnostics, span);
    } else if (code_point == 0) {
        diagnostics_error(diagnostics, span,
                          "unexpected zero byte: this is a binary file, or UTF-16 without a "
                          "byte-order mark; save text as UTF-8");
    } else if (code_point == 0xA0) {
        diagnostics_error(diagnostics, span, "unexpected no-break space (U+00A0): use a plain one");
    } else if (code_point < ' ' || (code_point >= 0x7F && code_point < 0xA0)) {
        diagnostics_error(diagnostics, span, "unexpected character U+%04X", code_point);
    } else if (code_point < 0x80) {
        diagnostics_error(diagnostics, span, "unexpected character '%c'", (char)code_point);
    } else {
        diagnostics_error(diagnostics, span, "unexpected character '%.*s' (U+%04X)",
                          TEXT_FORMAT(span_text(span)), code_point);
    }
    return length > 0 ? length : 1;
}

bool diagnostics_check_encoding(Diagnostics *diagnostics, Span span) {
    const uint32_t valid = (uint32_t)utf8_valid_length(span_text(span));
    if (valid < span.length) {
        const Span byte = {span.source, span.offset + valid, 1};
        diagnostics_error(diagnostics, byte,
                          "byte 0x%02X is not UTF-8: the file may be in Windows-1252 or a similar "
                          "encoding; save it as UTF-8",
                          (uint8_t)span_text(byte).bytes[0]);
    }
    return valid == span.length;
}

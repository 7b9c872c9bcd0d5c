#include "base/scanner.h"

#include <string.h>

static const char ESCAPED[] = "\n\r\t\"\\";
static const char ESCAPE_LETTERS[] = "nrt\"\\";

static char peek(const Scanner *scanner) {
    return scanner->source->bytes[scanner->offset];
}

static bool at_line_end(const Scanner *scanner) {
    return scanner->offset == scanner->source->length || peek(scanner) == '\n';
}

static Span span_from(const Scanner *scanner, uint32_t start) {
    return (Span){scanner->source, start, scanner->offset - start};
}

static bool is_separator(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\f' || byte == ',';
}

static bool is_plain(char byte) {
    return byte > ' ' && byte < 0x7F && !strchr(",;:\"", byte);
}

static bool read_hex(Scanner *scanner, int count, uint32_t *number) {
    *number = 0;
    for (; count > 0 && hex_digit(peek(scanner)) >= 0; count--) {
        *number = *number * 16 + (uint32_t)hex_digit(peek(scanner));
        scanner->offset++;
    }
    return count == 0;
}

// Reads the four digits after `\u`, and a second escape if the two make a surrogate pair.
static bool read_unicode(Scanner *scanner, Buffer *text) {
    uint32_t unit;
    if (!read_hex(scanner, 4, &unit)) {
        return false;
    }
    const uint32_t after = scanner->offset;
    if ((unit & 0xFC00) == 0xD800 && strncmp(scanner->source->bytes + after, "\\u", 2) == 0) {
        uint32_t low;
        scanner->offset += 2;
        if (read_hex(scanner, 4, &low) && (low & 0xFC00) == 0xDC00) {
            unit = 0x10000 + ((unit & 0x3FF) << 10 | (low & 0x3FF));
        } else {
            scanner->offset = after;
        }
    }
    buffer_add_code_point(text, unit);
    return true;
}

static bool read_escape(Scanner *scanner, Buffer *text) {
    const uint32_t start = scanner->offset++;
    const char letter = peek(scanner);
    const char *found = memchr(ESCAPE_LETTERS, letter, sizeof ESCAPE_LETTERS - 1);
    uint32_t byte;
    scanner->offset += !at_line_end(scanner);
    if (found) {
        buffer_add_byte(text, ESCAPED[found - ESCAPE_LETTERS]);
    } else if (letter == 'x' && scanner->byte_escapes && read_hex(scanner, 2, &byte)) {
        buffer_add_byte(text, (int)byte);
    } else if (letter != 'u' || !read_unicode(scanner, text)) {
        diagnostics_error(scanner->diagnostics, span_from(scanner, start),
                          "unknown or incomplete escape");
        return false;
    }
    return true;
}

static bool read_string(Scanner *scanner, Word *word) {
    const uint32_t start = scanner->offset++;
    Buffer text = {.allocator = &scanner->arena->allocator};
    while (peek(scanner) != '"') {
        if (at_line_end(scanner)) {
            diagnostics_error(scanner->diagnostics, span_from(scanner, start),
                              "this string has no closing quote");
            return false;
        }
        if (peek(scanner) != '\\') {
            buffer_add_byte(&text, peek(scanner));
            scanner->offset++;
        } else if (!read_escape(scanner, &text)) {
            return false;
        }
    }
    scanner->offset++;
    *word = (Word){WORD_STRING, buffer_text(&text), span_from(scanner, start)};
    return diagnostics_check_encoding(scanner->diagnostics, word->span);
}

static bool read_word(Scanner *scanner, Word *word) {
    const uint32_t start = scanner->offset;
    if (peek(scanner) == '"') {
        return read_string(scanner, word);
    }
    while (is_plain(peek(scanner))) {
        scanner->offset++;
    }
    const Span span = span_from(scanner, start);
    if (span.length == 0) {
        diagnostics_stray(scanner->diagnostics, span);
        return false;
    }
    *word = (Word){WORD_PLAIN, span_text(span), span};
    while (peek(scanner) == ' ' || peek(scanner) == '\t') {
        scanner->offset++;
    }
    if (peek(scanner) == ':') {
        word->kind = WORD_LABEL;
        scanner->offset++;
    }
    return true;
}

static void read_line(Scanner *scanner) {
    while (!at_line_end(scanner) && peek(scanner) != ';') {
        Word word;
        if (is_separator(peek(scanner))) {
            scanner->offset++;
        } else if (read_word(scanner, &word)) {
            VECTOR_PUSH(&scanner->arena->allocator, &scanner->words, word);
        } else {
            scanner->words.count = 0;
            break;
        }
    }
    while (!at_line_end(scanner)) {
        scanner->offset++;
    }
    scanner->offset += scanner->offset < scanner->source->length;
}

bool scanner_next_line(Scanner *scanner) {
    scanner->words.count = 0;
    while (scanner->words.count == 0 && scanner->offset < scanner->source->length) {
        read_line(scanner);
    }
    return scanner->words.count > 0;
}

bool word_is_name(const Word *word) {
    for (size_t i = 0; i < word->text.length; i++) {
        const char byte = word->text.bytes[i];
        const bool is_letter = (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
        if (!is_letter && byte != '_' && byte != '$' && (i == 0 || byte < '0' || byte > '9')) {
            return false;
        }
    }
    return word->kind != WORD_STRING;
}

void scanner_write_string(Buffer *output, gvm_text text) {
    buffer_add_byte(output, '"');
    for (size_t i = 0; i < text.length;) {
        uint32_t code_point;
        const size_t length = utf8_decode((gvm_text){text.bytes + i, text.length - i}, &code_point);
        const char *found = memchr(ESCAPED, text.bytes[i], sizeof ESCAPED - 1);
        if (length == 0) {
            buffer_format(output, "\\x%02x", (uint8_t)text.bytes[i]);
        } else if (found) {
            buffer_format(output, "\\%c", ESCAPE_LETTERS[found - ESCAPED]);
        } else if (code_point < ' ' || (code_point >= 0x7F && code_point < 0xA0)) {
            buffer_format(output, "\\u%04x", code_point);
        } else {
            buffer_add(output, text.bytes + i, length);
        }
        i += length > 0 ? length : 1;
    }
    buffer_add_byte(output, '"');
}

#include "languages/gscript/lexer.h"

#include "base/vector.h"

#include <string.h>

enum {
    UNICODE_ESCAPE_DIGITS = 4,
    FIRST_SURROGATE = 0xD800,
    LAST_SURROGATE = 0xDFFF
};

static const TokenInfo token_table[] = {
#define TOKEN(name, spelling, precedence, opcode) {spelling, precedence, GVM_OP_##opcode},
#include "languages/gscript/tokens.def"
#undef TOKEN
};

const TokenInfo *gscript_token_info(TokenKind kind) {
    return &token_table[kind];
}

void gscript_note_early_end(Compilation *compilation) {
    if (compilation->interactive && compilation->diagnostics->error_count == 0) {
        compilation->incomplete = true;
    }
}

// The source ends in a zero byte, so looking one past a character that is not zero is safe.
static char peek(const Lexer *lexer, uint32_t distance) {
    return lexer->source->bytes[lexer->offset + distance];
}

static bool at_end(const Lexer *lexer) {
    return lexer->offset >= lexer->source->length;
}

static void advance(Lexer *lexer) {
    if (peek(lexer, 0) == '\n') {
        lexer->line++;
    }
    lexer->offset++;
}

static Span span_from(const Lexer *lexer, uint32_t start) {
    return (Span){lexer->source, start, lexer->offset - start};
}

static TokenKind refuse(Lexer *lexer, Span span, const char *message) {
    diagnostics_error(lexer->compilation->diagnostics, span, "%s", message);
    return TOKEN_INVALID;
}

static bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static bool is_name_character(char character) {
    return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z') ||
           is_digit(character) || character == '_' || character == '$';
}

static void skip_while(Lexer *lexer, bool (*matches)(char)) {
    while (matches(peek(lexer, 0))) {
        lexer->offset++;
    }
}

static void skip_block_comment(Lexer *lexer) {
    Span opening = {lexer->source, lexer->offset, 2};
    lexer->offset += 2;
    while (peek(lexer, 0) != '*' || peek(lexer, 1) != '/') {
        if (at_end(lexer)) {
            gscript_note_early_end(lexer->compilation);
            refuse(lexer, opening, "this comment has no closing '*/'");
            return;
        }
        advance(lexer);
    }
    lexer->offset += 2;
}

static void skip_blanks(Lexer *lexer) {
    for (;;) {
        char character = peek(lexer, 0);
        if (character == ' ' || character == '\t' || character == '\n' || character == '\f') {
            advance(lexer);
        } else if (character == '/' && peek(lexer, 1) == '/') {
            while (!at_end(lexer) && peek(lexer, 0) != '\n') {
                lexer->offset++;
            }
        } else if (character == '/' && peek(lexer, 1) == '*') {
            skip_block_comment(lexer);
        } else {
            return;
        }
    }
}

static TokenKind read_word(Lexer *lexer) {
    uint32_t start = lexer->offset;
    skip_while(lexer, is_name_character);
    gvm_text word = span_text(span_from(lexer, start));
    for (TokenKind kind = TOKEN_BREAK; token_is_keyword(kind); kind++) {
        const char *spelling = token_table[kind].spelling;
        if (spelling[0] == word.bytes[0] && text_is(word, spelling)) {
            return kind;
        }
    }
    return TOKEN_NAME;
}

// Whether there was a fraction or an exponent to pass.
static bool skip_float_parts(Lexer *lexer) {
    uint32_t start = lexer->offset;
    if (peek(lexer, 0) == '.' && is_digit(peek(lexer, 1))) {
        lexer->offset++;
        skip_while(lexer, is_digit);
    }
    if (peek(lexer, 0) == 'e' || peek(lexer, 0) == 'E') {
        uint32_t first_digit = peek(lexer, 1) == '+' || peek(lexer, 1) == '-' ? 2 : 1;
        if (is_digit(peek(lexer, first_digit))) {
            lexer->offset += first_digit;
            skip_while(lexer, is_digit);
        }
    }
    return lexer->offset != start;
}

static TokenKind read_number(Lexer *lexer, Literal *literal) {
    uint32_t start = lexer->offset;
    skip_while(lexer, is_digit);
    bool is_float = skip_float_parts(lexer);
    if (is_name_character(peek(lexer, 0))) {
        skip_while(lexer, is_name_character);
        return refuse(lexer, span_from(lexer, start), "a number cannot run into a name");
    }
    Span span = span_from(lexer, start);
    if (is_float) {
        text_read_double(span_text(span), &literal->number);
        return TOKEN_FLOAT;
    }
    if (!text_to_int(span_text(span), &literal->integer)) {
        return refuse(lexer, span, "this integer is above the largest, 9223372036854775807");
    }
    return TOKEN_INTEGER;
}

// False, having read nothing, unless four hex digits follow the `\u`.
static bool read_unicode_escape(Lexer *lexer, Buffer *contents) {
    uint32_t code_point = 0;
    for (uint32_t i = 0; i < UNICODE_ESCAPE_DIGITS; i++) {
        int digit = hex_digit(peek(lexer, 2 + i));
        if (digit < 0) {
            return false;
        }
        code_point = code_point * 16 + (uint32_t)digit;
    }
    uint32_t start = lexer->offset;
    lexer->offset += 2 + UNICODE_ESCAPE_DIGITS;
    if (code_point >= FIRST_SURROGATE && code_point <= LAST_SURROGATE) {
        refuse(lexer, span_from(lexer, start),
               "a surrogate is not a character: write the character itself");
    }
    buffer_add_code_point(contents, code_point);
    return true;
}

// False for a backslash that stands for itself.
static bool read_escape(Lexer *lexer, Buffer *contents) {
    static const char letters[] = {'n', 'r', 't', '"', '\\'};
    static const char meanings[] = {'\n', '\r', '\t', '"', '\\'};
    const char *letter = memchr(letters, peek(lexer, 1), sizeof letters);
    if (letter == NULL) {
        return peek(lexer, 1) == 'u' && read_unicode_escape(lexer, contents);
    }
    buffer_add_byte(contents, meanings[letter - letters]);
    lexer->offset += 2;
    return true;
}

static TokenKind read_string(Lexer *lexer, Literal *literal) {
    uint32_t start = lexer->offset++;
    Buffer contents = {.allocator = &lexer->compilation->arena->allocator};
    while (peek(lexer, 0) != '"') {
        if (at_end(lexer)) {
            gscript_note_early_end(lexer->compilation);
            return refuse(lexer, (Span){lexer->source, start, 1},
                          "this string has no closing quote");
        }
        if (peek(lexer, 0) != '\\' || !read_escape(lexer, &contents)) {
            buffer_add_byte(&contents, peek(lexer, 0));
            advance(lexer);
        }
    }
    lexer->offset++;
    diagnostics_check_encoding(lexer->compilation->diagnostics, span_from(lexer, start));
    literal->text = buffer_text(&contents);
    return TOKEN_STRING;
}

static TokenKind read_punctuation(Lexer *lexer) {
    for (size_t kind = TOKEN_LEFT_PAREN; kind < COUNT_OF(token_table); kind++) {
        const char *spelling = token_table[kind].spelling;
        if (spelling[0] == peek(lexer, 0) && (spelling[1] == 0 || spelling[1] == peek(lexer, 1))) {
            lexer->offset += spelling[1] == 0 ? 1 : 2;
            return (TokenKind)kind;
        }
    }
    lexer->offset +=
        diagnostics_stray(lexer->compilation->diagnostics, (Span){lexer->source, lexer->offset, 1});
    return TOKEN_INVALID;
}

Token gscript_next_token(Lexer *lexer) {
    uint32_t previous_line = lexer->line;
    skip_blanks(lexer);
    Token token = {.starts_line = lexer->line != previous_line, .line = lexer->line};
    uint32_t start = lexer->offset;
    char first = peek(lexer, 0);
    if (at_end(lexer)) {
        token.kind = TOKEN_END;
    } else if (is_digit(first)) {
        token.kind = read_number(lexer, &token.literal);
    } else if (is_name_character(first)) {
        token.kind = read_word(lexer);
    } else if (first == '"') {
        token.kind = read_string(lexer, &token.literal);
    } else {
        token.kind = read_punctuation(lexer);
    }
    token.span = span_from(lexer, start);
    return token;
}

#include "languages/golem/source/lexer.h"

#include <string.h>

static const struct {
    const char *spelling;
    int precedence;
} tokens[] = {
#define TOKEN(name, spelling, precedence) {spelling, precedence},
#include "languages/golem/source/tokens.def"
#undef TOKEN
};

const char *golem_token_spelling(TokenKind kind) {
    return tokens[kind].spelling;
}

int golem_token_precedence(TokenKind kind) {
    return tokens[kind].precedence;
}

static bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static bool is_letter(char character) {
    return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z') ||
           character == '_';
}

uint32_t golem_name_length(const char *text) {
    uint32_t length = 0;
    while (is_letter(text[length]) || (length > 0 && is_digit(text[length]))) {
        length++;
    }
    return length;
}

// The byte that a backslash and this letter stand for, or 0.
static char escaped_byte(char letter) {
    static const char letters[] = "\"\\bfnrtv";
    static const char bytes[] = "\"\\\b\f\n\r\t\v";
    const char *found = strchr(letters, letter);
    return bytes[found != NULL ? (size_t)(found - letters) : sizeof bytes - 1];
}

gvm_text golem_unescape(Arena *arena, Span span) {
    gvm_text text = span_text(span);
    char *bytes = arena_allocate(arena, text.length + 1, 1);
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        bytes[length] = text.bytes[i];
        if (text.bytes[i] == '\\') {
            bytes[length] = escaped_byte(text.bytes[++i]);
        }
        length++;
    }
    return (gvm_text){bytes, length};
}

static Span span_from(const Lexer *lexer, uint32_t start) {
    return (Span){lexer->source, start, lexer->offset - start};
}

static bool at_line_end(const Lexer *lexer) {
    return lexer->offset >= lexer->source->length || lexer->source->bytes[lexer->offset] == '\n';
}

static void skip_blanks(Lexer *lexer) {
    while (lexer->offset < lexer->source->length) {
        char next = lexer->source->bytes[lexer->offset];
        if (next == '#') {
            while (!at_line_end(lexer)) {
                lexer->offset++;
            }
        } else if (next == ' ' || next == '\t' || next == '\f' || next == '\v' ||
                   (next == '\n' && !lexer->line_may_end)) {
            lexer->offset++;
        } else {
            return;
        }
    }
}

static void skip_digits(Lexer *lexer) {
    while (is_digit(lexer->source->bytes[lexer->offset])) {
        lexer->offset++;
    }
}

static TokenKind read_number(Lexer *lexer, Constant *value) {
    uint32_t start = lexer->offset;
    skip_digits(lexer);
    const char *rest = lexer->source->bytes + lexer->offset;
    if (rest[0] == '.' && is_digit(rest[1])) {
        lexer->offset++;
        skip_digits(lexer);
        *value = (Constant){.kind = GVM_FLOAT};
        text_read_double(span_text(span_from(lexer, start)), &value->number);
        return TOKEN_FLOAT;
    }
    int64_t number = 0;
    if (!text_to_int(span_text(span_from(lexer, start)), &number) || number > UINT32_MAX) {
        diagnostics_error(lexer->diagnostics, span_from(lexer, start),
                          "this int does not fit in 32 bits");
        return TOKEN_INVALID;
    }
    *value = (Constant){.kind = GVM_INT, .integer = (int32_t)(uint32_t)number};
    return TOKEN_INT;
}

static TokenKind read_string(Lexer *lexer) {
    const char *bytes = lexer->source->bytes;
    uint32_t start = lexer->offset++;
    TokenKind kind = TOKEN_STRING;
    while (!at_line_end(lexer) && bytes[lexer->offset] != '"') {
        if (bytes[lexer->offset++] != '\\' || at_line_end(lexer)) {
            continue;
        }
        if (escaped_byte(bytes[lexer->offset++]) == 0) {
            diagnostics_error(
                lexer->diagnostics, span_from(lexer, lexer->offset - 2),
                "unknown escape: a string may have \\\" \\\\ \\b \\f \\n \\r \\t \\v");
            kind = TOKEN_INVALID;
        }
    }
    if (at_line_end(lexer)) {
        diagnostics_error(lexer->diagnostics, span_from(lexer, start),
                          "this string has no closing quote on its line");
        return TOKEN_INVALID;
    }
    lexer->offset++;
    bool is_utf8 = diagnostics_check_encoding(lexer->diagnostics, span_from(lexer, start));
    return is_utf8 ? kind : TOKEN_INVALID;
}

static TokenKind read_word(Lexer *lexer) {
    const char *start = lexer->source->bytes + lexer->offset;
    gvm_text word = {start, golem_name_length(start)};
    lexer->offset += (uint32_t)word.length;
    for (TokenKind kind = TOKEN_FIRST_KEYWORD; kind < TOKEN_FIRST_SYMBOL; kind++) {
        if (tokens[kind].spelling[0] == *start && text_is(word, tokens[kind].spelling)) {
            return kind;
        }
    }
    return TOKEN_NAME;
}

static TokenKind read_symbol(Lexer *lexer) {
    const char *next = lexer->source->bytes + lexer->offset;
    for (TokenKind kind = TOKEN_FIRST_SYMBOL; kind < TOKEN_COUNT; kind++) {
        const char *spelling = tokens[kind].spelling;
        if (spelling[0] == next[0] && (spelling[1] == '\0' || spelling[1] == next[1])) {
            lexer->offset += (uint32_t)strlen(spelling);
            return kind;
        }
    }
    lexer->offset += diagnostics_stray(lexer->diagnostics, (Span){lexer->source, lexer->offset, 1});
    return TOKEN_INVALID;
}

static bool can_end_statement(TokenKind kind) {
    switch (kind) {
    case TOKEN_INVALID:
    case TOKEN_NAME:
    case TOKEN_INT:
    case TOKEN_FLOAT:
    case TOKEN_STRING:
    case TOKEN_TRUE:
    case TOKEN_FALSE:
    case TOKEN_RETURN:
    case TOKEN_CLOSE_PAREN:
    case TOKEN_CLOSE_BRACKET:
    case TOKEN_CLOSE_BRACE:
        return true;
    default:
        return false;
    }
}

Token golem_next_token(Lexer *lexer) {
    skip_blanks(lexer);
    uint32_t start = lexer->offset;
    char first = lexer->source->bytes[start];
    Token token = {0};
    if (at_line_end(lexer)) {
        token.kind = lexer->line_may_end ? TOKEN_LINE_END : TOKEN_END;
    } else if (is_digit(first)) {
        token.kind = read_number(lexer, &token.value);
    } else if (is_letter(first)) {
        token.kind = read_word(lexer);
    } else if (first == '"') {
        token.kind = read_string(lexer);
    } else {
        token.kind = read_symbol(lexer);
    }
    token.span = span_from(lexer, start);
    lexer->line_may_end = can_end_statement(token.kind);
    return token;
}

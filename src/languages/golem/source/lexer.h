// Splits Golem source into tokens, one at a time. A line end is a token only where it acts as `;`.
#ifndef GVM_LANGUAGES_GOLEM_SOURCE_LEXER_H
#define GVM_LANGUAGES_GOLEM_SOURCE_LEXER_H

#include "languages/golem/bytecode/program.h"

typedef enum TokenKind {
#define TOKEN(name, spelling, precedence) TOKEN_##name,
#include "languages/golem/source/tokens.def"
#undef TOKEN
    TOKEN_COUNT,
    TOKEN_FIRST_KEYWORD = TOKEN_USING,
    TOKEN_FIRST_SYMBOL = TOKEN_OPEN_PAREN
} TokenKind;

typedef struct Token {
    TokenKind kind;
    Span span;
    Constant value; // Of a number.
} Token;

// Start from `(Lexer){.source = source, .diagnostics = diagnostics}`.
typedef struct Lexer {
    const Source *source;
    Diagnostics *diagnostics;
    uint32_t offset;
    bool line_may_end; // The last token can end a statement.
} Lexer;

// A TOKEN_INVALID has been reported already.
Token golem_next_token(Lexer *lexer);

const char *golem_token_spelling(TokenKind kind);
int golem_token_precedence(TokenKind kind);

// The length of the name that starts a zero-terminated text, or 0.
uint32_t golem_name_length(const char *text);

// The bytes that part of a string token stands for.
gvm_text golem_unescape(Arena *arena, Span span);

#endif

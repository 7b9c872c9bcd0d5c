// Turns GScript source into tokens, one at a time.
//
// Invariant: a TOKEN_INVALID has already been reported, so the parser need not add to it.
#ifndef GVM_LANGUAGES_GSCRIPT_LEXER_H
#define GVM_LANGUAGES_GSCRIPT_LEXER_H

#include "languages/front.h"

typedef enum TokenKind {
#define TOKEN(name, spelling, precedence, opcode) TOKEN_##name,
#include "languages/gscript/tokens.def"
#undef TOKEN
} TokenKind;

typedef struct TokenInfo {
    const char *spelling;
    int precedence;
    gvm_opcode opcode;
} TokenInfo;

typedef union Literal {
    int64_t integer;
    double number;
    gvm_text text; // With its escapes resolved.
} Literal;

typedef struct Token {
    TokenKind kind;
    bool starts_line; // A line break lies between it and the token before.
    uint32_t line;
    Span span;
    Literal literal;
} Token;

// Start from `(Lexer){.compilation = ..., .source = ..., .line = 1}`.
typedef struct Lexer {
    Compilation *compilation;
    const Source *source;
    uint32_t offset;
    uint32_t line;
} Lexer;

Token gscript_next_token(Lexer *lexer);

const TokenInfo *gscript_token_info(TokenKind kind);

static inline bool token_is_keyword(TokenKind kind) {
    return kind >= TOKEN_BREAK && kind <= TOKEN_WHILE;
}

// Call before reporting that the input ends too early, so that a prompt can ask for more.
void gscript_note_early_end(Compilation *compilation);

#endif

// Splits Twig source into tokens, and reports errors at them.
//
// Invariant: after the first error every token is TOKEN_END, so the parser needs no other way to
// stop.
#ifndef TWIG_LEXER_H
#define TWIG_LEXER_H

#include <gvm/common.h>

typedef enum TokenKind {
    TOKEN_END,
    TOKEN_NAME,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_SYMBOL // A keyword or punctuation.
} TokenKind;

typedef struct Token {
    TokenKind kind;
    const char *start;
    int length;
    int line;
} Token;

typedef struct Lexer {
    const char *path;
    const char *source; // Ends with a zero byte.
    Token token;        // The next one to parse.
    bool failed;
} Lexer;

Lexer lexer_open(const char *path, const char *source);

// Moves to the next token.
void lexer_advance(Lexer *lexer);

// Prints the message, the token's line and a marker under the token.
void lexer_fail(Lexer *lexer, Token token, const char *format, ...) GVM_PRINTF(3, 4);

bool token_is(Token token, const char *text);
bool token_equal(Token left, Token right);

#endif

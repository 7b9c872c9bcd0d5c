#include "lexer.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *const keywords[] = {"and", "else", "false",  "fn",   "if",   "let",
                                       "not", "or",   "return", "true", "while"};

bool token_equal(Token left, Token right) {
    return left.length == right.length && memcmp(left.start, right.start, left.length) == 0;
}

bool token_is(Token token, const char *text) {
    return token_equal(token, (Token){.start = text, .length = (int)strlen(text)});
}

void lexer_fail(Lexer *lexer, Token token, const char *format, ...) {
    if (lexer->failed) {
        return;
    }
    const char *line = token.start;
    while (line > lexer->source && line[-1] != '\n') {
        line--;
    }
    int column = (int)(token.start - line);
    fprintf(stderr, "%s:%d:%d: error: ", lexer->path, token.line, column + 1);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fprintf(stderr, "\n%5d | %.*s\n      | ", token.line, (int)strcspn(line, "\r\n"), line);
    for (int i = 0; i < column; i++) {
        fputc(line[i] == '\t' ? '\t' : ' ', stderr);
    }
    fputc('^', stderr);
    for (int i = 1; i < token.length; i++) {
        fputc('~', stderr);
    }
    fputc('\n', stderr);
    lexer->failed = true;
    lexer->token = (Token){.kind = TOKEN_END, .start = ""};
}

// Moves an empty token past blanks and comments.
static void skip_blanks(Token *token) {
    while (isspace((unsigned char)*token->start) || *token->start == '#') {
        token->line += *token->start == '\n';
        token->start += *token->start == '#' ? strcspn(token->start, "\n") : 1;
    }
}

static void read_word(Token *token) {
    while (isalnum((unsigned char)token->start[token->length]) ||
           token->start[token->length] == '_') {
        token->length++;
    }
    token->kind = TOKEN_NAME;
    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        if (token_is(*token, keywords[i])) {
            token->kind = TOKEN_SYMBOL;
        }
    }
}

void lexer_advance(Lexer *lexer) {
    Token token = {.start = lexer->token.start + lexer->token.length, .line = lexer->token.line};
    skip_blanks(&token);
    unsigned char first = (unsigned char)*token.start;
    if (first == '\0') {
        token.kind = TOKEN_END;
    } else if (isalpha(first) || first == '_') {
        read_word(&token);
    } else if (isdigit(first)) {
        token.kind = TOKEN_NUMBER;
        token.length = (int)strspn(token.start, "0123456789.");
    } else if (first == '"') {
        token.kind = TOKEN_STRING;
        token.length = (int)strcspn(token.start + 1, "\"\n") + 1;
        if (token.start[token.length] != '"') {
            lexer_fail(lexer, token, "this string has no closing quote");
            return;
        }
        token.length++;
    } else {
        token.kind = TOKEN_SYMBOL;
        token.length = strchr("=!<>", first) && token.start[1] == '=' ? 2 : 1;
    }
    lexer->token = token;
}

Lexer lexer_open(const char *path, const char *source) {
    Lexer lexer = {.path = path, .source = source, .token = {.start = source, .line = 1}};
    lexer_advance(&lexer);
    return lexer;
}

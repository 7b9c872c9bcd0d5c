// What the two halves of the recursive-descent parser share.
//
// After a syntax error the parser is `lost`: no token matches, so every rule returns at once with
// some node, until the enclosing block finds the next statement.
#ifndef GVM_LANGUAGES_GOLEM_SOURCE_PARSER_H
#define GVM_LANGUAGES_GOLEM_SOURCE_PARSER_H

#include "languages/golem/source/syntax.h"

typedef struct Parser {
    Compilation *compilation;
    Lexer lexer;
    Token token;   // The next one.
    Span previous; // The last one taken.
    int depth;
    bool is_lost;
} Parser;

void golem_advance(Parser *parser);
bool golem_at(const Parser *parser, TokenKind kind);
bool golem_accept(Parser *parser, TokenKind kind);

// Takes the token and returns its place, or reports that it is missing.
Span golem_expect(Parser *parser, TokenKind kind);

void golem_syntax_error(Parser *parser, Span span, const char *format, ...) GVM_PRINTF(3, 4);
void golem_expected(Parser *parser, const char *wanted);

// Goes one level deeper; the caller restores `depth`.
void golem_nest(Parser *parser);

Node *golem_new_node(Parser *parser, NodeKind kind, Span span);

// Extends the node to the last token taken.
Node *golem_finish_node(const Parser *parser, Node *node);

// Items with commas between them, up to and including `closer`.
Node *golem_parse_list(Parser *parser, Node *(*parse_item)(Parser *parser), TokenKind closer);

Node *golem_parse_expression(Parser *parser);
Node *golem_parse_type(Parser *parser);

#endif

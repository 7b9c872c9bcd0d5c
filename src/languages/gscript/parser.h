// A recursive-descent parser, which also records what each body declares and assigns.
//
// Invariant: after an error the parser is *lost*. It then sees the end of the file, so every rule
// winds up with a tree of the right shape, until the nearest list of statements finds its footing.
#ifndef GVM_LANGUAGES_GSCRIPT_PARSER_H
#define GVM_LANGUAGES_GSCRIPT_PARSER_H

#include "languages/gscript/syntax.h"

// Parses `unit->source` into the unit. A prompt's entry needs no `module` line and may import
// anywhere at its top level; the declarations of several entries add up in the unit's one body.
void gscript_parse(Compilation *compilation, Unit *unit, bool is_entry);

// ---- Shared by the parser's files -----------------------------------------------------------

enum {
    PARSER_LOOKAHEAD = 4 // `(name) ->`
};

typedef struct Handler {
    gvm_text name;
    const struct Handler *outer;
} Handler;

// What starts afresh in each body.
typedef struct Surroundings {
    Body *body;
    const Handler *handler; // The innermost `catch`.
    bool in_loop;
    bool loud; // See Node.
} Surroundings;

typedef struct Parser {
    Compilation *compilation;
    Arena *arena;
    Unit *unit;
    Lexer lexer;
    Token ahead[PARSER_LOOKAHEAD];
    size_t ahead_count;
    Token previous;
    Token nothing; // What a lost parser sees.
    Surroundings around;
    size_t nesting;
    bool is_entry;
    bool lost;
    bool given_up;
} Parser;

// Appends to a node's children.
typedef struct Children {
    Node *parent;
    Node *last;
} Children;

const Token *gscript_peek(Parser *parser, size_t distance);
bool gscript_at(Parser *parser, TokenKind kind);

// Each of these makes the token that it takes `previous`.
void gscript_advance(Parser *parser);
bool gscript_accept(Parser *parser, TokenKind kind);
void gscript_expect(Parser *parser, TokenKind kind);

// Reports "expected WHAT, not ..." at the next token, and loses the parser.
void gscript_expected(Parser *parser, const char *what);

// Reports an error that leaves the parser knowing where it is.
void gscript_refuse(Parser *parser, Span span, const char *format, ...) GVM_PRINTF(3, 4);

// Passes over the rest of a statement that began at that offset and had an error.
void gscript_recover(Parser *parser, uint32_t start);

// Counts a level of nesting, which the caller takes back. Too many end the parse.
void gscript_nest(Parser *parser);

// A node for the `previous` token. `first` is its first child, or NULL.
Node *gscript_node(Parser *parser, NodeKind kind, Node *first);
Children gscript_children(Node *parent);
void gscript_add(Children *children, Node *child);

Node *gscript_parse_expression(Parser *parser);
bool gscript_starts_expression(TokenKind kind);

// A name, as a NODE_NAME.
Node *gscript_parse_name(Parser *parser);

// `{ statements }` as the children of a function or an object literal.
void gscript_parse_body(Parser *parser, Node *node);

// Has a function or an object literal go by the name that it is assigned to.
void gscript_name_value(Node *value, const Node *target);

#endif

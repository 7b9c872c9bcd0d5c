// The parser's footing: tokens, errors and nodes.
#include "languages/gscript/parser.h"

#include <string.h>

enum {
    MAX_QUOTED_LENGTH = 40
};

const Token *gscript_peek(Parser *parser, size_t distance) {
    if (parser->lost) {
        return &parser->nothing;
    }
    while (parser->ahead_count <= distance) {
        parser->ahead[parser->ahead_count++] = gscript_next_token(&parser->lexer);
    }
    return &parser->ahead[distance];
}

bool gscript_at(Parser *parser, TokenKind kind) {
    return gscript_peek(parser, 0)->kind == kind;
}

void gscript_advance(Parser *parser) {
    if (gscript_at(parser, TOKEN_END)) {
        return;
    }
    parser->previous = parser->ahead[0];
    parser->ahead_count--;
    memmove(parser->ahead, parser->ahead + 1, parser->ahead_count * sizeof *parser->ahead);
}

bool gscript_accept(Parser *parser, TokenKind kind) {
    if (!gscript_at(parser, kind)) {
        return false;
    }
    gscript_advance(parser);
    return true;
}

void gscript_expect(Parser *parser, TokenKind kind) {
    if (gscript_accept(parser, kind) || parser->lost) {
        return;
    }
    const char *spelling = gscript_token_info(kind)->spelling;
    gscript_expected(parser,
                     kind == TOKEN_NAME ? spelling : arena_format(parser->arena, "'%s'", spelling));
}

void gscript_refuse(Parser *parser, Span span, const char *format, ...) {
    if (parser->lost) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    diagnostics_verror(parser->compilation->diagnostics, span, format, arguments);
    va_end(arguments);
}

void gscript_expected(Parser *parser, const char *what) {
    const Token *token = gscript_peek(parser, 0);
    const char *spelling = gscript_token_info(token->kind)->spelling;
    if (parser->lost || token->kind == TOKEN_INVALID) {
        parser->lost = true;
        return;
    }
    if (token->kind == TOKEN_END) {
        Span last = parser->previous.span;
        gscript_note_early_end(parser->compilation);
        gscript_refuse(parser, (Span){last.source, last.offset + last.length, 0},
                       "expected %s, not %s", what, spelling);
    } else if (token->kind == TOKEN_STRING || token->span.length > MAX_QUOTED_LENGTH) {
        gscript_refuse(parser, token->span, "expected %s, not %s", what, spelling);
    } else {
        gscript_refuse(parser, token->span, "expected %s, not %s'%.*s'", what,
                       token_is_keyword(token->kind) ? "the reserved word " : "",
                       TEXT_FORMAT(span_text(token->span)));
    }
    parser->lost = true;
}

// Whether the token is likelier to begin a statement than to belong to a broken one.
static bool is_fresh_start(const Token *token) {
    bool is_word = token->kind == TOKEN_NAME || token_is_keyword(token->kind);
    return token->starts_line && is_word && token->kind != TOKEN_ELSE && token->kind != TOKEN_CATCH;
}

void gscript_recover(Parser *parser, uint32_t start) {
    if (parser->given_up ||
        parser->compilation->diagnostics->error_count >= DIAGNOSTICS_MAX_SHOWN) {
        return;
    }
    parser->lost = false;
    size_t open_braces = 0;
    for (; !gscript_at(parser, TOKEN_END); gscript_advance(parser)) {
        const Token *token = gscript_peek(parser, 0);
        bool closes = token->kind == TOKEN_RIGHT_BRACE;
        if (open_braces == 0 && token->span.offset != start &&
            (is_fresh_start(token) || (closes && parser->nesting > 0))) {
            return;
        }
        if (token->kind == TOKEN_LEFT_BRACE) {
            open_braces++;
        } else if (closes && open_braces > 0) {
            open_braces--;
        }
    }
    // Whatever is still open was probably closed in what was skipped.
    parser->lost = true;
    parser->given_up = true;
}

void gscript_nest(Parser *parser) {
    if (++parser->nesting > FRONT_MAX_NESTING) {
        gscript_refuse(parser, gscript_peek(parser, 0)->span,
                       "this is nested too deeply: the limit is %d levels", FRONT_MAX_NESTING);
        parser->lost = true;
        parser->given_up = true;
    }
}

Node *gscript_node(Parser *parser, NodeKind kind, Node *first) {
    const Token *token = &parser->previous;
    Node *node = arena_allocate(parser->arena, 1, sizeof *node);
    node->kind = kind;
    node->token = token->kind;
    node->line = token->line;
    node->offset = token->span.offset;
    node->length = token->span.length;
    node->name = span_text(token->span).bytes;
    node->first = first;
    if (first != NULL) {
        first->parent = node;
    }
    return node;
}

Children gscript_children(Node *parent) {
    Node *last = parent->first;
    while (last != NULL && last->next != NULL) {
        last = last->next;
    }
    return (Children){parent, last};
}

void gscript_add(Children *children, Node *child) {
    if (children->last == NULL) {
        children->parent->first = child;
    } else {
        children->last->next = child;
    }
    child->parent = children->parent;
    children->last = child;
}

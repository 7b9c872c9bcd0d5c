// Types and expressions.
#include "languages/golem/source/parser.h"

// Takes one `>`, which may be the first half of `>>` or `>=`.
static void close_angle(Parser *parser, bool ends_expression) {
    if (golem_at(parser, TOKEN_SHIFT_RIGHT) || golem_at(parser, TOKEN_GREATER_EQUAL)) {
        parser->token.kind = TOKEN_GREATER;
        parser->token.span.length--;
        parser->lexer.offset--;
    }
    if (golem_at(parser, TOKEN_GREATER)) {
        parser->lexer.line_may_end = ends_expression;
    }
    golem_expect(parser, TOKEN_GREATER);
}

Node *golem_parse_type(Parser *parser) {
    int depth = parser->depth;
    Node *type = golem_new_node(parser, NODE_TYPE_NAME, parser->token.span);
    if (!golem_accept(parser, TOKEN_NAME)) {
        golem_expected(parser, "a type");
    }
    if (text_is(span_text(type->name), "option") && golem_accept(parser, TOKEN_LESS)) {
        golem_nest(parser);
        type->kind = NODE_TYPE_OPTION;
        type->right = golem_parse_type(parser);
        close_angle(parser, false);
        golem_finish_node(parser, type);
    }
    while (golem_accept(parser, TOKEN_OPEN_BRACKET)) {
        golem_nest(parser);
        golem_expect(parser, TOKEN_CLOSE_BRACKET);
        Node *array = golem_new_node(parser, NODE_TYPE_ARRAY, type->span);
        array->right = type;
        type = golem_finish_node(parser, array);
    }
    parser->depth = depth;
    return type;
}

static Node *new_text(Parser *parser, Span span) {
    Node *node = golem_new_node(parser, NODE_LITERAL, span);
    node->value =
        (Constant){.kind = GVM_BYTES, .text = golem_unescape(parser->compilation->arena, span)};
    return node;
}

// The pieces of a string's inside, or NULL if it names no variable.
static Node *split_interpolation(Parser *parser, Span inside) {
    const Source *source = inside.source;
    Node *first = NULL;
    Node **link = &first;
    uint32_t start = inside.offset;
    uint32_t end = inside.offset + inside.length;
    for (uint32_t at = start; at < end; at++) {
        uint32_t length = source->bytes[at] == '$' ? golem_name_length(source->bytes + at + 1) : 0;
        if (length == 0) {
            continue;
        }
        if (at > start) {
            *link = new_text(parser, (Span){source, start, at - start});
            link = &(*link)->next;
        }
        *link = golem_new_node(parser, NODE_NAME, (Span){source, at + 1, length});
        link = &(*link)->next;
        at += length;
        start = at + 1;
    }
    if (first != NULL && start < end) {
        *link = new_text(parser, (Span){source, start, end - start});
    }
    return first;
}

static Node *parse_string(Parser *parser, Span span) {
    Span inside = {span.source, span.offset + 1, span.length - 2};
    Node *node = new_text(parser, inside);
    node->span = span;
    gvm_text text = node->value.text;
    if (text.length == 1) {
        node->kind = NODE_CHAR;
        node->value = (Constant){.kind = GVM_INT, .integer = (unsigned char)text.bytes[0]};
        return node;
    }
    node->list = split_interpolation(parser, inside);
    if (node->list != NULL) {
        node->kind = NODE_INTERPOLATION;
    }
    return node;
}

static void parse_array(Parser *parser, Node *node) {
    if (golem_accept(parser, TOKEN_DOUBLE_COLON)) {
        node->kind = NODE_EMPTY_ARRAY;
        node->right = golem_parse_type(parser);
        golem_expect(parser, TOKEN_CLOSE_BRACKET);
    } else if (golem_at(parser, TOKEN_CLOSE_BRACKET)) {
        golem_syntax_error(parser, span_join(node->span, parser->token.span),
                           "an empty array needs its element type, as in [::int]");
    } else {
        node->kind = NODE_ARRAY;
        node->list = golem_parse_list(parser, golem_parse_expression, TOKEN_CLOSE_BRACKET);
    }
}

static Node *parse_primary(Parser *parser) {
    Token token = parser->token;
    if (golem_accept(parser, TOKEN_STRING)) {
        return parse_string(parser, token.span);
    }
    if (golem_accept(parser, TOKEN_OPEN_PAREN)) {
        Node *inner = golem_parse_expression(parser);
        golem_expect(parser, TOKEN_CLOSE_PAREN);
        inner->is_parenthesised = true;
        inner->span = token.span;
        return golem_finish_node(parser, inner);
    }
    Node *node = golem_new_node(parser, NODE_LITERAL, token.span);
    if (golem_accept(parser, TOKEN_INT) || golem_accept(parser, TOKEN_FLOAT)) {
        node->value = token.value;
    } else if (golem_accept(parser, TOKEN_TRUE) || golem_accept(parser, TOKEN_FALSE)) {
        node->value = (Constant){.kind = GVM_BOOL, .truth = token.kind == TOKEN_TRUE};
    } else if (golem_accept(parser, TOKEN_NAME)) {
        node->kind = NODE_NAME;
    } else if (golem_accept(parser, TOKEN_OPEN_BRACKET)) {
        parse_array(parser, node);
    } else if (golem_accept(parser, TOKEN_NONE)) {
        node->kind = NODE_NONE;
        golem_expect(parser, TOKEN_LESS);
        node->right = golem_parse_type(parser);
        close_angle(parser, true);
    } else {
        golem_expected(parser, "an expression");
    }
    return golem_finish_node(parser, node);
}

static Node *extend_chain(Parser *parser, NodeKind kind, Node *left) {
    Node *node = golem_new_node(parser, kind, left->span);
    node->name = parser->previous;
    node->left = left;
    left->outer = node;
    return node;
}

// Turns a name into a call, or an index that is a name into a method call.
static void parse_call(Parser *parser, Node *node) {
    if (node->kind == NODE_NAME) {
        node->kind = NODE_CALL;
    } else if (node->kind == NODE_INDEX && node->right->kind == NODE_NAME) {
        node->kind = NODE_METHOD_CALL;
        node->name = node->right->name;
        node->right = NULL;
    } else {
        golem_syntax_error(parser, node->span, "only a function, class or method can be called");
    }
    node->is_parenthesised = false;
    node->list = golem_parse_list(parser, golem_parse_expression, TOKEN_CLOSE_PAREN);
}

static Node *parse_postfix(Parser *parser) {
    Node *node = parse_primary(parser);
    for (;;) {
        if (golem_accept(parser, TOKEN_OPEN_PAREN)) {
            parse_call(parser, node);
        } else if (golem_accept(parser, TOKEN_OPEN_BRACKET)) {
            node = extend_chain(parser, NODE_INDEX, node);
            node->right = golem_parse_expression(parser);
            golem_expect(parser, TOKEN_CLOSE_BRACKET);
        } else if (golem_accept(parser, TOKEN_DOT)) {
            node = extend_chain(parser, NODE_INDEX, node);
            node->right = golem_new_node(parser, NODE_NAME, golem_expect(parser, TOKEN_NAME));
        } else {
            return node;
        }
        golem_finish_node(parser, node);
    }
}

static Node *parse_unary(Parser *parser) {
    TokenKind token = parser->token.kind;
    bool is_prefix =
        token == TOKEN_PLUS || token == TOKEN_MINUS || token == TOKEN_BANG || token == TOKEN_TILDE;
    if (!is_prefix || !golem_accept(parser, token)) {
        return parse_postfix(parser);
    }
    Node *node = golem_new_node(parser, NODE_UNARY, parser->previous);
    node->token = token;
    golem_nest(parser);
    node->right = parse_unary(parser);
    parser->depth--;
    return golem_finish_node(parser, node);
}

// An expression of operators that bind tighter than `looser`.
static Node *parse_binary(Parser *parser, int looser) {
    golem_nest(parser);
    Node *node = parse_unary(parser);
    while (!parser->is_lost && golem_token_precedence(parser->token.kind) > looser) {
        TokenKind token = parser->token.kind;
        golem_advance(parser);
        node = extend_chain(parser, NODE_BINARY, node);
        node->token = token;
        if (token == TOKEN_EQUAL && golem_at(parser, TOKEN_EQUAL)) {
            golem_syntax_error(parser, span_join(node->name, parser->token.span),
                               "there is no '==': compare with '='");
        }
        node->right = parse_binary(parser, golem_token_precedence(token));
        golem_finish_node(parser, node);
    }
    parser->depth--;
    return node;
}

Node *golem_parse_expression(Parser *parser) {
    return parse_binary(parser, 0);
}

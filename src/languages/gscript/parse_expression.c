#include "languages/gscript/parser.h"

#include "module/module.h"

static Node *with_child(Node *parent, Node *child) {
    Children children = gscript_children(parent);
    gscript_add(&children, child);
    return parent;
}

static bool accept_on_same_line(Parser *parser, TokenKind kind) {
    return !gscript_peek(parser, 0)->starts_line && gscript_accept(parser, kind);
}

Node *gscript_parse_name(Parser *parser) {
    gscript_expect(parser, TOKEN_NAME);
    return gscript_node(parser, NODE_NAME, NULL);
}

// What follows a `.`, where keywords are names too.
static Node *parse_field(Parser *parser, Node *object) {
    uint32_t line = parser->previous.line;
    if (token_is_keyword(gscript_peek(parser, 0)->kind)) {
        gscript_advance(parser);
    } else {
        gscript_expect(parser, TOKEN_NAME);
    }
    Node *field = gscript_node(parser, NODE_FIELD, object);
    field->line = line;
    return field;
}

// What follows a `(`.
static Node *parse_arguments(Parser *parser, Node *call) {
    Children arguments = gscript_children(call);
    parser->around.loud = true;
    if (gscript_accept(parser, TOKEN_RIGHT_PAREN)) {
        return call;
    }
    size_t count = 0;
    do {
        gscript_add(&arguments, gscript_parse_expression(parser));
        count++;
    } while (gscript_accept(parser, TOKEN_COMMA));
    if (!gscript_accept(parser, TOKEN_RIGHT_PAREN)) {
        gscript_expected(parser, "',' or ')'");
    }
    if (count >= MODULE_MAX_ARGUMENTS) {
        gscript_refuse(parser, node_span(call, parser->unit), "a call takes at most %d arguments",
                       MODULE_MAX_ARGUMENTS - 1);
    }
    return call;
}

static Node *new_body_node(Parser *parser, NodeKind kind, BodyKind body_kind) {
    Node *node = gscript_node(parser, kind, NULL);
    node->body = gscript_new_body(parser->arena, body_kind, parser->around.body, parser->unit);
    node->body->node = node;
    return node;
}

static void parse_parameter(Parser *parser, Body *body) {
    gscript_expect(parser, TOKEN_NAME);
    Span span = parser->previous.span;
    Variable *parameter = gscript_declare_local(parser->arena, body, span_text(span));
    if (parameter->parameter) {
        gscript_refuse(parser, span, "there is already a parameter called '%.*s'",
                       TEXT_FORMAT(parameter->name));
    }
    parameter->parameter = true;
    if (++body->parameters == MODULE_MAX_ARGUMENTS) {
        gscript_refuse(parser, span, "a function takes at most %d parameters",
                       MODULE_MAX_ARGUMENTS - 1);
    }
}

static Node *parse_function(Parser *parser) {
    Node *function = new_body_node(parser, NODE_FUNCTION, BODY_FUNCTION);
    if (!gscript_at(parser, TOKEN_RIGHT_PAREN)) {
        do {
            parse_parameter(parser, function->body);
        } while (gscript_accept(parser, TOKEN_COMMA));
    }
    gscript_expect(parser, TOKEN_RIGHT_PAREN);
    gscript_expect(parser, TOKEN_ARROW);
    gscript_parse_body(parser, function);
    return function;
}

// Whether the `(` just taken opens a list of parameters.
static bool at_parameters(Parser *parser) {
    if (!gscript_at(parser, TOKEN_NAME)) {
        return gscript_at(parser, TOKEN_RIGHT_PAREN);
    }
    TokenKind second = gscript_peek(parser, 1)->kind;
    return second == TOKEN_COMMA ||
           (second == TOKEN_RIGHT_PAREN && gscript_peek(parser, 2)->kind == TOKEN_ARROW);
}

static Node *parse_parenthesis(Parser *parser) {
    if (at_parameters(parser)) {
        return parse_function(parser);
    }
    Node *inner = gscript_parse_expression(parser);
    gscript_expect(parser, TOKEN_RIGHT_PAREN);
    inner->parenthesised = true;
    return inner;
}

// What follows `new [`.
static Node *parse_collection(Parser *parser) {
    Node *collection = gscript_node(parser, NODE_ARRAY, NULL);
    Children items = gscript_children(collection);
    if (gscript_accept(parser, TOKEN_RIGHT_BRACKET)) {
        return collection;
    }
    do {
        gscript_add(&items, gscript_parse_expression(parser));
        if (items.last == collection->first && gscript_at(parser, TOKEN_MAPS_TO)) {
            collection->kind = NODE_MAP;
        }
        if (collection->kind == NODE_MAP) {
            gscript_expect(parser, TOKEN_MAPS_TO);
            gscript_add(&items, gscript_parse_expression(parser));
        }
    } while (gscript_accept(parser, TOKEN_COMMA));
    if (!gscript_accept(parser, TOKEN_RIGHT_BRACKET)) {
        gscript_expected(parser, "',' or ']'");
    }
    return collection;
}

static Node *parse_new(Parser *parser) {
    if (gscript_at(parser, TOKEN_LEFT_BRACE)) {
        Node *object = new_body_node(parser, NODE_OBJECT, BODY_OBJECT);
        gscript_parse_body(parser, object);
        return object;
    }
    if (gscript_accept(parser, TOKEN_LEFT_BRACKET)) {
        return parse_collection(parser);
    }
    bool is_this = gscript_accept(parser, TOKEN_THIS);
    if (!is_this && !gscript_accept(parser, TOKEN_NAME)) {
        gscript_expected(parser, "'{', '[' or a constructor after 'new'");
    }
    Node *constructor = gscript_node(parser, is_this ? NODE_THIS : NODE_NAME, NULL);
    while (gscript_accept(parser, TOKEN_DOT)) {
        constructor = parse_field(parser, constructor);
    }
    gscript_expect(parser, TOKEN_LEFT_PAREN);
    return parse_arguments(parser, gscript_node(parser, NODE_NEW, constructor));
}

static Node *parse_literal(Parser *parser, NodeKind kind, TokenKind token) {
    gscript_expect(parser, token);
    Node *node = gscript_node(parser, kind, NULL);
    node->literal = parser->previous.literal;
    return node;
}

// `native["library.name", count]`, with which a bundled module exports a native as it is.
static Node *parse_native_value(Parser *parser) {
    Node *native = gscript_node(parser, NODE_NATIVE_VALUE, NULL);
    with_child(native, parse_literal(parser, NODE_STRING, TOKEN_STRING));
    gscript_expect(parser, TOKEN_COMMA);
    with_child(native, parse_literal(parser, NODE_INTEGER, TOKEN_INTEGER));
    gscript_expect(parser, TOKEN_RIGHT_BRACKET);
    return native;
}

static Node *parse_native(Parser *parser) {
    if (parser->unit->bundled && gscript_accept(parser, TOKEN_LEFT_BRACKET)) {
        return parse_native_value(parser);
    }
    gscript_expect(parser, TOKEN_LEFT_PAREN);
    if (gscript_at(parser, TOKEN_RIGHT_PAREN)) {
        gscript_expected(parser, "the name of a native class");
    }
    return parse_arguments(parser, gscript_node(parser, NODE_NATIVE_CALL, NULL));
}

static Node *parse_fork(Parser *parser) {
    gscript_expect(parser, TOKEN_LEFT_PAREN);
    Node *node = gscript_node(parser, NODE_FORK, NULL);
    gscript_expect(parser, TOKEN_RIGHT_PAREN);
    parser->around.loud = true;
    return node;
}

bool gscript_starts_expression(TokenKind kind) {
    switch (kind) {
    case TOKEN_NAME:
    case TOKEN_INTEGER:
    case TOKEN_FLOAT:
    case TOKEN_STRING:
    case TOKEN_TRUE:
    case TOKEN_FALSE:
    case TOKEN_UNDEF:
    case TOKEN_THIS:
    case TOKEN_NEW:
    case TOKEN_FORK:
    case TOKEN_NATIVE:
    case TOKEN_LEFT_PAREN:
    case TOKEN_MINUS:
    case TOKEN_BANG:
        return true;
    default:
        return false;
    }
}

static Node *parse_primary(Parser *parser) {
    TokenKind kind = gscript_peek(parser, 0)->kind;
    switch (kind) {
    case TOKEN_INTEGER:
        return parse_literal(parser, NODE_INTEGER, kind);
    case TOKEN_FLOAT:
        return parse_literal(parser, NODE_FLOAT, kind);
    case TOKEN_STRING:
        return parse_literal(parser, NODE_STRING, kind);
    case TOKEN_TRUE:
        return parse_literal(parser, NODE_TRUE, kind);
    case TOKEN_FALSE:
        return parse_literal(parser, NODE_FALSE, kind);
    case TOKEN_UNDEF:
        return parse_literal(parser, NODE_UNDEF, kind);
    case TOKEN_THIS:
        return parse_literal(parser, NODE_THIS, kind);
    case TOKEN_NAME:
        return gscript_parse_name(parser);
    case TOKEN_LEFT_PAREN:
        gscript_advance(parser);
        return parse_parenthesis(parser);
    case TOKEN_NEW:
        gscript_advance(parser);
        return parse_new(parser);
    case TOKEN_FORK:
        gscript_advance(parser);
        return parse_fork(parser);
    case TOKEN_NATIVE:
        gscript_advance(parser);
        return parse_native(parser);
    default:
        gscript_expected(parser, "an expression");
        return gscript_node(parser, NODE_UNDEF, NULL);
    }
}

// A node for the operator just taken, which changes `target`.
static Node *new_change(Parser *parser, NodeKind kind, Node *target) {
    if (target->parenthesised ||
        (target->kind != NODE_NAME && target->kind != NODE_FIELD && target->kind != NODE_INDEX)) {
        gscript_refuse(parser, parser->previous.span,
                       "'%s' needs a name, a field or an element on its left",
                       gscript_token_info(parser->previous.kind)->spelling);
    }
    return gscript_node(parser, kind, target);
}

static Node *parse_operand(Parser *parser) {
    Node *operand = parse_primary(parser);
    for (;;) {
        if (gscript_accept(parser, TOKEN_DOT)) {
            operand = parse_field(parser, operand);
        } else if (gscript_accept(parser, TOKEN_LEFT_BRACKET)) {
            operand = gscript_node(parser, NODE_INDEX, operand);
            with_child(operand, gscript_parse_expression(parser));
            gscript_expect(parser, TOKEN_RIGHT_BRACKET);
        } else if (accept_on_same_line(parser, TOKEN_LEFT_PAREN)) {
            operand = parse_arguments(parser, gscript_node(parser, NODE_CALL, operand));
        } else if (accept_on_same_line(parser, TOKEN_INCREMENT) ||
                   accept_on_same_line(parser, TOKEN_DECREMENT)) {
            return new_change(parser, NODE_STEP, operand);
        } else {
            return operand;
        }
    }
}

static Node *parse_prefixed(Parser *parser) {
    bool negates = gscript_accept(parser, TOKEN_MINUS);
    if (!negates && !gscript_accept(parser, TOKEN_BANG)) {
        return parse_operand(parser);
    }
    Node *prefix = gscript_node(parser, negates ? NODE_NEGATE : NODE_NOT, NULL);
    gscript_nest(parser);
    Node *operand = parse_prefixed(parser);
    parser->nesting--;
    if (negates && operand->kind == NODE_INTEGER) {
        operand->literal.integer = -operand->literal.integer;
        return operand;
    }
    if (negates && operand->kind == NODE_FLOAT) {
        operand->literal.number = -operand->literal.number;
        return operand;
    }
    return with_child(prefix, operand);
}

// Operators that bind tighter than `floor`.
static Node *parse_binary(Parser *parser, int floor) {
    Node *left = parse_prefixed(parser);
    for (;;) {
        TokenKind kind = gscript_peek(parser, 0)->kind;
        int precedence = gscript_token_info(kind)->precedence;
        if (precedence <= floor) {
            return left;
        }
        gscript_advance(parser);
        bool is_logical = kind == TOKEN_AND || kind == TOKEN_OR;
        left = gscript_node(parser, is_logical ? NODE_LOGICAL : NODE_BINARY, left);
        with_child(left, parse_binary(parser, precedence));
    }
}

static Node *parse_choice(Parser *parser) {
    Node *operand = parse_binary(parser, 0);
    Node *first = NULL;
    Node *last = NULL;
    while (gscript_accept(parser, TOKEN_QUESTION)) {
        Node *choice = gscript_node(parser, NODE_CHOICE, operand);
        with_child(choice, gscript_parse_expression(parser));
        gscript_expect(parser, TOKEN_COLON);
        operand = parse_binary(parser, 0);
        if (last == NULL) {
            first = choice;
        } else {
            with_child(last, choice);
        }
        last = choice;
    }
    if (last == NULL) {
        return operand;
    }
    with_child(last, operand);
    return first;
}

void gscript_name_value(Node *value, const Node *target) {
    if ((value->kind == NODE_FUNCTION || value->kind == NODE_OBJECT) &&
        (target->kind == NODE_NAME || target->kind == NODE_FIELD)) {
        value->body->name = node_name(target);
        value->body->is_named = true;
    }
}

static bool is_catch_variable(const Parser *parser, gvm_text name) {
    for (const Handler *handler = parser->around.handler; handler; handler = handler->outer) {
        if (text_equal(handler->name, name)) {
            return true;
        }
    }
    return false;
}

static void record_assignment(Parser *parser, const Node *target, const Node *value) {
    Body *body = parser->around.body;
    bool through_this = target->kind == NODE_FIELD && target->first->kind == NODE_THIS;
    if (!through_this &&
        (target->kind != NODE_NAME || is_catch_variable(parser, node_name(target)))) {
        return;
    }
    if (!through_this && value->kind == NODE_FORK) {
        gscript_declare_local(parser->arena, body, node_name(target))->forked = true;
        return;
    }
    Span last = parser->previous.span;
    VECTOR_PUSH(&parser->arena->allocator, &body->assignments,
                (Assignment){node_name(target), last.offset + last.length, through_this});
}

Node *gscript_parse_expression(Parser *parser) {
    gscript_nest(parser);
    Node *node = parse_choice(parser);
    TokenKind kind = gscript_peek(parser, 0)->kind;
    if (kind >= TOKEN_ASSIGN && kind <= TOKEN_MOD_ASSIGN) {
        gscript_advance(parser);
        node = new_change(parser, kind == TOKEN_ASSIGN ? NODE_ASSIGN : NODE_UPDATE, node);
        Node *value = gscript_parse_expression(parser);
        with_child(node, value);
        if (kind == TOKEN_ASSIGN) {
            gscript_name_value(value, node->first);
            record_assignment(parser, node->first, value);
        }
    }
    parser->nesting--;
    return node;
}

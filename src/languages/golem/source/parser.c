// Tokens, statements and recovery.
#include "languages/golem/source/parser.h"

void golem_advance(Parser *parser) {
    parser->previous = parser->token.span;
    parser->token = golem_next_token(&parser->lexer);
}

bool golem_at(const Parser *parser, TokenKind kind) {
    return !parser->is_lost && parser->token.kind == kind;
}

bool golem_accept(Parser *parser, TokenKind kind) {
    if (!golem_at(parser, kind)) {
        return false;
    }
    golem_advance(parser);
    return true;
}

void golem_syntax_error(Parser *parser, Span span, const char *format, ...) {
    if (!parser->is_lost && parser->token.kind != TOKEN_INVALID) {
        va_list arguments;
        va_start(arguments, format);
        diagnostics_verror(parser->compilation->diagnostics, span, format, arguments);
        va_end(arguments);
    }
    parser->is_lost = true;
}

void golem_expected(Parser *parser, const char *wanted) {
    TokenKind found = parser->token.kind;
    Span span = parser->token.span;
    if (found == TOKEN_END) {
        parser->compilation->incomplete |= parser->compilation->diagnostics->error_count == 0;
        span = (Span){span.source, parser->previous.offset + parser->previous.length, 0};
    }
    if (found == TOKEN_END || found == TOKEN_LINE_END || found == TOKEN_STRING) {
        golem_syntax_error(parser, span, "expected %s, not %s", wanted,
                           golem_token_spelling(found));
    } else {
        golem_syntax_error(parser, span, "expected %s, not '%.*s'", wanted,
                           TEXT_FORMAT(span_text(span)));
    }
}

Span golem_expect(Parser *parser, TokenKind kind) {
    Span span = parser->token.span;
    if (!golem_accept(parser, kind) && !parser->is_lost) {
        const char *spelling = golem_token_spelling(kind);
        bool is_literal = kind >= TOKEN_FIRST_KEYWORD;
        golem_expected(parser, is_literal
                                   ? arena_format(parser->compilation->arena, "'%s'", spelling)
                                   : spelling);
    }
    return span;
}

void golem_nest(Parser *parser) {
    if (++parser->depth > FRONT_MAX_NESTING) {
        golem_syntax_error(parser, parser->token.span, "nested more than %d levels deep",
                           FRONT_MAX_NESTING);
    }
}

Node *golem_new_node(Parser *parser, NodeKind kind, Span span) {
    Node *node = arena_allocate(parser->compilation->arena, 1, sizeof *node);
    node->kind = kind;
    node->span = span;
    node->name = span;
    return node;
}

Node *golem_finish_node(const Parser *parser, Node *node) {
    if (!parser->is_lost) {
        node->span = span_join(node->span, parser->previous);
    }
    return node;
}

Node *golem_parse_list(Parser *parser, Node *(*parse_item)(Parser *parser), TokenKind closer) {
    Node *first = NULL;
    for (Node **link = &first; !parser->is_lost && !golem_at(parser, closer);
         link = &(*link)->next) {
        *link = parse_item(parser);
        if (!golem_accept(parser, TOKEN_COMMA)) {
            break;
        }
    }
    if (golem_at(parser, TOKEN_LINE_END)) {
        golem_syntax_error(parser, parser->token.span,
                           "expected '%s', or a ',' if the list goes on past this line",
                           golem_token_spelling(closer));
    }
    golem_expect(parser, closer);
    return first;
}

static Node *parse_statements(Parser *parser, TokenKind closer);

static Node *parse_block(Parser *parser) {
    Node *block = golem_new_node(parser, NODE_BLOCK, parser->token.span);
    golem_nest(parser);
    golem_expect(parser, TOKEN_OPEN_BRACE);
    if (!parser->is_lost) {
        block->list = parse_statements(parser, TOKEN_CLOSE_BRACE);
        block->name = golem_expect(parser, TOKEN_CLOSE_BRACE);
    }
    parser->depth--;
    return golem_finish_node(parser, block);
}

static Node *parse_parameter(Parser *parser) {
    Node *node = golem_new_node(parser, NODE_PARAMETER, parser->token.span);
    node->is_mutable = golem_accept(parser, TOKEN_MUT);
    node->name = golem_expect(parser, TOKEN_NAME);
    golem_expect(parser, TOKEN_COLON);
    node->right = golem_parse_type(parser);
    return golem_finish_node(parser, node);
}

static void parse_routine(Parser *parser, Node *node) {
    node->name = golem_expect(parser, TOKEN_NAME);
    golem_expect(parser, TOKEN_OPEN_PAREN);
    node->list = golem_parse_list(parser, parse_parameter, TOKEN_CLOSE_PAREN);
    if (node->kind == NODE_FUNCTION && golem_accept(parser, TOKEN_ARROW)) {
        node->right = golem_parse_type(parser);
    }
    node->body = parse_block(parser);
}

static void parse_using(Parser *parser, Node *node) {
    Span span = parser->token.span;
    node->name = span;
    node->value = (Constant){.kind = GVM_BYTES, .text = span_text(span)};
    if (golem_accept(parser, TOKEN_STRING)) {
        Span inside = {span.source, span.offset + 1, span.length - 2};
        node->value.text = golem_unescape(parser->compilation->arena, inside);
    } else if (!golem_accept(parser, TOKEN_NAME)) {
        golem_expected(parser, "a library's name or a path in quotes");
    }
}

static void parse_let(Parser *parser, Node *node) {
    node->is_mutable = golem_accept(parser, TOKEN_MUT);
    node->name = golem_expect(parser, TOKEN_NAME);
    golem_expect(parser, TOKEN_EQUAL);
    node->right = golem_parse_expression(parser);
}

static void parse_if(Parser *parser, Node *node) {
    bool has_condition = true;
    for (Node **link = &node->list;; link = &(*link)->next) {
        Node *branch = golem_new_node(parser, NODE_BRANCH, parser->previous);
        *link = branch;
        branch->right = has_condition ? golem_parse_expression(parser) : NULL;
        branch->body = parse_block(parser);
        if (!has_condition || !golem_accept(parser, TOKEN_ELSE)) {
            return;
        }
        has_condition = golem_accept(parser, TOKEN_IF);
    }
}

static void parse_while(Parser *parser, Node *node) {
    node->right = golem_parse_expression(parser);
    node->body = parse_block(parser);
}

static bool at_terminator(const Parser *parser) {
    return parser->token.kind == TOKEN_SEMICOLON || parser->token.kind == TOKEN_LINE_END;
}

static void parse_return(Parser *parser, Node *node) {
    if (!at_terminator(parser) && !golem_at(parser, TOKEN_CLOSE_BRACE)) {
        node->right = golem_parse_expression(parser);
    }
}

static void parse_annotation(Parser *parser, Node *node) {
    node->name = golem_expect(parser, TOKEN_NAME);
    gvm_text name = span_text(node->name);
    if (!text_is(name, "Getter") && !text_is(name, "Setter") && !text_is(name, "Unused")) {
        golem_syntax_error(parser, node->name,
                           "unknown annotation '@%.*s': there are @Getter, @Setter and @Unused",
                           TEXT_FORMAT(name));
    }
}

static Node *parse_expression_statement(Parser *parser) {
    Node *target = golem_parse_expression(parser);
    if (!golem_at(parser, TOKEN_ASSIGN)) {
        return target;
    }
    const Node *name = target->kind == NODE_INDEX ? target->left : target;
    if (name->kind == NODE_INDEX) {
        golem_syntax_error(parser, target->span, "only one level of indexing can be assigned");
    } else if (name->kind != NODE_NAME || name->is_parenthesised || target->is_parenthesised) {
        golem_syntax_error(parser, target->span,
                           "only a variable or one of its elements can be assigned");
    }
    Node *node = golem_new_node(parser, NODE_ASSIGN, target->span);
    node->name = golem_expect(parser, TOKEN_ASSIGN);
    node->left = target;
    node->right = golem_parse_expression(parser);
    return golem_finish_node(parser, node);
}

static Node *parse_statement(Parser *parser) {
    static const struct {
        TokenKind keyword;
        NodeKind kind;
        void (*parse)(Parser *parser, Node *node);
    } rules[] = {
        {TOKEN_USING, NODE_USING, parse_using},
        {TOKEN_LET, NODE_LET, parse_let},
        {TOKEN_FUNC, NODE_FUNCTION, parse_routine},
        {TOKEN_TYPE, NODE_CLASS, parse_routine},
        {TOKEN_IF, NODE_IF, parse_if},
        {TOKEN_WHILE, NODE_WHILE, parse_while},
        {TOKEN_RETURN, NODE_RETURN, parse_return},
        {TOKEN_AT, NODE_ANNOTATION, parse_annotation},
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        if (golem_accept(parser, rules[i].keyword)) {
            Node *node = golem_new_node(parser, rules[i].kind, parser->previous);
            rules[i].parse(parser, node);
            return golem_finish_node(parser, node);
        }
    }
    if (golem_at(parser, TOKEN_ELSE)) {
        golem_syntax_error(parser, parser->token.span,
                           "'else' must be on the line of the '}' that closes its 'if'");
    }
    return parse_expression_statement(parser);
}

// Skips the rest of a statement, with any blocks that it opens. At the end of the file the parser
// stays lost, so that the blocks left open add no errors of their own.
static void recover(Parser *parser, TokenKind closer) {
    size_t open_blocks = 0;
    for (; parser->token.kind != TOKEN_END; golem_advance(parser)) {
        TokenKind kind = parser->token.kind;
        if (open_blocks == 0 && (kind == closer || at_terminator(parser))) {
            parser->is_lost = false;
            if (kind != closer) {
                golem_advance(parser);
            }
            return;
        }
        if (kind == TOKEN_OPEN_BRACE) {
            open_blocks++;
        } else if (kind == TOKEN_CLOSE_BRACE && open_blocks > 0) {
            open_blocks--;
        }
    }
}

static Node *parse_statements(Parser *parser, TokenKind closer) {
    Node *first = NULL;
    for (Node **link = &first; parser->token.kind != closer && parser->token.kind != TOKEN_END;
         link = &(*link)->next) {
        *link = parse_statement(parser);
        if (!golem_accept(parser, TOKEN_SEMICOLON) && !golem_accept(parser, TOKEN_LINE_END)) {
            golem_expected(parser, "';' or the end of the line");
            recover(parser, closer);
        }
    }
    return first;
}

Node *golem_parse(Compilation *compilation, const Source *source) {
    Parser parser = {.compilation = compilation,
                     .lexer = {.source = source, .diagnostics = compilation->diagnostics},
                     .token.span = {source, 0, 0}};
    golem_advance(&parser);
    Node *block = golem_new_node(&parser, NODE_BLOCK, parser.previous);
    block->list = parse_statements(&parser, TOKEN_END);
    block->name = parser.previous;
    block->is_file = true;
    return block;
}

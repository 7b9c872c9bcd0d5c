#include "languages/gscript/parser.h"

static Node *parse_statement(Parser *parser);

static void skip_semicolons(Parser *parser) {
    while (gscript_accept(parser, TOKEN_SEMICOLON)) {
    }
}

static void parse_import(Parser *parser) {
    gscript_expect(parser, TOKEN_NAME);
    if (!parser->lost) {
        VECTOR_PUSH(&parser->arena->allocator, &parser->unit->imports,
                    (Import){.name = parser->previous.span});
    }
    skip_semicolons(parser);
}

// Up to the `closer`, which is left.
static void parse_statements(Parser *parser, Node *parent, TokenKind closer) {
    Children statements = gscript_children(parent);
    bool at_top = parent->kind == NODE_MODULE;
    while (!gscript_at(parser, closer) && !gscript_at(parser, TOKEN_END)) {
        uint32_t start = gscript_peek(parser, 0)->span.offset;
        if (at_top) {
            parser->around.loud = false;
        }
        if (at_top && (parser->is_entry || statements.last == NULL) &&
            gscript_accept(parser, TOKEN_IMPORT)) {
            parse_import(parser);
        } else if (!gscript_accept(parser, TOKEN_SEMICOLON)) {
            gscript_add(&statements, parse_statement(parser));
            statements.last->loud = parser->around.loud;
        }
        if (parser->lost) {
            gscript_recover(parser, start);
        }
    }
    if (parent->kind != NODE_BLOCK) {
        parent->body->ends_in_return =
            statements.last != NULL && statements.last->kind == NODE_RETURN;
    }
}

static void parse_braces(Parser *parser, Node *parent) {
    gscript_expect(parser, TOKEN_LEFT_BRACE);
    Span opening = parser->previous.span;
    parse_statements(parser, parent, TOKEN_RIGHT_BRACE);
    if (!gscript_accept(parser, TOKEN_RIGHT_BRACE) && !parser->lost) {
        gscript_expected(parser, "'}'");
        diagnostics_note(parser->compilation->diagnostics, opening, "to close this");
    }
}

void gscript_parse_body(Parser *parser, Node *node) {
    Surroundings outside = parser->around;
    parser->around = (Surroundings){.body = node->body};
    parse_braces(parser, node);
    node->body->end_line = parser->previous.line;
    outside.loud |= node->kind == NODE_OBJECT && parser->around.loud;
    parser->around = outside;
}

static Node *parse_block(Parser *parser) {
    Node *block = gscript_node(parser, NODE_BLOCK, NULL);
    parse_braces(parser, block);
    return block;
}

// The statement inside another. Its braces are no extra level of nesting.
static Node *parse_branch(Parser *parser) {
    return gscript_at(parser, TOKEN_LEFT_BRACE) ? parse_block(parser) : parse_statement(parser);
}

static Node *parse_condition(Parser *parser) {
    gscript_expect(parser, TOKEN_LEFT_PAREN);
    Node *condition = gscript_parse_expression(parser);
    gscript_expect(parser, TOKEN_RIGHT_PAREN);
    return condition;
}

static Node *parse_if(Parser *parser) {
    Node *first = gscript_node(parser, NODE_IF, NULL);
    Children parts = gscript_children(first);
    for (;;) {
        gscript_add(&parts, parse_condition(parser));
        gscript_add(&parts, parse_branch(parser));
        skip_semicolons(parser);
        if (!gscript_accept(parser, TOKEN_ELSE)) {
            return first;
        }
        if (!gscript_accept(parser, TOKEN_IF)) {
            gscript_add(&parts, parse_branch(parser));
            return first;
        }
        Node *next = gscript_node(parser, NODE_IF, NULL);
        gscript_add(&parts, next);
        parts = gscript_children(next);
    }
}

static Node *parse_loop_body(Parser *parser) {
    bool was_in_loop = parser->around.in_loop;
    parser->around.in_loop = true;
    Node *body = parse_branch(parser);
    parser->around.in_loop = was_in_loop;
    parser->around.loud = true;
    return body;
}

static Node *parse_while(Parser *parser) {
    Children parts = gscript_children(gscript_node(parser, NODE_WHILE, NULL));
    gscript_add(&parts, parse_condition(parser));
    gscript_add(&parts, parse_loop_body(parser));
    return parts.parent;
}

static bool at_var(Parser *parser) {
    if (!gscript_at(parser, TOKEN_NAME) ||
        !text_is(span_text(gscript_peek(parser, 0)->span), "var")) {
        return false;
    }
    const Token *after = gscript_peek(parser, 1);
    return after->kind == TOKEN_NAME && !after->starts_line;
}

static Node *parse_var_or_expression(Parser *parser) {
    if (!at_var(parser)) {
        return gscript_parse_expression(parser);
    }
    gscript_advance(parser);
    Node *name = gscript_parse_name(parser);
    Variable *local = gscript_declare_local(parser->arena, parser->around.body, node_name(name));
    gscript_expect(parser, TOKEN_ASSIGN);
    Children parts = gscript_children(gscript_node(parser, NODE_VAR, name));
    Node *value = gscript_parse_expression(parser);
    gscript_add(&parts, value);
    gscript_name_value(value, name);
    local->forked |= value->kind == NODE_FORK;
    return parts.parent;
}

// A part of a `for` header, with the token after it. An `absent` node stands for a missing one.
static Node *parse_for_part(Parser *parser, Node *(*parse)(Parser *), NodeKind absent,
                            TokenKind closer) {
    Node *part = gscript_at(parser, closer) ? gscript_node(parser, absent, NULL) : parse(parser);
    gscript_expect(parser, closer);
    return part;
}

static Node *parse_for(Parser *parser) {
    Children parts = gscript_children(gscript_node(parser, NODE_FOR, NULL));
    gscript_expect(parser, TOKEN_LEFT_PAREN);
    Node *start = parse_for_part(parser, parse_var_or_expression, NODE_BLOCK, TOKEN_SEMICOLON);
    if (start->kind == NODE_ASSIGN && start->first->kind == NODE_NAME && !start->parenthesised) {
        gscript_declare_local(parser->arena, parser->around.body, node_name(start->first));
    }
    gscript_add(&parts, start);
    gscript_add(&parts,
                parse_for_part(parser, gscript_parse_expression, NODE_TRUE, TOKEN_SEMICOLON));
    gscript_add(&parts,
                parse_for_part(parser, gscript_parse_expression, NODE_BLOCK, TOKEN_RIGHT_PAREN));
    gscript_add(&parts, parse_loop_body(parser));
    return parts.parent;
}

static Node *parse_catch(Parser *parser) {
    gscript_expect(parser, TOKEN_CATCH);
    gscript_expect(parser, TOKEN_LEFT_PAREN);
    gscript_expect(parser, TOKEN_NAME);
    Children parts = gscript_children(gscript_node(parser, NODE_CATCH, NULL));
    gscript_expect(parser, TOKEN_RIGHT_PAREN);
    Handler handler = {node_name(parts.parent), parser->around.handler};
    parser->around.handler = &handler;
    gscript_add(&parts, parse_branch(parser));
    parser->around.handler = handler.outer;
    return parts.parent;
}

static Node *parse_try(Parser *parser) {
    Children parts = gscript_children(gscript_node(parser, NODE_TRY, NULL));
    parser->around.body->has_try = true;
    parser->around.loud = true;
    gscript_add(&parts, parse_branch(parser));
    skip_semicolons(parser);
    gscript_add(&parts, parse_catch(parser));
    return parts.parent;
}

static Node *parse_return(Parser *parser) {
    Children parts = gscript_children(gscript_node(parser, NODE_RETURN, NULL));
    const Token *next = gscript_peek(parser, 0);
    if (!next->starts_line && gscript_starts_expression(next->kind)) {
        gscript_add(&parts, gscript_parse_expression(parser));
    }
    if (parts.last != NULL && parts.last->kind == NODE_THIS) {
        parser->around.body->returns_this = true;
    } else {
        parser->around.body->returns_other = true;
    }
    parser->around.loud = true;
    return parts.parent;
}

static Node *parse_throw(Parser *parser) {
    Children parts = gscript_children(gscript_node(parser, NODE_THROW, NULL));
    gscript_add(&parts, gscript_parse_expression(parser));
    return parts.parent;
}

static Node *parse_jump(Parser *parser) {
    const Token *keyword = &parser->previous;
    if (!parser->around.in_loop) {
        gscript_refuse(parser, keyword->span, "'%s' has no loop around it",
                       gscript_token_info(keyword->kind)->spelling);
    }
    return gscript_node(parser, keyword->kind == TOKEN_BREAK ? NODE_BREAK : NODE_CONTINUE, NULL);
}

static Node *parse_empty(Parser *parser) {
    return gscript_node(parser, NODE_BLOCK, NULL);
}

static Node *parse_late_import(Parser *parser) {
    gscript_refuse(parser, parser->previous.span, "imports must come before the first statement");
    return gscript_parse_name(parser);
}

static Node *parse_any_statement(Parser *parser) {
    static const struct {
        TokenKind opener;
        Node *(*parse_rest)(Parser *parser);
    } rules[] = {{TOKEN_IF, parse_if},           {TOKEN_WHILE, parse_while},
                 {TOKEN_FOR, parse_for},         {TOKEN_TRY, parse_try},
                 {TOKEN_RETURN, parse_return},   {TOKEN_THROW, parse_throw},
                 {TOKEN_BREAK, parse_jump},      {TOKEN_CONTINUE, parse_jump},
                 {TOKEN_SEMICOLON, parse_empty}, {TOKEN_IMPORT, parse_late_import}};
    TokenKind kind = gscript_peek(parser, 0)->kind;
    if (kind == TOKEN_LEFT_BRACE) {
        return parse_block(parser);
    }
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        if (rules[i].opener == kind) {
            gscript_advance(parser);
            return rules[i].parse_rest(parser);
        }
    }
    if (!gscript_starts_expression(kind)) {
        gscript_expected(parser, "a statement");
    }
    return parse_var_or_expression(parser);
}

static Node *parse_statement(Parser *parser) {
    gscript_nest(parser);
    Node *statement = parse_any_statement(parser);
    parser->nesting--;
    return statement;
}

static void parse_module_line(Parser *parser) {
    if (parser->is_entry && !gscript_at(parser, TOKEN_MODULE)) {
        return;
    }
    if (!gscript_accept(parser, TOKEN_MODULE)) {
        gscript_expected(parser, "'module' and a name to begin the file");
    }
    gscript_expect(parser, TOKEN_NAME);
    if (parser->lost) {
        gscript_recover(parser, UINT32_MAX);
    } else if (!parser->is_entry) {
        parser->unit->name = span_text(parser->previous.span);
    }
}

void gscript_parse(Compilation *compilation, Unit *unit, bool is_entry) {
    if (unit->body == NULL) {
        unit->body = gscript_new_body(compilation->arena, BODY_MODULE, NULL, unit);
    }
    Token nothing = {.kind = TOKEN_END, .line = 1, .span = {.source = unit->source}};
    Parser parser = {.compilation = compilation,
                     .arena = compilation->arena,
                     .unit = unit,
                     .lexer = {.compilation = compilation, .source = unit->source, .line = 1},
                     .previous = nothing,
                     .nothing = nothing,
                     .around = {.body = unit->body},
                     .is_entry = is_entry};
    parse_module_line(&parser);
    unit->tree = gscript_node(&parser, NODE_MODULE, NULL);
    unit->tree->body = unit->body;
    parse_statements(&parser, unit->tree, TOKEN_END);
    unit->body->node = unit->tree;
    unit->body->name = unit->name;
    unit->body->end_line = parser.previous.line;
}

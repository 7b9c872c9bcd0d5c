#include "languages/golem/check/checker.h"

static void check_block(Checker *checker, Node *block) {
    size_t scope = golem_open_scope(checker);
    golem_check_statements(checker, block);
    golem_close_scope(checker, scope);
}

// A `while`, or a branch of an `if`.
static void check_guarded_block(Checker *checker, Node *node) {
    if (node->right != NULL) {
        golem_check_value(checker, node->right);
        golem_require_type(checker, node->right, &checker->primitives[TYPE_BOOL], "a condition");
    }
    check_block(checker, node->body);
}

static void check_return(Checker *checker, Node *node) {
    const Routine *routine = checker->routine;
    bool is_void = routine->result->kind == TYPE_VOID;
    if (node->right != NULL) {
        golem_check_value(checker, node->right);
    }
    if (routine->kind == ROUTINE_MAIN) {
        golem_error(checker, node->span, "'return' must be inside a function");
    } else if (node->right == NULL && !is_void) {
        golem_error(checker, node->span, "'%.*s' must return %s",
                    TEXT_FORMAT(routine->symbol->name),
                    golem_type_name(checker->arena, routine->result));
    } else if (node->right != NULL && is_void) {
        golem_error(checker, node->right->span, "'%.*s' is void, so it cannot return a value",
                    TEXT_FORMAT(routine->symbol->name));
    } else if (node->right != NULL) {
        golem_require_type(checker, node->right, routine->result, "the result");
    }
}

static void check_mutable(Checker *checker, const Node *name) {
    Symbol *symbol = name->symbol;
    if (!symbol->is_mutable) {
        golem_error(checker, name->span, "cannot assign to '%.*s': it is immutable",
                    TEXT_FORMAT(symbol->name));
        diagnostics_note(checker->diagnostics, symbol->span, "declare it with '%s'",
                         symbol->kind == SYMBOL_PARAMETER ? "mut" : "let mut");
    } else if (symbol->kind == SYMBOL_FIELD) {
        golem_note_fields_change(checker, golem_method_around(checker->routine, symbol),
                                 golem_field_bit(symbol));
    } else {
        golem_note_change(checker, symbol);
    }
}

static void check_assignment(Checker *checker, Node *node) {
    Node *target = node->left;
    const Node *name = target->kind == NODE_INDEX ? target->left : target;
    uint32_t start = checker->clock;
    golem_check_value(checker, node->right);
    uint32_t after_value = checker->clock;
    golem_check_value(checker, target);
    golem_require_type(checker, node->right, target->type, "the assigned value");
    if (name->symbol != NULL) {
        node->disturbs_target = golem_changed_since(checker, name->symbol, start);
        target->disturbs_target = golem_changed_since(checker, name->symbol, after_value);
        check_mutable(checker, name);
    }
}

static void check_statement(Checker *checker, Node *node) {
    switch (node->kind) {
    case NODE_USING:
        golem_check_using(checker, node);
        break;
    case NODE_LET:
        golem_check_let(checker, node, SYMBOL_VARIABLE);
        break;
    case NODE_FUNCTION:
        golem_check_function(checker, node, NULL);
        break;
    case NODE_CLASS:
        golem_check_class(checker, node);
        break;
    case NODE_IF:
        for (Node *branch = node->list; branch != NULL; branch = branch->next) {
            check_guarded_block(checker, branch);
        }
        break;
    case NODE_WHILE:
        check_guarded_block(checker, node);
        break;
    case NODE_RETURN:
        check_return(checker, node);
        break;
    case NODE_ASSIGN:
        check_assignment(checker, node);
        break;
    default:
        golem_check_expression(checker, node);
        break;
    }
}

static void refuse_accessors(Checker *checker, Annotations *annotations) {
    const Node *given = annotations->getter != NULL ? annotations->getter : annotations->setter;
    if (given != NULL) {
        golem_error(checker, given->span, "'@%.*s' applies only to a class's field",
                    TEXT_FORMAT(span_text(given->name)));
    }
    *annotations = (Annotations){0};
}

void golem_check_statements(Checker *checker, Node *block) {
    // The parser bounds each file's nesting, but files nest in one another.
    if (checker->depth > FRONT_MAX_NESTING) {
        golem_error(checker, block->span, "blocks and files are nested more than %d levels deep",
                    FRONT_MAX_NESTING);
        return;
    }
    checker->depth++;
    golem_announce_classes(checker, block->list);
    Node **outer = checker->statement;
    if (!block->is_file) {
        checker->statement = arena_allocate(checker->arena, 1, sizeof(Node *));
    }
    Annotations annotations = {0};
    for (Node *node = block->list; node != NULL; node = node->next) {
        if (!block->is_file) {
            *checker->statement = node;
        }
        if (golem_check_annotation(checker, node, &annotations)) {
            continue;
        }
        if (node->kind == NODE_LET) {
            refuse_accessors(checker, &annotations);
        }
        check_statement(checker, node);
    }
    refuse_accessors(checker, &annotations);
    checker->statement = outer;
    checker->depth--;
}

// Declares what a prompt's earlier entries did. Only their routines get code.
static void replay_history(Checker *checker) {
    Compilation *compilation = checker->compilation;
    Span start = {compilation->source, 0, 0};
    golem_use_library(checker, "core", start);
    golem_use_library(checker, "math", start);
    for (size_t i = 0; i < compilation->history_count; i++) {
        golem_check_statements(checker, golem_parse(compilation, compilation->history[i]));
    }
    for (size_t i = 0; i < checker->visible.count; i++) {
        if (checker->visible.items[i]->kind == SYMBOL_VARIABLE) {
            VECTOR_PUSH(checker->allocator, &checker->model->inherited, checker->visible.items[i]);
        }
    }
}

bool golem_check(Compilation *compilation, Model *model) {
    Node *block = golem_parse(compilation, compilation->source);
    if (compilation->diagnostics->error_count > 0) {
        return false;
    }
    Checker checker = {.compilation = compilation,
                       .arena = compilation->arena,
                       .allocator = &compilation->arena->allocator,
                       .diagnostics = compilation->diagnostics,
                       .model = model};
    golem_make_primitives(&checker);
    checker.routine = golem_new_routine(&checker, ROUTINE_MAIN, NULL);
    checker.routine->body = block;
    if (compilation->interactive) {
        replay_history(&checker);
    }
    golem_first_use(&checker, compilation->source);
    golem_check_statements(&checker, block);
    // A file that ends early is an error, whatever lines a prompt adds to the entry that uses it.
    compilation->incomplete = false;
    return compilation->diagnostics->error_count == 0;
}

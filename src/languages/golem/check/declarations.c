// Variables, functions, classes and annotations.
#include "languages/golem/check/checker.h"
#include "module/module.h"

Routine *golem_new_routine(Checker *checker, RoutineKind kind, Symbol *symbol) {
    Routine *routine = arena_allocate(checker->arena, 1, sizeof *routine);
    *routine = (Routine){.kind = kind,
                         .number = (int32_t)checker->model->routines.count,
                         .symbol = symbol,
                         .parent = checker->routine,
                         .result = &checker->primitives[TYPE_VOID],
                         .is_hidden = checker->in_library};
    if (symbol != NULL) {
        symbol->routine = routine;
    }
    VECTOR_PUSH(checker->allocator, &checker->model->routines, routine);
    return routine;
}

static Routine *new_method(Checker *checker, RoutineKind kind, Type *class, gvm_text name,
                           Span span) {
    Symbol *symbol = golem_declare(checker, SYMBOL_METHOD, name, span);
    map_put(checker->allocator, &class->method_places, name, class->methods.count);
    VECTOR_PUSH(checker->allocator, &class->methods, symbol);
    Routine *method = golem_new_routine(checker, kind, symbol);
    method->class = class;
    method->receiver = golem_new_symbol(checker, SYMBOL_PARAMETER, text_of("this"), span);
    method->receiver->type = class;
    method->receiver->owner = method;
    return method;
}

static void declare_parameters(Checker *checker, const Node *node) {
    Symbols *parameters = &checker->routine->parameters;
    for (const Node *parameter = node->list; parameter != NULL; parameter = parameter->next) {
        Type *type = golem_resolve_type(checker, parameter->right, false);
        Symbol *symbol =
            golem_declare(checker, SYMBOL_PARAMETER, span_text(parameter->name), parameter->name);
        symbol->type = type;
        symbol->is_mutable = parameter->is_mutable;
        symbol->number = (int32_t)parameters->count;
        VECTOR_PUSH(checker->allocator, parameters, symbol);
    }
    if (parameters->count >= MODULE_MAX_ARGUMENTS) {
        golem_error(checker, node->name, "more than %d parameters", MODULE_MAX_ARGUMENTS - 1);
    }
}

static void check_final_return(Checker *checker, const Node *function) {
    bool returns = false;
    for (const Node *node = function->body->list; node != NULL; node = node->next) {
        if (node->kind == NODE_RETURN && node->next != NULL) {
            golem_error(checker, node->span,
                        "a 'return' here must be the function's last statement");
        }
        returns |= node->kind == NODE_RETURN;
    }
    if (!returns && checker->routine->result->kind != TYPE_VOID) {
        golem_error(checker, function->name, "'%.*s' has a result, so it must end with a 'return'",
                    TEXT_FORMAT(span_text(function->name)));
    }
}

// The field that a method does nothing but return, or NULL.
static Symbol *field_returned(const Routine *method) {
    const Node *only = method->body->list;
    if (method->parameters.count > 0 || only == NULL || only->kind != NODE_RETURN ||
        only->right == NULL || only->right->kind != NODE_NAME) {
        return NULL;
    }
    Symbol *symbol = only->right->symbol;
    bool is_field = symbol != NULL && symbol->kind == SYMBOL_FIELD;
    return is_field && symbol->owner->class == method->class ? symbol : NULL;
}

void golem_check_function(Checker *checker, Node *node, Type *class) {
    gvm_text name = span_text(node->name);
    Routine *routine =
        class != NULL
            ? new_method(checker, ROUTINE_METHOD, class, name, node->name)
            : golem_new_routine(checker, ROUTINE_FUNCTION,
                                golem_declare(checker, SYMBOL_FUNCTION, name, node->name));
    routine->body = node->body;
    if (node->right != NULL) {
        routine->result = golem_resolve_type(checker, node->right, true);
    }
    checker->routine = routine;
    size_t scope = golem_open_scope(checker);
    declare_parameters(checker, node);
    golem_check_statements(checker, node->body);
    check_final_return(checker, node);
    golem_close_scope(checker, scope);
    checker->routine = routine->parent;
    routine->field = class != NULL ? field_returned(routine) : NULL;
    routine->is_checked = true;
}

Symbol *golem_check_let(Checker *checker, Node *node, SymbolKind kind) {
    golem_check_value(checker, node->right);
    node->symbol = golem_declare(checker, kind, span_text(node->name), node->name);
    node->symbol->type = node->right->type;
    node->symbol->is_mutable = node->is_mutable;
    node->symbol->initialiser = node->right;
    return node->symbol;
}

bool golem_check_annotation(Checker *checker, Node *statement, Annotations *annotations) {
    if (statement->kind == NODE_LET && annotations->unused != NULL) {
        *annotations = (Annotations){0};
        statement->kind = NODE_DROPPED;
        return true;
    }
    if (statement->kind != NODE_ANNOTATION) {
        return false;
    }
    gvm_text name = span_text(statement->name);
    const Node **given = text_is(name, "Getter")   ? &annotations->getter
                         : text_is(name, "Setter") ? &annotations->setter
                                                   : &annotations->unused;
    if (*given != NULL) {
        golem_error(checker, statement->span, "'@%.*s' is given twice", TEXT_FORMAT(name));
    }
    *given = statement;
    return true;
}

static Routine *new_accessor(Checker *checker, RoutineKind kind, Symbol *field) {
    const char *prefix = kind == ROUTINE_GETTER ? "get" : "set";
    char initial = field->name.bytes[0];
    const char *name =
        arena_format(checker->arena, "%s%c%.*s", prefix,
                     initial >= 'a' && initial <= 'z' ? initial - 'a' + 'A' : initial,
                     (int)field->name.length - 1, field->name.bytes + 1);
    Routine *accessor = new_method(checker, kind, field->owner->class, text_of(name), field->span);
    accessor->field = field;
    accessor->is_checked = true;
    return accessor;
}

static void add_setter(Checker *checker, Symbol *field) {
    Routine *setter = new_accessor(checker, ROUTINE_SETTER, field);
    Symbol *value = golem_new_symbol(checker, SYMBOL_PARAMETER, text_of("value"), field->span);
    value->type = field->type;
    value->owner = setter;
    VECTOR_PUSH(checker->allocator, &setter->parameters, value);
    setter->changed_fields = golem_field_bit(field);
}

static void check_field(Checker *checker, Node *node, Type *class, Annotations annotations) {
    Symbol *field = golem_check_let(checker, node, SYMBOL_FIELD);
    field->number = (int32_t) class->fields.count;
    VECTOR_PUSH(checker->allocator, &class->fields, field);
    if (field->number == MODULE_MAX_ARGUMENTS) {
        golem_error(checker, node->name, "more than %d fields", MODULE_MAX_ARGUMENTS);
    }
    if (field->type == class) {
        golem_error(checker, node->name,
                    "a field cannot hold its own class: use option<%s> or %s[]", class->name,
                    class->name);
    }
    if (annotations.getter != NULL) {
        new_accessor(checker, ROUTINE_GETTER, field)->result = field->type;
    }
    if (annotations.setter != NULL) {
        if (!field->is_mutable) {
            golem_error(checker, node->name, "'@Setter' needs a field declared with 'let mut'");
        }
        add_setter(checker, field);
    }
}

static void check_members(Checker *checker, Node *body, Type *class) {
    Annotations annotations = {0};
    for (Node *member = body->list; member != NULL; member = member->next) {
        if (golem_check_annotation(checker, member, &annotations)) {
            continue;
        }
        if (member->kind == NODE_LET) {
            check_field(checker, member, class, annotations);
            annotations = (Annotations){0};
        } else if (member->kind == NODE_FUNCTION) {
            golem_check_function(checker, member, class);
        } else {
            golem_error(checker, member->span,
                        "a class holds only fields, methods and annotations");
        }
    }
}

void golem_check_class(Checker *checker, Node *node) {
    Type *class = node->type;
    golem_binding(checker, span_text(node->name))->upcoming = node->body->type;
    class->declaration = golem_declare(checker, SYMBOL_CLASS, span_text(node->name), node->name);
    class->declaration->type = class;
    Routine *constructor = golem_new_routine(checker, ROUTINE_CONSTRUCTOR, class->declaration);
    constructor->class = class;
    constructor->result = class;
    constructor->body = node->body;
    checker->routine = constructor;
    size_t scope = golem_open_scope(checker);
    declare_parameters(checker, node);
    check_members(checker, node->body, class);
    golem_close_scope(checker, scope);
    checker->routine = constructor->parent;
    constructor->is_checked = true;
}

#include "languages/golem/check/checker.h"

#include <string.h>

static const char *const primitive_names[] = {
    [TYPE_INT] = "int",         [TYPE_FLOAT] = "float", [TYPE_BOOL] = "bool", [TYPE_CHAR] = "char",
    [TYPE_GENERIC] = "generic", [TYPE_VOID] = "void",   [TYPE_INVALID] = "?",
};

void golem_make_primitives(Checker *checker) {
    checker->primitives = arena_allocate(checker->arena, COUNT_OF(primitive_names), sizeof(Type));
    for (TypeKind kind = 0; kind <= TYPE_INVALID; kind++) {
        checker->primitives[kind] = (Type){.kind = kind, .name = primitive_names[kind]};
    }
}

const char *golem_type_name(Arena *arena, Type *type) {
    if (golem_is_string(type)) {
        return "str";
    }
    if (type->name == NULL) {
        const char *element = golem_type_name(arena, type->element);
        type->name = type->kind == TYPE_ARRAY ? arena_format(arena, "%s[]", element)
                                              : arena_format(arena, "option<%s>", element);
    }
    return type->name;
}

static Type *container_of(Checker *checker, TypeKind kind, Type *element, Span span) {
    if (element->depth >= FRONT_MAX_NESTING) {
        golem_error(checker, span, "this type is nested more than %d levels deep",
                    FRONT_MAX_NESTING);
        return &checker->primitives[TYPE_INVALID];
    }
    if (element->kind == TYPE_INVALID) {
        return element;
    }
    Type **known = kind == TYPE_ARRAY ? &element->array : &element->option;
    if (*known == NULL) {
        *known = arena_allocate(checker->arena, 1, sizeof(Type));
        **known = (Type){.kind = kind,
                         .depth = element->depth + 1,
                         .element = element,
                         .holds_option = kind == TYPE_OPTION || element->holds_option};
    }
    return *known;
}

Type *golem_array_of(Checker *checker, Type *element, Span span) {
    return container_of(checker, TYPE_ARRAY, element, span);
}

Type *golem_option_of(Checker *checker, Type *element, Span span) {
    return container_of(checker, TYPE_OPTION, element, span);
}

Type *golem_type_of_letter(Checker *checker, char letter, Type *receiver) {
    static const char primitives[] = "ifbcgv"; // In the order of TypeKind.
    switch (letter) {
    case 's':
        return golem_array_of(checker, &checker->primitives[TYPE_CHAR], (Span){0});
    case 'r':
        return receiver;
    case 'e':
        return receiver->element;
    default:
        return &checker->primitives[strchr(primitives, letter) - primitives];
    }
}

static Type *new_class(Checker *checker, gvm_text name) {
    Type *type = arena_allocate(checker->arena, 1, sizeof *type);
    type->kind = TYPE_CLASS;
    type->name = arena_copy(checker->arena, name.bytes, name.length);
    return type;
}

static Type *named_type(Checker *checker, gvm_text name) {
    for (TypeKind kind = 0; kind < TYPE_INVALID; kind++) {
        if (text_is(name, primitive_names[kind])) {
            return &checker->primitives[kind];
        }
    }
    if (text_is(name, "str")) {
        return golem_type_of_letter(checker, 's', NULL);
    }
    Binding *binding = golem_binding(checker, name);
    if (binding->symbol != NULL && binding->symbol->kind == SYMBOL_CLASS) {
        return binding->symbol->type;
    }
    if (binding->upcoming != NULL) {
        return binding->upcoming;
    }
    if (binding->mentioned == NULL) {
        binding->mentioned = new_class(checker, name);
    }
    return binding->mentioned;
}

Type *golem_resolve_type(Checker *checker, const Node *node, bool is_result) {
    if (node->kind != NODE_TYPE_NAME) {
        return container_of(checker, node->kind == NODE_TYPE_ARRAY ? TYPE_ARRAY : TYPE_OPTION,
                            golem_resolve_type(checker, node->right, false), node->span);
    }
    Type *type = named_type(checker, span_text(node->name));
    if (type->kind == TYPE_VOID && !is_result) {
        golem_error(checker, node->span, "only a function's result can be void");
        return &checker->primitives[TYPE_INVALID];
    }
    return type;
}

void golem_announce_classes(Checker *checker, Node *statements) {
    for (Node *node = statements; node != NULL; node = node->next) {
        if (node->kind != NODE_CLASS) {
            continue;
        }
        Binding *binding = golem_binding(checker, span_text(node->name));
        // Until the class is checked, its body holds the type that it displaces.
        node->body->type = binding->upcoming;
        node->type = binding->mentioned != NULL ? binding->mentioned
                                                : new_class(checker, span_text(node->name));
        binding->upcoming = node->type;
        binding->mentioned = NULL;
    }
}

void golem_require_type(Checker *checker, const Node *node, Type *wanted, const char *role) {
    if (node->type == wanted || node->type->kind == TYPE_INVALID || wanted->kind == TYPE_INVALID) {
        return;
    }
    const char *wanted_name = golem_type_name(checker->arena, wanted);
    const char *found_name = golem_type_name(checker->arena, node->type);
    golem_error(checker, node->span, "%s must be %s, not %s%s", role, wanted_name,
                strcmp(wanted_name, found_name) == 0 ? "another class's " : "", found_name);
    if (node->kind == NODE_CHAR && golem_is_string(wanted)) {
        diagnostics_note(checker->diagnostics, node->span,
                         "a literal of one byte is a char: write [%.*s] for the string",
                         TEXT_FORMAT(span_text(node->span)));
    }
}

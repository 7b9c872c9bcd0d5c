#include "languages/golem/check/checker.h"

void golem_error(Checker *checker, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    diagnostics_verror(checker->diagnostics, span, format, arguments);
    va_end(arguments);
}

Binding *golem_binding(Checker *checker, gvm_text name) {
    const size_t *place = map_find(&checker->binding_places, name);
    if (place != NULL) {
        return checker->bindings.items[*place];
    }
    map_put(checker->allocator, &checker->binding_places, name, checker->bindings.count);
    Binding *binding = arena_allocate(checker->arena, 1, sizeof *binding);
    VECTOR_PUSH(checker->allocator, &checker->bindings, binding);
    return binding;
}

Symbol *golem_new_symbol(Checker *checker, SymbolKind kind, gvm_text name, Span span) {
    Symbol *symbol = arena_allocate(checker->arena, 1, sizeof *symbol);
    *symbol = (Symbol){.kind = kind, .name = name, .span = span, .owner = checker->routine};
    return symbol;
}

Symbol *golem_declare(Checker *checker, SymbolKind kind, gvm_text name, Span span) {
    Symbol *symbol = golem_new_symbol(checker, kind, name, span);
    Binding *binding = golem_binding(checker, name);
    const Symbol *earlier = binding->symbol;
    bool is_private = checker->in_library && kind != SYMBOL_CLASS;
    if (earlier != NULL && !is_private) {
        golem_error(checker, span, "'%.*s' is already declared, and nothing may shadow it",
                    TEXT_FORMAT(name));
        if (earlier->kind == SYMBOL_SYSCALL) {
            diagnostics_note(checker->diagnostics, earlier->span, "the library '%s' declares it",
                             golem_syscall(earlier->number)->library);
        } else {
            diagnostics_note(checker->diagnostics, earlier->span, "it is declared here");
        }
    }
    symbol->hidden = binding->symbol;
    symbol->is_visible = true;
    symbol->is_exported = checker->scope_depth == 0 && !checker->in_library;
    if (kind == SYMBOL_VARIABLE && checker->statement != NULL) {
        symbol->statement = checker->statement;
        symbol->last_use = *checker->statement;
    }
    binding->symbol = symbol;
    VECTOR_PUSH(checker->allocator, &checker->visible, symbol);
    return symbol;
}

size_t golem_open_scope(Checker *checker) {
    checker->scope_depth++;
    return checker->visible.count;
}

void golem_close_scope(Checker *checker, size_t scope) {
    checker->scope_depth--;
    while (checker->visible.count > scope) {
        Symbol *symbol = checker->visible.items[--checker->visible.count];
        symbol->is_visible = false;
        if (symbol->last_use != NULL) {
            symbol->next_expiring = symbol->last_use->expiring;
            symbol->last_use->expiring = symbol;
        }
        golem_binding(checker, symbol->name)->symbol = symbol->hidden;
    }
}

static const char *library_declaring(gvm_text name) {
    for (int32_t number = 0; number < GOLEM_SYSCALL_COUNT; number++) {
        if (text_is(name, golem_syscall(number)->name)) {
            return golem_syscall(number)->library;
        }
    }
    return text_is(name, "File") ? "io" : NULL;
}

static void report_unknown(Checker *checker, Span span) {
    gvm_text name = span_text(span);
    golem_error(checker, span, "unknown name '%.*s'", TEXT_FORMAT(name));
    const char *library = library_declaring(name);
    if (library != NULL) {
        diagnostics_note(checker->diagnostics, span, "'using %s' declares it", library);
    } else if (checker->diagnostics->error_count <= DIAGNOSTICS_MAX_SHOWN) {
        Suggestion suggestion = {.word = name};
        for (size_t i = 0; i < checker->visible.count; i++) {
            suggestion_consider(&suggestion, checker->visible.items[i]->name);
        }
        diagnostics_suggest(checker->diagnostics, span, &suggestion);
    }
}

Routine *golem_method_around(Routine *routine, const Symbol *member) {
    const Type *class =
        member->kind == SYMBOL_FIELD ? member->owner->class : member->routine->class;
    while (routine != NULL && (routine->class != class || routine->receiver == NULL)) {
        routine = routine->parent;
    }
    return routine;
}

static void note_use(Checker *checker, Symbol *variable) {
    if (variable->statement != NULL) {
        variable->last_use = *variable->statement;
    }
    if (variable->owner != checker->routine && !variable->is_captured) {
        variable->is_captured = true;
        VECTOR_PUSH(checker->allocator, &variable->owner->captured, variable);
    }
}

Symbol *golem_look_up(Checker *checker, Span name) {
    Symbol *symbol = golem_binding(checker, span_text(name))->symbol;
    if (symbol == NULL) {
        report_unknown(checker, name);
    } else if (symbol->kind == SYMBOL_FIELD || symbol->kind == SYMBOL_METHOD) {
        const Routine *method = golem_method_around(checker->routine, symbol);
        if (method == NULL) {
            golem_error(checker, name, "a field's initialiser cannot use the %s '%.*s'",
                        symbol->kind == SYMBOL_FIELD ? "field" : "method",
                        TEXT_FORMAT(symbol->name));
            return NULL;
        }
        note_use(checker, method->receiver);
    } else if (symbol->kind == SYMBOL_VARIABLE || symbol->kind == SYMBOL_PARAMETER) {
        if (symbol->owner->kind == ROUTINE_CONSTRUCTOR && symbol->owner != checker->routine) {
            golem_error(checker, name, "a method cannot use the constructor's parameter '%.*s'",
                        TEXT_FORMAT(symbol->name));
            diagnostics_note(checker->diagnostics, symbol->span, "keep it in a field, with 'let'");
            return NULL;
        }
        note_use(checker, symbol);
    }
    return symbol;
}

void golem_note_change(Checker *checker, Symbol *variable) {
    variable->changed_at = ++checker->clock;
    if (variable->owner != checker->routine) {
        variable->is_changed_remotely = true;
        checker->routine->reaches_out = true;
    }
}

void golem_note_fields_change(Checker *checker, Routine *method, uint64_t fields) {
    method->changed_fields |= fields;
    golem_note_change(checker, method->receiver);
}

bool golem_changed_since(const Checker *checker, const Symbol *symbol, uint32_t clock) {
    if (symbol->kind == SYMBOL_FIELD || symbol->kind == SYMBOL_METHOD) {
        symbol = golem_method_around(checker->routine, symbol)->receiver;
    }
    return symbol->changed_at > clock;
}

// Calls of functions, constructors and methods, and what they may change.
#include "languages/golem/check/checker.h"

#include <string.h>

static const Builtin builtins[] = {
    {"to_f", TYPE_INT, 0, 'f', BUILTIN_CONVERT, GOLEM_I2F},
    {"to_c", TYPE_INT, 0, 'c', BUILTIN_CONVERT, GOLEM_HLT},
    {"to_str", TYPE_INT, 0, 's', BUILTIN_TO_STR, GOLEM_HLT},
    {"to_i", TYPE_CHAR, 0, 'i', BUILTIN_CONVERT, GOLEM_HLT},
    {"to_f", TYPE_CHAR, 0, 'f', BUILTIN_CONVERT, GOLEM_I2F},
    {"to_str", TYPE_CHAR, 0, 's', BUILTIN_TO_STR, GOLEM_HLT},
    {"to_i", TYPE_FLOAT, 0, 'i', BUILTIN_CONVERT, GOLEM_F2I},
    {"to_c", TYPE_FLOAT, 0, 'c', BUILTIN_CONVERT, GOLEM_F2I},
    {"to_str", TYPE_FLOAT, 0, 's', BUILTIN_TO_STR, GOLEM_HLT},
    {"to_i", TYPE_BOOL, 0, 'i', BUILTIN_CONVERT, GOLEM_B2I},
    {"to_str", TYPE_BOOL, 0, 's', BUILTIN_TO_STR, GOLEM_HLT},
    {"length", TYPE_ARRAY, 0, 'i', BUILTIN_CONVERT, GOLEM_LEN},
    {"empty", TYPE_ARRAY, 0, 'b', BUILTIN_EMPTY, GOLEM_HLT},
    {"at", TYPE_ARRAY, 'i', 'e', BUILTIN_CONVERT, GOLEM_GETSUB},
    {"add", TYPE_ARRAY, 'e', 'r', BUILTIN_CONVERT, GOLEM_CONS},
    {"append", TYPE_ARRAY, 'r', 'r', BUILTIN_CONVERT, GOLEM_APPEND},
    {"isSome", TYPE_OPTION, 0, 'b', BUILTIN_IS_SOME, GOLEM_HLT},
    {"isNone", TYPE_OPTION, 0, 'b', BUILTIN_IS_NONE, GOLEM_HLT},
    {"unwrap", TYPE_OPTION, 0, 'e', BUILTIN_UNWRAP, GOLEM_HLT},
};

static void check_arguments(Checker *checker, Node *call) {
    for (Node *argument = call->list; argument != NULL; argument = argument->next) {
        call->count++;
        golem_check_operand(checker, call, argument);
    }
}

static bool has_argument_count(Checker *checker, const Node *call, size_t wanted) {
    if ((size_t)call->count != wanted) {
        golem_error(checker, call->name, "'%.*s' takes %zu argument%s, not %d",
                    TEXT_FORMAT(span_text(call->name)), wanted, wanted == 1 ? "" : "s",
                    call->count);
    }
    return (size_t)call->count == wanted;
}

static void match_argument(Checker *checker, const Node *argument, Type *parameter) {
    if (parameter->kind != TYPE_GENERIC) {
        golem_require_type(checker, argument, parameter, "this argument");
    }
}

static void match_routine(Checker *checker, Node *call, const Routine *routine) {
    call->calls = true;
    call->type = routine->result;
    if (routine->reaches_out || !routine->is_checked) {
        call->reaches_out = true;
        checker->routine->reaches_out |= routine != checker->routine;
    }
    if (!has_argument_count(checker, call, routine->parameters.count)) {
        diagnostics_note(checker->diagnostics, routine->symbol->span, "it is declared here");
        return;
    }
    Symbol *const *parameter = routine->parameters.items;
    for (const Node *argument = call->list; argument != NULL; argument = argument->next) {
        match_argument(checker, argument, (*parameter++)->type);
    }
}

static void match_syscall(Checker *checker, Node *call, const Syscall *syscall) {
    call->calls = true;
    call->type = golem_type_of_letter(checker, syscall->result, NULL);
    if (!has_argument_count(checker, call, strlen(syscall->parameters))) {
        return;
    }
    const char *letter = syscall->parameters;
    for (const Node *argument = call->list; argument != NULL; argument = argument->next) {
        match_argument(checker, argument, golem_type_of_letter(checker, *letter++, NULL));
    }
}

// A method that is still being checked may turn out to change anything.
static uint64_t fields_changed_by(const Routine *method) {
    return method->is_checked ? method->changed_fields : UINT64_MAX;
}

static void note_call_on_self(Checker *checker, Node *call, const Routine *callee) {
    uint64_t fields = fields_changed_by(callee);
    if (fields == 0) {
        return;
    }
    Routine *method = golem_method_around(checker->routine, callee->symbol);
    call->changed_fields |= fields;
    // Recursion changes nothing that the rest of the method does not.
    golem_note_fields_change(checker, method, method == callee ? 0 : fields);
}

static void note_write_back(Checker *checker, Node *call, Symbol *variable) {
    if (variable->kind != SYMBOL_FIELD) {
        golem_note_change(checker, variable);
        return;
    }
    call->changed_fields |= golem_field_bit(variable);
    golem_note_fields_change(checker, golem_method_around(checker->routine, variable),
                             golem_field_bit(variable));
}

static bool is_some(Checker *checker, const Node *call) {
    if (!text_is(span_text(call->name), "Some")) {
        return false;
    }
    const Symbol *symbol = golem_binding(checker, span_text(call->name))->symbol;
    return symbol == NULL || symbol->kind <= SYMBOL_FIELD;
}

void golem_check_call(Checker *checker, Node *call) {
    if (is_some(checker, call)) {
        check_arguments(checker, call);
        if (has_argument_count(checker, call, 1)) {
            call->type = golem_option_of(checker, call->list->type, call->span);
        }
        return;
    }
    Symbol *symbol = golem_look_up(checker, call->name);
    uint32_t clock = checker->clock;
    check_arguments(checker, call);
    if (symbol == NULL) {
        return;
    }
    call->symbol = symbol;
    if (symbol->kind <= SYMBOL_FIELD) {
        golem_error(checker, call->name, "'%.*s' is a %s, so it cannot be called",
                    TEXT_FORMAT(symbol->name), symbol->kind == SYMBOL_FIELD ? "field" : "variable");
    } else if (symbol->kind == SYMBOL_SYSCALL) {
        match_syscall(checker, call, golem_syscall(symbol->number));
    } else {
        match_routine(checker, call, symbol->routine);
    }
    if (symbol->kind == SYMBOL_METHOD) {
        call->disturbs_target = golem_changed_since(checker, symbol, clock);
        note_call_on_self(checker, call, symbol->routine);
    }
}

static void report_unknown_method(Checker *checker, const Node *call) {
    Type *type = call->left->type;
    Suggestion suggestion = {.word = span_text(call->name)};
    golem_error(checker, call->name, "%s has no method '%.*s'",
                golem_type_name(checker->arena, type), TEXT_FORMAT(suggestion.word));
    if (checker->diagnostics->error_count > DIAGNOSTICS_MAX_SHOWN) {
        return;
    }
    for (size_t i = 0; i < type->methods.count; i++) {
        suggestion_consider(&suggestion, type->methods.items[i]->name);
    }
    for (size_t i = 0; i < COUNT_OF(builtins); i++) {
        if (builtins[i].receiver == type->kind) {
            suggestion_consider(&suggestion, text_of(builtins[i].name));
        }
    }
    diagnostics_suggest(checker->diagnostics, call->name, &suggestion);
}

static void check_builtin(Checker *checker, Node *call) {
    Type *receiver = call->left->type;
    for (size_t i = 0; i < COUNT_OF(builtins) && call->builtin == NULL; i++) {
        if (builtins[i].receiver == receiver->kind &&
            text_is(span_text(call->name), builtins[i].name)) {
            call->builtin = &builtins[i];
        }
    }
    if (call->builtin == NULL) {
        report_unknown_method(checker, call);
        return;
    }
    char parameter = call->builtin->parameter;
    call->type = golem_type_of_letter(checker, call->builtin->result, receiver);
    if (has_argument_count(checker, call, parameter != 0) && parameter != 0) {
        golem_require_type(checker, call->list, golem_type_of_letter(checker, parameter, receiver),
                           "this argument");
    }
}

void golem_check_method_call(Checker *checker, Node *call) {
    uint32_t clock = checker->clock;
    check_arguments(checker, call);
    const Type *class = call->left->type;
    if (class->kind != TYPE_CLASS) {
        if (class->kind != TYPE_INVALID) {
            check_builtin(checker, call);
        }
        return;
    }
    if (class->declaration == NULL || !class->declaration->is_visible) {
        golem_error(checker, call->name, "the class '%s' is not visible here, nor are its methods",
                    class->name);
        return;
    }
    const size_t *place = map_find(&class->method_places, span_text(call->name));
    if (place == NULL) {
        report_unknown_method(checker, call);
        return;
    }
    call->symbol = class->methods.items[*place];
    match_routine(checker, call, call->symbol->routine);
    if (call->left->kind == NODE_NAME) {
        call->disturbs_target = golem_changed_since(checker, call->left->symbol, clock);
        if (fields_changed_by(call->symbol->routine) != 0) {
            note_write_back(checker, call, call->left->symbol);
        }
    }
}

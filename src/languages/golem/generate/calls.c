// Calls. Accessors and plain constructors cannot fail, so their code takes the place of the call,
// except under a debugger.
#include "languages/golem/generate/generator.h"

enum {
    MAX_INLINE_FIELDS = 16
};

static void emit_argument(Generator *generator, const Node *argument, bool is_generic) {
    golem_emit_expression(generator, argument);
    if (is_generic) {
        golem_emit_printable(generator, argument->type);
    }
}

static bool takes_generic(const Routine *routine, size_t position) {
    return routine->parameters.items[position]->type->kind == TYPE_GENERIC;
}

static void emit_invoke(Generator *generator, const Node *call) {
    Routine *routine = call->symbol->routine;
    generator->span = call->name;
    golem_emit_invoke(generator, golem_entry_of(generator, routine), golem_argument_count(routine));
}

static void emit_arguments(Generator *generator, const Node *call) {
    size_t position = 0;
    for (const Node *argument = call->list; argument != NULL; argument = argument->next) {
        emit_argument(generator, argument, takes_generic(call->symbol->routine, position++));
    }
}

void golem_emit_new_object(Generator *generator, Type *class) {
    if (class->layout == 0) {
        const char **fields = arena_allocate(generator->arena, class->fields.count, sizeof *fields);
        for (size_t i = 0; i < class->fields.count; i++) {
            gvm_text name = class->fields.items[i]->name;
            fields[i] = arena_copy(generator->arena, name.bytes, name.length);
        }
        VECTOR_PUSH(generator->allocator, &generator->program->classes,
                    (ClassName){class->name, fields});
        class->layout = (int32_t)generator->program->classes.count;
    }
    golem_emit_with(generator, GOLEM_CLASS, (int32_t) class->fields.count)->second = class->layout;
}

// Whether the fields are the parameters, in order, and literals.
static bool is_plain_constructor(const Routine *constructor) {
    const Symbols *fields = &constructor->class->fields;
    if (fields->count > MAX_INLINE_FIELDS) {
        return false;
    }
    size_t used = 0;
    for (size_t i = 0; i < fields->count; i++) {
        const Node *value = fields->items[i]->initialiser;
        if (value->kind == NODE_NAME && used < constructor->parameters.count &&
            value->symbol == constructor->parameters.items[used]) {
            used++;
        } else if (value->kind != NODE_LITERAL && value->kind != NODE_CHAR &&
                   value->kind != NODE_NONE && value->kind != NODE_EMPTY_ARRAY) {
            return false;
        }
    }
    return used == constructor->parameters.count;
}

static void emit_plain_construction(Generator *generator, const Node *call, Type *class) {
    golem_emit_new_object(generator, class);
    const Node *argument = call->list;
    for (size_t i = 0; i < class->fields.count; i++) {
        const Symbol *field = class->fields.items[i];
        if (field->initialiser->kind == NODE_NAME) {
            emit_argument(generator, argument, field->type->kind == TYPE_GENERIC);
            argument = argument->next;
        } else {
            golem_emit_expression(generator, field->initialiser);
        }
        generator->span = call->name;
        golem_emit_with(generator, GOLEM_SETFIELD, field->number);
    }
}

static bool is_inlined_accessor(const Generator *generator, const Routine *method) {
    return method->field != NULL && !generator->compilation->stepping;
}

// The receiver and the arguments are on the stack. A method that changes its receiver leaves it
// there, for `variable` if there is one.
static void finish_method_call(Generator *generator, const Node *call, Symbol *variable) {
    const Routine *method = call->symbol->routine;
    bool is_inlined = is_inlined_accessor(generator, method);
    generator->span = call->name;
    if (!is_inlined) {
        emit_invoke(generator, call);
    } else if (method->kind == ROUTINE_SETTER) {
        golem_emit_with(generator, GOLEM_SETFIELD, method->field->number);
    } else {
        golem_emit_with(generator, GOLEM_GETFIELD, method->field->number);
        golem_note_type(generator, method->field->type);
    }
    if (!golem_changes_receiver(method)) {
        return;
    }
    if (variable != NULL) {
        golem_emit_store(generator, variable);
    } else {
        golem_emit(generator, GOLEM_POP);
    }
    if (is_inlined) {
        golem_emit_int(generator, 0);
    }
}

// The first arguments of a call, which may change its receiver and so are evaluated before that is
// loaded; and what else they may change.
typedef struct EarlyArguments {
    size_t count;
    uint64_t changed_fields;
    bool reach_out;
} EarlyArguments;

static EarlyArguments early_arguments(const Generator *generator, const Node *call,
                                      Symbol *variable) {
    bool is_exposed = golem_holder_of(generator, variable)->is_changed_remotely;
    EarlyArguments early = {0};
    size_t position = 0;
    for (const Node *argument = call->list; argument != NULL; argument = argument->next) {
        position++;
        if ((call->disturbs_target && argument->calls) || (is_exposed && argument->reaches_out)) {
            early.count = position;
        }
        early.changed_fields |= argument->changed_fields;
        early.reach_out |= argument->reaches_out;
    }
    return early;
}

// A name whose value no argument changes may as well be loaded late, which spares it an owner.
static bool is_steady(const Generator *generator, const Node *argument, EarlyArguments early) {
    if (argument->kind != NODE_NAME || argument->type->kind == TYPE_CLASS) {
        return false;
    }
    Symbol *symbol = argument->symbol;
    if (symbol->kind == SYMBOL_FIELD && (early.changed_fields & golem_field_bit(symbol)) != 0) {
        return false;
    }
    return !symbol->is_mutable || !early.reach_out ||
           !golem_holder_of(generator, symbol)->is_changed_remotely;
}

static void emit_call_on_variable(Generator *generator, const Node *call, Symbol *variable) {
    const Routine *method = call->symbol->routine;
    Scope scope = golem_enter_scope(generator);
    EarlyArguments early = early_arguments(generator, call, variable);
    int32_t *slots = arena_allocate(generator->arena, early.count, sizeof *slots);
    const Node *argument = call->list;
    for (size_t i = 0; i < early.count; i++, argument = argument->next) {
        if (!is_steady(generator, argument, early)) {
            emit_argument(generator, argument, takes_generic(method, i));
            slots[i] = golem_emit_spill(generator);
        }
    }
    generator->span = call->name;
    golem_emit_load(generator, variable);
    argument = call->list;
    for (size_t i = 0; argument != NULL; i++, argument = argument->next) {
        if (i < early.count && !is_steady(generator, argument, early)) {
            golem_emit_with(generator, GOLEM_LOAD, slots[i]);
            golem_note_type(generator, method->parameters.items[i]->type);
        } else {
            emit_argument(generator, argument, takes_generic(method, i));
        }
    }
    finish_method_call(generator, call, variable);
    golem_leave_scope(generator, scope);
}

static void emit_syscall(Generator *generator, const Node *call) {
    const char *letter = golem_syscall(call->symbol->number)->parameters;
    for (const Node *argument = call->list; argument != NULL; argument = argument->next) {
        emit_argument(generator, argument, *letter++ == 'g');
    }
    generator->span = call->name;
    golem_emit_with(generator, GOLEM_SYSCALL, call->symbol->number);
}

void golem_emit_call(Generator *generator, const Node *call) {
    Symbol *callee = call->symbol;
    if (callee == NULL) {
        golem_emit_expression(generator, call->list);
        golem_emit_some(generator, call->type);
    } else if (callee->kind == SYMBOL_SYSCALL) {
        emit_syscall(generator, call);
    } else if (callee->kind == SYMBOL_METHOD) {
        emit_call_on_variable(generator, call, golem_holder_of(generator, callee));
    } else if (callee->kind == SYMBOL_CLASS && !generator->compilation->stepping &&
               is_plain_constructor(callee->routine)) {
        emit_plain_construction(generator, call, callee->type);
    } else {
        emit_arguments(generator, call);
        emit_invoke(generator, call);
    }
}

// In `items.add(next())`, a field loaded first would have to be copied, in case `next` changes it.
// When that changes only other fields, it can go first.
static bool defers_field(const Generator *generator, const Node *call) {
    Symbol *field = call->left->symbol;
    return call->list != NULL && call->list->changed_fields != 0 && field->kind == SYMBOL_FIELD &&
           (call->list->changed_fields & golem_field_bit(field)) == 0 &&
           !(call->list->reaches_out && golem_holder_of(generator, field)->is_changed_remotely);
}

bool golem_loads_own_receiver(const Generator *generator, const Node *call) {
    return call->left->kind == NODE_NAME &&
           (call->builtin == NULL || defers_field(generator, call));
}

static void emit_builtin_argument(Generator *generator, const Node *call) {
    golem_emit_expression(generator, call->list);
    if (golem_loads_own_receiver(generator, call)) {
        Scope scope = golem_enter_scope(generator);
        int32_t slot = golem_emit_spill(generator);
        golem_emit_load(generator, call->left->symbol);
        golem_emit_with(generator, GOLEM_LOAD, slot);
        golem_note_type(generator, call->list->type);
        golem_leave_scope(generator, scope);
    }
}

static void emit_builtin(Generator *generator, const Node *call) {
    const Builtin *builtin = call->builtin;
    if (call->list != NULL) {
        emit_builtin_argument(generator, call);
    }
    generator->span = call->name;
    switch (builtin->kind) {
    case BUILTIN_CONVERT:
        if (builtin->opcode != GOLEM_HLT) {
            golem_emit(generator, builtin->opcode);
            golem_note_type(generator, call->type);
        }
        break;
    case BUILTIN_TO_STR:
        golem_emit_text(generator, call->left->type);
        break;
    case BUILTIN_EMPTY:
        golem_emit(generator, GOLEM_LEN);
        golem_emit_int(generator, 0);
        golem_emit(generator, GOLEM_IEQ);
        break;
    case BUILTIN_IS_SOME:
        golem_emit_is_none(generator);
        golem_emit(generator, GOLEM_NOT);
        break;
    case BUILTIN_IS_NONE:
        golem_emit_is_none(generator);
        break;
    case BUILTIN_UNWRAP:
        golem_emit_unwrap(generator, call->left->type);
        break;
    }
}

void golem_emit_method_call(Generator *generator, const Node *call) {
    if (call->builtin != NULL) {
        emit_builtin(generator, call);
    } else if (call->left->kind == NODE_NAME) {
        emit_call_on_variable(generator, call, call->left->symbol);
    } else {
        emit_arguments(generator, call);
        finish_method_call(generator, call, NULL);
    }
}

// The top level, and the frames of functions, constructors and methods.
#include "languages/golem/generate/generator.h"

Label golem_entry_of(Generator *generator, Routine *routine) {
    if (!routine->is_queued) {
        routine->is_queued = true;
        VECTOR_PUSH(generator->allocator, &generator->queue, routine);
    }
    return routine->number;
}

FunctionName *golem_begin_function(Generator *generator, Label entry, const char *name) {
    Program *program = generator->program;
    golem_place_label(generator, entry);
    VECTOR_PUSH(generator->allocator, &program->functions,
                (FunctionName){.name = name, .entry = (int32_t)program->code.count});
    return &VECTOR_LAST(&program->functions);
}

static void emit_leave(Generator *generator) {
    golem_emit(generator,
               golem_changes_receiver(generator->routine) ? GOLEM_RETVIRTUAL : GOLEM_RET);
}

void golem_emit_return(Generator *generator) {
    if (generator->routine->captured.count == 0) {
        emit_leave(generator);
    } else {
        golem_emit_with(generator, GOLEM_STORE, generator->result_slot);
        golem_emit_with(generator, GOLEM_JMP, generator->exit);
    }
}

// Moves each captured variable to a global slot, saving what an outer call has there.
static void emit_captures(Generator *generator, const Routine *routine) {
    generator->result_slot = golem_new_slot(generator);
    generator->exit = golem_new_label(generator);
    for (size_t i = 0; i < routine->captured.count; i++) {
        Symbol *variable = routine->captured.items[i];
        int32_t global = generator->global_count++;
        golem_emit_with(generator, GOLEM_GLOAD, global);
        variable->saved_slot = golem_emit_spill(generator);
        if (variable->kind == SYMBOL_PARAMETER) {
            golem_emit_load(generator, variable);
        } else {
            golem_emit_int(generator, 0);
        }
        variable->is_global = true;
        variable->slot = global;
        golem_emit_store(generator, variable);
    }
}

static void emit_restoring_exit(Generator *generator, const Routine *routine) {
    golem_place_label(generator, generator->exit);
    if (golem_changes_receiver(routine) && routine->receiver->is_captured) {
        golem_emit_load(generator, routine->receiver);
        golem_emit(generator, GOLEM_SETARG0);
    }
    for (size_t i = 0; i < routine->captured.count; i++) {
        const Symbol *variable = routine->captured.items[i];
        golem_emit_with(generator, GOLEM_LOAD, variable->saved_slot);
        golem_emit_with(generator, GOLEM_GSTORE, variable->slot);
    }
    golem_emit_with(generator, GOLEM_LOAD, generator->result_slot);
    golem_note_type(generator, routine->result);
    emit_leave(generator);
}

static void emit_prologue(Generator *generator, const Routine *routine) {
    const Symbols *parameters = &routine->parameters;
    int32_t first = -GOLEM_LINKAGE - (int32_t)parameters->count;
    if (routine->receiver != NULL) {
        routine->receiver->slot = first - 1;
    }
    for (size_t i = 0; i < parameters->count; i++) {
        parameters->items[i]->slot = first + (int32_t)i;
    }
    if (routine->captured.count > 0) {
        emit_captures(generator, routine);
    }
    if (routine->receiver != NULL) {
        golem_name_variable(generator, routine->receiver);
    }
    for (size_t i = 0; i < parameters->count; i++) {
        golem_name_variable(generator, parameters->items[i]);
    }
}

static void emit_constructor(Generator *generator, Type *class) {
    golem_emit_new_object(generator, class);
    for (size_t i = 0; i < class->fields.count; i++) {
        golem_emit_expression(generator, class->fields.items[i]->initialiser);
        golem_emit_with(generator, GOLEM_SETFIELD, (int32_t)i);
    }
}

static const Node *last_statement(const Node *block) {
    const Node *node = block->list;
    while (node != NULL && node->next != NULL) {
        node = node->next;
    }
    return node;
}

static void emit_body(Generator *generator, const Routine *routine) {
    if (routine->kind == ROUTINE_CONSTRUCTOR) {
        emit_constructor(generator, routine->class);
    } else if (routine->kind == ROUTINE_GETTER) {
        golem_emit_load(generator, routine->field);
    } else if (routine->kind == ROUTINE_SETTER) {
        golem_emit_load(generator, routine->parameters.items[0]);
        golem_emit_store(generator, routine->field);
        golem_emit_int(generator, 0);
    } else {
        golem_emit_statements(generator, routine->body);
        const Node *last = last_statement(routine->body);
        if (last != NULL && last->kind == NODE_RETURN) {
            return;
        }
        generator->span = routine->body->name;
        golem_emit_int(generator, 0);
    }
    golem_emit_return(generator);
}

static void name_routine(Generator *generator, const Routine *routine) {
    bool is_method = routine->receiver != NULL;
    const char *text =
        arena_format(generator->arena, "%s%s%.*s", is_method ? routine->class->name : "",
                     is_method ? "." : "", TEXT_FORMAT(routine->symbol->name));
    FunctionName *name = golem_begin_function(generator, routine->number, text);
    name->parameters = golem_argument_count(routine);
    name->is_hidden = routine->is_hidden;
    name->is_exported = routine->symbol->is_exported && !generator->compilation->interactive;
    name->takes_only_scalars = true;
    for (size_t i = 0; i < routine->parameters.count; i++) {
        name->takes_only_scalars &= golem_is_scalar(routine->parameters.items[i]->type);
    }
}

static void generate_routine(Generator *generator, Routine *routine) {
    generator->routine = routine;
    generator->slot_count = 0;
    generator->span = routine->symbol->span;
    name_routine(generator, routine);
    size_t reserve = generator->program->code.count;
    golem_emit(generator, GOLEM_RESERVE);
    Scope scope = golem_enter_scope(generator);
    emit_prologue(generator, routine);
    emit_body(generator, routine);
    golem_leave_scope(generator, scope);
    if (routine->captured.count > 0) {
        emit_restoring_exit(generator, routine);
    }
    generator->program->code.items[reserve].first = generator->slot_count;
}

static void generate_top_level(Generator *generator, const Model *model) {
    const Node *block = model->routines.items[0]->body;
    generator->routine = model->routines.items[0];
    generator->last_statement = last_statement(block);
    generator->span = block->span;
    golem_emit(generator, GOLEM_RESERVE);
    Scope scope = golem_enter_scope(generator);
    for (size_t i = 0; i < model->inherited.count; i++) {
        golem_place_variable(generator, model->inherited.items[i]);
        golem_name_variable(generator, model->inherited.items[i]);
    }
    golem_emit_statements(generator, block);
    if (generator->program->code.count > 1) {
        // Neither of these two belongs on a line at which a debugger would not otherwise stop.
        generator->program->code.items[0].span = generator->program->code.items[1].span;
        generator->span = VECTOR_LAST(&generator->program->code).span;
    }
    golem_emit(generator, GOLEM_HLT);
    golem_leave_scope(generator, scope);
}

// The program's own routines are kept even if it never calls them, for hosts and debuggers.
static void queue_routines(Generator *generator, const Model *model) {
    for (size_t i = 0; i < model->routines.count; i++) {
        Routine *routine = model->routines.items[i];
        golem_new_label(generator);
        bool is_written = routine->kind != ROUTINE_MAIN && routine->body != NULL;
        if (is_written && !routine->is_hidden && !generator->compilation->interactive) {
            golem_entry_of(generator, routine);
        }
    }
}

void golem_generate(Compilation *compilation, const Model *model, Dialect dialect,
                    Program *program) {
    Generator generator = {.compilation = compilation,
                           .arena = compilation->arena,
                           .allocator = &compilation->arena->allocator,
                           .program = program,
                           .dialect = dialect};
    queue_routines(&generator, model);
    generate_top_level(&generator, model);
    for (size_t i = 0; i < generator.queue.count; i++) {
        generate_routine(&generator, generator.queue.items[i]);
    }
    golem_generate_printers(&generator);
    program->code.items[0].first = generator.global_count;
    program->is_typed = true;
    for (size_t i = 0; i < program->code.count; i++) {
        Instruction *instruction = &program->code.items[i];
        if (golem_has_address(instruction->opcode)) {
            instruction->first = generator.labels.items[instruction->first];
        }
    }
    golem_seal(compilation, program);
    golem_compact(compilation->arena, program);
}

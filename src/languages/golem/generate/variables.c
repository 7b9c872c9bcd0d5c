#include "languages/golem/check/checker.h"
#include "languages/golem/generate/generator.h"

Scope golem_enter_scope(const Generator *generator) {
    return (Scope){generator->next_slot, generator->open_names.count};
}

void golem_leave_scope(Generator *generator, Scope scope) {
    Program *program = generator->program;
    generator->next_slot = scope.next_slot;
    while (generator->open_names.count > scope.open_names) {
        size_t name = generator->open_names.items[--generator->open_names.count];
        program->variables.items[name].end = (int32_t)program->code.count;
    }
}

int32_t golem_new_slot(Generator *generator) {
    // The top level's frame is the globals. None is reused, so that each has one set of users.
    if (generator->routine->kind == ROUTINE_MAIN) {
        return generator->global_count++;
    }
    if (generator->next_slot == generator->slot_count) {
        generator->slot_count++;
    }
    return generator->next_slot++;
}

int32_t golem_emit_spill(Generator *generator) {
    int32_t slot = golem_new_slot(generator);
    golem_emit_with(generator, GOLEM_STORE, slot);
    return slot;
}

static Opcode load_opcode(const Symbol *variable) {
    if (variable->is_global) {
        return GOLEM_GLOAD;
    }
    const Routine *owner = variable->owner;
    return variable == owner->receiver && golem_changes_receiver(owner) ? GOLEM_LDARG0 : GOLEM_LOAD;
}

void golem_name_variable(Generator *generator, const Symbol *variable) {
    Program *program = generator->program;
    bool at_top = generator->routine->kind == ROUTINE_MAIN;
    VariableName name = {
        .name = arena_copy(generator->arena, variable->name.bytes, variable->name.length),
        .type = golem_type_name(generator->arena, variable->type),
        .function = at_top ? GVM_NONE : (int32_t)program->functions.count - 1,
        .load = load_opcode(variable),
        .slot = variable->slot,
        .start = (int32_t)program->code.count,
        .is_exported = variable->is_exported,
    };
    VECTOR_PUSH(generator->allocator, &generator->open_names, program->variables.count);
    VECTOR_PUSH(generator->allocator, &program->variables, name);
}

void golem_place_variable(Generator *generator, Symbol *variable) {
    if (!variable->is_global) {
        variable->is_global = generator->routine->kind == ROUTINE_MAIN;
        variable->slot = golem_new_slot(generator);
    }
}

Symbol *golem_holder_of(const Generator *generator, Symbol *symbol) {
    bool is_member = symbol->kind == SYMBOL_FIELD || symbol->kind == SYMBOL_METHOD;
    return is_member ? golem_method_around(generator->routine, symbol)->receiver : symbol;
}

void golem_emit_load(Generator *generator, Symbol *symbol) {
    if (symbol->is_constant) {
        golem_emit_constant(generator, symbol->constant);
        return;
    }
    const Symbol *holder = golem_holder_of(generator, symbol);
    golem_emit_with(generator, load_opcode(holder), holder->slot);
    if (symbol->kind == SYMBOL_FIELD) {
        golem_emit_with(generator, GOLEM_GETFIELD, symbol->number);
    }
    golem_note_type(generator, symbol->type);
}

void golem_emit_store(Generator *generator, Symbol *symbol) {
    Symbol *holder = golem_holder_of(generator, symbol);
    if (symbol->kind == SYMBOL_FIELD) {
        // The object must be beneath the value, and there is no instruction that swaps.
        Scope scope = golem_enter_scope(generator);
        int32_t value = golem_emit_spill(generator);
        golem_emit_load(generator, holder);
        golem_emit_with(generator, GOLEM_LOAD, value);
        golem_note_type(generator, symbol->type);
        golem_emit_with(generator, GOLEM_SETFIELD, symbol->number);
        golem_leave_scope(generator, scope);
    }
    Opcode load = load_opcode(holder);
    Opcode store = load == GOLEM_GLOAD ? GOLEM_GSTORE : GOLEM_STORE;
    golem_emit_with(generator, load == GOLEM_LDARG0 ? GOLEM_SETARG0 : store, holder->slot);
}

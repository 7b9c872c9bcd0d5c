#include "languages/golem/translate/storage.h"

enum {
    MAX_PROMOTED = 4096,
    MAX_CACHED = 64
};

static gvm_index global_index(Storage *storage, Variable variable) {
    Home *home = &storage->homes[~variable];
    if (home->global == 0) {
        const VariableName *exported = storage->analysis->globals.items[~variable].exported;
        const char *name = exported != NULL ? exported->name : NULL;
        home->global = gvm_add_global(storage->translator->builder, name, GVM_NONE) + 1;
    }
    return home->global - 1;
}

// The function's loads and stores of globals that lie inside a loop.
static Addresses globals_in_loops(const Analysis *analysis, const Function *function) {
    Addresses found = {0};
    int32_t loop_start = INT32_MAX;
    for (size_t i = function->body.count; i-- > 0;) {
        int32_t address = function->body.items[i];
        const Instruction *instruction = &analysis->code[address];
        if (golem_is_jump(instruction->opcode) && instruction->first < address &&
            instruction->first < loop_start) {
            loop_start = instruction->first;
        }
        if (address >= loop_start && golem_is_global(analysis->sites[address].variable)) {
            VECTOR_PUSH(&analysis->arena->allocator, &found, address);
        }
    }
    return found;
}

static void promote_loop_variables(Storage *storage) {
    const Analysis *analysis = storage->analysis;
    Addresses uses = globals_in_loops(analysis, &analysis->functions.items[0]);
    int promoted = 0;
    for (size_t i = 0; i < uses.count && promoted < MAX_PROMOTED; i++) {
        Variable variable = analysis->sites[uses.items[i]].variable;
        if (!analysis->globals.items[~variable].is_used_by_functions &&
            storage->homes[~variable].local == 0) {
            storage->homes[~variable].local = gvm_add_local(storage->translator->builder) + 1;
            promoted++;
        }
    }
}

void golem_cache_globals(Storage *storage, const Function *function) {
    const Analysis *analysis = storage->analysis;
    gvm_builder *builder = storage->translator->builder;
    if (storage->translator->compilation->stepping) {
        return;
    }
    GlobalSet written = {0};
    for (size_t i = 0; i < function->calls.count; i++) {
        golem_set_join(&written, &golem_callee(analysis, function->calls.items[i])->written);
    }
    Addresses uses = globals_in_loops(analysis, function);
    for (size_t i = 0; i < uses.count && storage->cached.count < MAX_CACHED; i++) {
        Variable variable = analysis->sites[uses.items[i]].variable;
        Home *home = &storage->homes[~variable];
        if (golem_is_load(analysis->code[uses.items[i]].opcode) && home->local == 0 &&
            home->cache == 0 && !golem_set_has(&written, variable)) {
            golem_load_variable(storage, variable);
            home->cache = gvm_add_local(builder) + 1;
            gvm_emit_with(builder, GVM_OP_STORE_LOCAL, home->cache - 1);
            VECTOR_PUSH(&analysis->arena->allocator, &storage->cached, variable);
        }
    }
}

void golem_forget_caches(Storage *storage) {
    while (storage->cached.count > 0) {
        storage->homes[~storage->cached.items[--storage->cached.count]].cache = 0;
    }
}

void golem_storage_init(Storage *storage, Translator *translator, const Analysis *analysis) {
    *storage = (Storage){
        .translator = translator,
        .analysis = analysis,
        .homes = arena_allocate(translator->arena, analysis->globals.count, sizeof(Home)),
    };
    for (int32_t i = 0; (size_t)i < analysis->globals.count; i++) {
        if (analysis->globals.items[i].exported != NULL) {
            global_index(storage, ~i);
        }
    }
    if (!translator->compilation->stepping && !translator->compilation->interactive) {
        promote_loop_variables(storage);
    }
}

static gvm_storage locate(Storage *storage, Variable variable, gvm_index *index) {
    if (golem_is_global(variable) && storage->homes[~variable].local == 0) {
        *index = global_index(storage, variable);
        return GVM_IN_GLOBAL;
    }
    *index = golem_is_global(variable) ? storage->homes[~variable].local - 1 : variable;
    return GVM_IN_LOCAL;
}

static gvm_index cache_of(const Storage *storage, Variable variable) {
    return golem_is_global(variable) ? storage->homes[~variable].cache - 1 : GVM_NONE;
}

void golem_load_variable(Storage *storage, Variable variable) {
    gvm_index index = cache_of(storage, variable);
    bool is_local = index != GVM_NONE || locate(storage, variable, &index) == GVM_IN_LOCAL;
    gvm_emit_with(storage->translator->builder, is_local ? GVM_OP_LOAD_LOCAL : GVM_OP_LOAD_GLOBAL,
                  index);
}

void golem_store_variable(Storage *storage, Variable variable) {
    gvm_builder *builder = storage->translator->builder;
    gvm_index index = cache_of(storage, variable);
    if (index != GVM_NONE) {
        gvm_emit_with(builder, GVM_OP_STORE_LOCAL, index);
        gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, index);
    }
    bool is_local = locate(storage, variable, &index) == GVM_IN_LOCAL;
    gvm_emit_with(builder, is_local ? GVM_OP_STORE_LOCAL : GVM_OP_STORE_GLOBAL, index);
}

// An entry that faulted may have left a value both in its variable and where it was being moved.
void golem_inherit_globals(Storage *storage) {
    if (!storage->translator->compilation->interactive) {
        return;
    }
    for (int32_t i = 0; (size_t)i < storage->analysis->globals.count; i++) {
        if (storage->analysis->globals.items[i].exported != NULL) {
            golem_load_variable(storage, ~i);
            gvm_emit(storage->translator->builder, GVM_OP_SHARE);
            gvm_emit(storage->translator->builder, GVM_OP_POP);
        }
    }
}

void golem_publish_globals(Storage *storage) {
    for (int32_t i = 0; (size_t)i < storage->analysis->globals.count; i++) {
        if (storage->homes[i].local != 0 && storage->analysis->globals.items[i].exported != NULL) {
            golem_load_variable(storage, ~i);
            gvm_emit_with(storage->translator->builder, GVM_OP_STORE_GLOBAL,
                          global_index(storage, ~i));
        }
    }
}

// The label of the function's first instruction from that address on; GVM_NONE if there is none.
static gvm_index label_from(Storage *storage, const Function *function, int32_t address) {
    size_t low = 0;
    size_t high = function->body.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (function->body.items[middle] < address) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < function->body.count
               ? golem_label_at(storage->translator, function->body.items[low])
               : GVM_NONE;
}

static void name_variable(Storage *storage, const Function *function, const VariableName *name) {
    gvm_variable variable = {.name = name->name,
                             .type = name->type,
                             .start = label_from(storage, function, name->start),
                             .end = label_from(storage, function, name->end)};
    if (variable.start == GVM_NONE) {
        return;
    }
    if (name->load != GOLEM_GLOAD && name->slot < 0) {
        variable.start = GVM_NONE;
    }
    Variable home = golem_variable_at(storage->analysis, function, name->load, name->slot);
    variable.storage = locate(storage, home, &variable.index);
    gvm_name_variable(storage->translator->builder, &variable);
}

// Bytecode has no names, so under a debugger each variable goes by its slot.
static void name_slots(Storage *storage, const Function *function) {
    const Analysis *analysis = storage->analysis;
    Arena *arena = storage->translator->arena;
    int32_t arguments = golem_arguments(function);
    gvm_variable variable = {.start = GVM_NONE, .end = GVM_NONE};
    for (int32_t local = 0; local < arguments + function->slots; local++) {
        if (local >= arguments) {
            variable.name = arena_format(arena, "local%d", local - arguments);
        } else if (function->has_receiver && local == 0) {
            variable.name = "this";
        } else {
            variable.name = arena_format(arena, "argument%d", local - function->has_receiver);
        }
        variable.storage = locate(storage, local, &variable.index);
        gvm_name_variable(storage->translator->builder, &variable);
    }
    for (int32_t i = 0;
         function == analysis->functions.items && (size_t)i < analysis->globals.count; i++) {
        variable.name = arena_format(arena, "global%d", i);
        variable.storage = locate(storage, ~i, &variable.index);
        gvm_name_variable(storage->translator->builder, &variable);
    }
}

void golem_name_variables(Storage *storage, int32_t function) {
    const Program *program = storage->analysis->program;
    const Function *named = &storage->analysis->functions.items[function];
    if (!program->is_typed && storage->translator->compilation->stepping) {
        name_slots(storage, named);
    }
    while (storage->next_name < program->variables.count &&
           program->variables.items[storage->next_name].function + 1 == function) {
        name_variable(storage, named, &program->variables.items[storage->next_name++]);
    }
}

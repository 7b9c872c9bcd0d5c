// Gives each load and store its variable, and each function the globals that calling it touches.
#include "base/map.h"
#include "languages/golem/analysis/analysis.h"

enum {
    WORD_BITS = 64,
    SPARE_SLOTS = 256 // A frame may be this much larger than its function's code is long.
};

static uint64_t bit_of(Variable global, size_t *word) {
    *word = (size_t)~global / WORD_BITS % GLOBAL_SET_WORDS;
    return UINT64_C(1) << (~global % WORD_BITS);
}

bool golem_set_has(const GlobalSet *set, Variable global) {
    size_t word = 0;
    uint64_t bit = bit_of(global, &word);
    return (set->words[word] & bit) != 0;
}

static void set_add(GlobalSet *set, Variable global) {
    size_t word = 0;
    uint64_t bit = bit_of(global, &word);
    set->words[word] |= bit;
}

bool golem_set_join(GlobalSet *set, const GlobalSet *more) {
    bool grew = false;
    for (size_t i = 0; i < GLOBAL_SET_WORDS; i++) {
        grew |= (more->words[i] & ~set->words[i]) != 0;
        set->words[i] |= more->words[i];
    }
    return grew;
}

Variable golem_variable_at(const Analysis *analysis, const Function *function, Opcode load,
                           int32_t slot) {
    if (load == GOLEM_LDARG0) {
        return 0;
    }
    if (load == GOLEM_GLOAD || function == analysis->functions.items) {
        return slot >= 0 && slot < GOLEM_MAX_STACK ? ~slot : NO_VARIABLE;
    }
    int32_t arguments = golem_arguments(function);
    if (slot >= 0) {
        return slot < ANALYSIS_MAX_LOCALS ? arguments + slot : NO_VARIABLE;
    }
    bool is_argument = slot < -GOLEM_LINKAGE && slot >= -GOLEM_LINKAGE - arguments;
    return is_argument ? arguments + GOLEM_LINKAGE + slot : NO_VARIABLE;
}

static Global *global_of(Analysis *analysis, Variable variable) {
    while ((int32_t)analysis->globals.count <= ~variable) {
        VECTOR_PUSH(&analysis->arena->allocator, &analysis->globals, (Global){0});
    }
    return &analysis->globals.items[~variable];
}

// Makes room for a variable of the function; false if there can be none.
static bool admit(Analysis *analysis, Function *function, Variable variable) {
    if (variable == NO_VARIABLE) {
        return false;
    }
    if (golem_is_global(variable)) {
        global_of(analysis, variable);
        return true;
    }
    int32_t slots = variable - golem_arguments(function) + 1;
    function->slots = slots > function->slots ? slots : function->slots;
    return slots <= (int32_t)function->body.count + SPARE_SLOTS;
}

static bool is_outer(Opcode opcode) {
    return opcode == GOLEM_UPVAL || opcode == GOLEM_UPSTORE;
}

// The function `distance` callers up, provided that it is always the same one, and that the slot
// is settled there. No function then comes twice on the way, so it is that function's latest call.
static Function *outer_function(Analysis *analysis, Function *function, int32_t distance,
                                int32_t slot) {
    if (distance == 0 || distance > FRONT_MAX_NESTING) {
        return NULL;
    }
    for (; distance > 0; distance--) {
        if (!function->has_one_caller || (distance == 1 && slot >= function->caller_settled)) {
            return NULL;
        }
        function = &analysis->functions.items[function->caller];
    }
    return function;
}

// The function whose frame an instruction's slot is in, or NULL; sets the site's variable.
static Function *resolve(Analysis *analysis, int32_t address) {
    const Instruction *instruction = &analysis->code[address];
    Site *site = &analysis->sites[address];
    Function *function = &analysis->functions.items[site->function];
    Opcode load = GOLEM_LOAD;
    int32_t slot = instruction->first;
    if (is_outer(instruction->opcode)) {
        slot = instruction->second;
        function = outer_function(analysis, function, instruction->first, slot);
    } else if (instruction->opcode == GOLEM_GLOAD || instruction->opcode == GOLEM_GSTORE) {
        load = GOLEM_GLOAD;
        function = slot < function->usable_globals ? function : NULL;
    } else if (instruction->opcode == GOLEM_LDARG0 || instruction->opcode == GOLEM_SETARG0) {
        load = GOLEM_LDARG0;
    }
    if (function == NULL) {
        return NULL;
    }
    site->variable = golem_variable_at(analysis, function, load, slot);
    return admit(analysis, function, site->variable) ? function : NULL;
}

// Moves to globals the locals that `upval` reaches. `frames` has each site's frame, or NULL.
static void pin_outer_locals(Analysis *analysis, Function *const *frames) {
    Allocator *allocator = &analysis->arena->allocator;
    Map pinned = {0};
    for (int pass = 0; pass < 2 && (pass == 0 || pinned.count > 0); pass++) {
        for (size_t address = 0; address < analysis->program->code.count; address++) {
            Site *site = &analysis->sites[address];
            bool pins = is_outer(analysis->code[address].opcode);
            if (frames[address] == NULL || golem_is_global(site->variable) || pins != (pass == 0)) {
                continue;
            }
            int32_t identity[] = {frames[address]->entry, site->variable};
            gvm_text key = {(const char *)identity, sizeof identity};
            if (pins && map_find(&pinned, key) == NULL) {
                Pin pin = {site->variable, ~(Variable)analysis->globals.count};
                key.bytes = arena_copy(analysis->arena, key.bytes, key.length);
                map_put(allocator, &pinned, key, analysis->globals.count);
                global_of(analysis, pin.global);
                VECTOR_PUSH(allocator, &frames[address]->pins, pin);
            }
            const size_t *global = map_find(&pinned, key);
            site->variable = global != NULL ? ~(Variable)*global : site->variable;
        }
    }
}

static void note_access(Analysis *analysis, Function *function, Variable global, bool writes) {
    set_add(&function->touched, global);
    if (writes) {
        set_add(&function->written, global);
    }
    global_of(analysis, global)->is_used_by_functions = true;
}

static void note_accesses(Analysis *analysis, Function *function) {
    for (size_t i = 0; i < function->body.count; i++) {
        int32_t address = function->body.items[i];
        if (golem_is_global(analysis->sites[address].variable)) {
            note_access(analysis, function, analysis->sites[address].variable,
                        golem_is_store(analysis->code[address].opcode));
        }
    }
    for (size_t i = 0; i < function->pins.count; i++) {
        note_access(analysis, function, function->pins.items[i].global, true);
    }
}

static bool pass_down_bounds(Function *caller, const Site *call, Function *callee) {
    int32_t usable = call->function == 0 ? call->settled : caller->usable_globals;
    if (call->settled < callee->caller_settled) {
        callee->caller_settled = call->settled;
    }
    if (usable >= callee->usable_globals) {
        return false;
    }
    callee->usable_globals = usable;
    return true;
}

static bool pass_up_effects(Function *caller, const Site *call, Function *callee) {
    (void)call;
    bool touches_more = golem_set_join(&caller->touched, &callee->touched);
    return golem_set_join(&caller->written, &callee->written) || touches_more;
}

// Applies `flow` to every call until it changes nothing. Sweeps alternate in direction, as a long
// chain of calls may run either way.
static bool flow_along_calls(Analysis *analysis,
                             bool (*flow)(Function *caller, const Site *call, Function *callee)) {
    size_t count = analysis->functions.count;
    bool changed = true;
    for (int sweep = 0; sweep < 2 * ANALYSIS_MAX_SWEEPS && changed; sweep++) {
        changed = false;
        for (size_t i = 0; i < count; i++) {
            Function *caller = &analysis->functions.items[sweep % 2 == 0 ? i : count - 1 - i];
            for (size_t k = 0; k < caller->calls.count; k++) {
                const Site *call = &analysis->sites[caller->calls.items[k]];
                changed |= flow(caller, call, &analysis->functions.items[call->callee]);
            }
        }
    }
    return !changed;
}

// Makes room for the named variables too: some may be named by no instruction.
static bool admit_names(Analysis *analysis) {
    const Program *program = analysis->program;
    for (size_t i = 0; i < program->variables.count; i++) {
        const VariableName *name = &program->variables.items[i];
        Function *function = &analysis->functions.items[name->function + 1];
        Variable variable = golem_variable_at(analysis, function, name->load, name->slot);
        if (variable == NO_VARIABLE) {
            return false;
        }
        admit(analysis, function, variable);
        if (name->is_exported) {
            global_of(analysis, variable)->exported = name;
        }
    }
    return true;
}

bool golem_resolve_variables(Analysis *analysis) {
    if (!flow_along_calls(analysis, pass_down_bounds)) {
        return false;
    }
    size_t count = analysis->program->code.count;
    Function **frames = arena_allocate(analysis->arena, count, sizeof *frames);
    for (int32_t address = 0; (size_t)address < count; address++) {
        Opcode opcode = analysis->code[address].opcode;
        if (analysis->sites[address].function != GVM_NONE &&
            (golem_is_load(opcode) || golem_is_store(opcode))) {
            frames[address] = resolve(analysis, address);
            if (frames[address] == NULL) {
                return false;
            }
        }
    }
    if (!admit_names(analysis)) {
        return false;
    }
    pin_outer_locals(analysis, frames);
    for (size_t i = 1; i < analysis->functions.count; i++) {
        note_accesses(analysis, &analysis->functions.items[i]);
    }
    return flow_along_calls(analysis, pass_up_effects);
}

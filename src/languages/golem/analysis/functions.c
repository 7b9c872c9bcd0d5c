// Finds the functions: nothing but `invoke` marks where one starts, and its code is whatever can be
// reached from there.
#include "languages/golem/analysis/analysis.h"
#include "module/module.h"

int golem_successors(const Analysis *analysis, int32_t address, int32_t successors[2]) {
    const Instruction *instruction = &analysis->code[address];
    int count = 0;
    if (golem_falls_through(instruction->opcode)) {
        successors[count++] = address + 1;
    }
    if (golem_is_jump(instruction->opcode)) {
        successors[count++] = instruction->first;
    }
    return count;
}

int32_t golem_site_pops(const Analysis *analysis, int32_t address) {
    if (analysis->code[address].opcode == GOLEM_INVOKE) {
        return golem_arguments(golem_callee(analysis, address));
    }
    return analysis->sites[address].is_bare ? 0 : golem_pops(&analysis->code[address]);
}

int32_t golem_site_pushes(const Analysis *analysis, int32_t address) {
    if (analysis->code[address].opcode == GOLEM_INVOKE) {
        return 1 + golem_callee(analysis, address)->has_receiver;
    }
    return golem_instruction_info(analysis->code[address].opcode)->pushes;
}

// The function that starts there, or GVM_NONE if there cannot be one with those parameters.
static int32_t function_at(Analysis *analysis, int32_t entry, int32_t parameters) {
    Site *site = &analysis->sites[entry];
    if (site->function != GVM_NONE) {
        bool agrees = site->is_entry && site->function != 0 &&
                      analysis->functions.items[site->function].parameters == parameters;
        return agrees ? site->function : GVM_NONE;
    }
    if (parameters > MODULE_MAX_ARGUMENTS) {
        return GVM_NONE;
    }
    site->function = (int32_t)analysis->functions.count;
    site->is_entry = true;
    VECTOR_PUSH(&analysis->arena->allocator, &analysis->functions,
                (Function){.entry = entry,
                           .parameters = parameters,
                           .caller = GVM_NONE,
                           .caller_settled = INT32_MAX,
                           .usable_globals = INT32_MAX});
    return site->function;
}

static bool claim_call(Analysis *analysis, int32_t address) {
    const Instruction *instruction = &analysis->code[address];
    Site *site = &analysis->sites[address];
    site->callee = function_at(analysis, instruction->first, instruction->second);
    if (site->callee == GVM_NONE) {
        return false;
    }
    Function *callee = &analysis->functions.items[site->callee];
    callee->has_one_caller =
        callee->caller == GVM_NONE || (callee->has_one_caller && callee->caller == site->function);
    callee->caller = site->function;
    return true;
}

// Only the run can tell which functions such a library has, and how many arguments they take.
static bool needs_native_library(const Instruction *instruction) {
    if (instruction->opcode == GOLEM_LDLIB) {
        return !golem_is_builtin_library(instruction->value.text);
    }
    return instruction->opcode == GOLEM_SYSCALL && instruction->first >= GOLEM_SYSCALL_COUNT;
}

static bool claim_body(Analysis *analysis, int32_t function, Addresses *pending) {
    Allocator *allocator = &analysis->arena->allocator;
    VECTOR_PUSH(allocator, pending, analysis->functions.items[function].entry);
    while (pending->count > 0) {
        int32_t address = pending->items[--pending->count];
        const Instruction *instruction = &analysis->code[address];
        if (needs_native_library(instruction) ||
            (instruction->opcode == GOLEM_INVOKE && !claim_call(analysis, address))) {
            return false;
        }
        if (golem_is_jump(instruction->opcode)) {
            analysis->sites[instruction->first].is_target = true;
        }
        int32_t successors[2];
        for (int i = golem_successors(analysis, address, successors); i-- > 0;) {
            Site *next = &analysis->sites[successors[i]];
            if (next->function == GVM_NONE) {
                next->function = function;
                VECTOR_PUSH(allocator, pending, successors[i]);
            } else if (next->function != function) {
                return false;
            }
        }
    }
    return true;
}

static void collect_bodies(Analysis *analysis) {
    Allocator *allocator = &analysis->arena->allocator;
    for (int32_t address = 0; (size_t)address <= analysis->program->code.count; address++) {
        Site *site = &analysis->sites[address];
        if (site->function == GVM_NONE) {
            continue;
        }
        Function *function = &analysis->functions.items[site->function];
        Opcode opcode = analysis->code[address].opcode;
        site->is_target |= site->is_entry;
        function->has_receiver |=
            opcode == GOLEM_LDARG0 || opcode == GOLEM_SETARG0 || opcode == GOLEM_RETVIRTUAL;
        VECTOR_PUSH(allocator, &function->body, address);
        if (opcode == GOLEM_INVOKE) {
            VECTOR_PUSH(allocator, &function->calls, address);
        }
    }
}

static void find_used_results(Analysis *analysis, const Function *caller) {
    for (size_t i = 0; i < caller->calls.count; i++) {
        int32_t address = caller->calls.items[i];
        Function *callee = &analysis->functions.items[analysis->sites[address].callee];
        const Instruction *next = &analysis->code[address + 1];
        if (callee->has_receiver && (golem_is_store(next->opcode) || next->opcode == GOLEM_POP)) {
            next++;
        }
        callee->is_result_used |= next->opcode != GOLEM_POP;
    }
}

// The original compiles `return` to a `ret` with nothing pushed, and drops whatever that finds.
static bool check_returns(Analysis *analysis, const Function *function) {
    bool is_top_level = function == analysis->functions.items;
    for (size_t i = 0; i < function->body.count; i++) {
        int32_t address = function->body.items[i];
        Opcode opcode = analysis->code[address].opcode;
        if (!golem_is_return(opcode)) {
            continue;
        }
        if (is_top_level || function->has_receiver != (opcode == GOLEM_RETVIRTUAL)) {
            return false;
        }
        Site *site = &analysis->sites[address];
        site->is_bare = !function->is_result_used &&
                        (site->is_target || golem_site_pushes(analysis, address - 1) == 0);
    }
    return !(is_top_level && function->has_receiver) &&
           golem_arguments(function) <= MODULE_MAX_ARGUMENTS;
}

bool golem_find_functions(Analysis *analysis) {
    const Program *program = analysis->program;
    function_at(analysis, 0, 0);
    for (size_t i = 0; i < program->functions.count; i++) {
        const FunctionName *name = &program->functions.items[i];
        int32_t function = function_at(analysis, name->entry, name->parameters);
        if (function == GVM_NONE) {
            return false;
        }
        analysis->functions.items[function].name = name;
        analysis->functions.items[function].is_result_used = true;
    }
    Addresses pending = {0};
    for (int32_t i = 0; (size_t)i < analysis->functions.count; i++) {
        if (!claim_body(analysis, i, &pending)) {
            return false;
        }
    }
    collect_bodies(analysis);
    for (size_t i = 0; i < analysis->functions.count; i++) {
        find_used_results(analysis, &analysis->functions.items[i]);
    }
    for (size_t i = 0; i < analysis->functions.count; i++) {
        if (!check_returns(analysis, &analysis->functions.items[i])) {
            return false;
        }
    }
    return true;
}

bool golem_analyse(Arena *arena, const Program *program, Analysis *analysis) {
    size_t count = program->code.count + 1;
    *analysis = (Analysis){.arena = arena,
                           .program = program,
                           .code = program->code.items,
                           .sites = arena_allocate(arena, count, sizeof(Site))};
    for (size_t i = 0; i < count; i++) {
        analysis->sites[i].function = GVM_NONE;
        analysis->sites[i].variable = NO_VARIABLE;
    }
    if (!golem_find_functions(analysis)) {
        return false;
    }
    for (size_t i = 0; i < analysis->functions.count; i++) {
        if (!golem_measure_stack(analysis, &analysis->functions.items[i])) {
            return false;
        }
    }
    return golem_resolve_variables(analysis);
}

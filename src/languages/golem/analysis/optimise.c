#include "languages/golem/analysis/optimise.h"

#include "languages/golem/analysis/search.h"
#include "languages/golem/bytecode/fold.h"

#include <string.h>

enum {
    MAX_ROUNDS = 4 // A folded branch can make more constants, for the next round.
};

typedef struct Optimiser {
    Instruction *code;
    Analysis analysis;
    Search search;
    int32_t *previous; // For each instruction, the one that always runs just before; or GVM_NONE.
    bool changed;

    // What the current search is about.
    Variable variable;
    const Constant *constant;
} Optimiser;

static void remove_instruction(Optimiser *optimiser, int32_t address) {
    golem_delete(&optimiser->code[address]);
    optimiser->analysis.sites[address].variable = NO_VARIABLE;
    optimiser->changed = true;
}

static void replace(Optimiser *optimiser, int32_t address, Opcode opcode) {
    remove_instruction(optimiser, address);
    optimiser->code[address].opcode = opcode;
}

static void replace_by_push(Optimiser *optimiser, int32_t address, Constant value) {
    replace(optimiser, address, GOLEM_PUSH);
    optimiser->code[address].value = value;
}

// The instruction left standing that always runs just before this one, or GVM_NONE.
static int32_t before(Optimiser *optimiser, int32_t address) {
    int32_t *previous = &optimiser->previous[address];
    while (*previous != GVM_NONE && golem_is_deleted(&optimiser->code[*previous])) {
        *previous = optimiser->previous[*previous];
    }
    return *previous;
}

static bool is_push(const Optimiser *optimiser, int32_t address) {
    return address != GVM_NONE && optimiser->code[address].opcode == GOLEM_PUSH;
}

static Verdict judge_definition(void *question, int32_t address) {
    Optimiser *optimiser = question;
    if (!golem_may_write(&optimiser->analysis, optimiser->variable, address)) {
        return VERDICT_GO_ON;
    }
    int32_t value = before(optimiser, address);
    if (optimiser->code[address].opcode == GOLEM_INVOKE || !is_push(optimiser, value)) {
        return VERDICT_NO;
    }
    if (optimiser->constant == NULL) {
        optimiser->constant = &optimiser->code[value].value;
        return VERDICT_YES;
    }
    return golem_same_constant(*optimiser->constant, optimiser->code[value].value) ? VERDICT_YES
                                                                                   : VERDICT_NO;
}

static void propagate(Optimiser *optimiser, int32_t load) {
    optimiser->variable = optimiser->analysis.sites[load].variable;
    optimiser->constant = NULL;
    // A long string at each of its uses would make the program much larger.
    if (golem_search_backward(&optimiser->search, load, judge_definition, optimiser) &&
        optimiser->constant != NULL && optimiser->constant->kind != GVM_BYTES) {
        replace_by_push(optimiser, load, *optimiser->constant);
    }
}

static void fold_operation(Optimiser *optimiser, int32_t address) {
    int count = golem_fold_count(optimiser->code[address].opcode);
    int32_t pushes[2];
    Constant operands[2];
    int32_t push = address;
    for (int i = count; i-- > 0;) {
        push = before(optimiser, push);
        if (!is_push(optimiser, push)) {
            return;
        }
        pushes[i] = push;
        operands[i] = optimiser->code[push].value;
    }
    Constant result;
    if (count > 0 && golem_fold(optimiser->code[address].opcode, operands, &result)) {
        for (int i = 0; i < count; i++) {
            remove_instruction(optimiser, pushes[i]);
        }
        replace_by_push(optimiser, address, result);
    }
}

static void fold_branch(Optimiser *optimiser, int32_t address) {
    int32_t push = before(optimiser, address);
    if (!is_push(optimiser, push)) {
        return;
    }
    Constant condition = optimiser->code[push].value;
    remove_instruction(optimiser, push);
    if (condition.kind == GVM_BOOL && condition.truth) {
        remove_instruction(optimiser, address);
    } else {
        optimiser->code[address].opcode = GOLEM_JMP;
    }
}

static void fold(Optimiser *optimiser, int32_t address) {
    const Instruction *instruction = &optimiser->code[address];
    if (golem_is_load(instruction->opcode)) {
        propagate(optimiser, address);
    } else if (instruction->opcode == GOLEM_JMPF) {
        fold_branch(optimiser, address);
    } else if (instruction->opcode == GOLEM_JMP && instruction->first == address + 1) {
        remove_instruction(optimiser, address);
    } else {
        fold_operation(optimiser, address);
    }
}

static Verdict judge_store(void *question, int32_t address) {
    const Optimiser *optimiser = question;
    return golem_judge_death(&optimiser->analysis, optimiser->variable, address);
}

static void drop_unused(Optimiser *optimiser, int32_t address) {
    Opcode opcode = optimiser->code[address].opcode;
    optimiser->variable = optimiser->analysis.sites[address].variable;
    // A `setarg0` may be all that shows that its function has a receiver.
    if (golem_is_store(opcode) && opcode != GOLEM_SETARG0 &&
        golem_search_forward(&optimiser->search, address + 1, judge_store, optimiser)) {
        replace(optimiser, address, GOLEM_POP);
    }
    int32_t value = before(optimiser, address);
    if (optimiser->code[address].opcode == GOLEM_POP && value != GVM_NONE &&
        (is_push(optimiser, value) || golem_is_load(optimiser->code[value].opcode))) {
        remove_instruction(optimiser, value);
        remove_instruction(optimiser, address);
    }
}

static void improve(Optimiser *optimiser, int32_t count) {
    const Site *sites = optimiser->analysis.sites;
    optimiser->previous = arena_allocate(optimiser->analysis.arena, (size_t)count, sizeof(int32_t));
    for (int32_t address = 0; address < count; address++) {
        optimiser->previous[address] = sites[address].is_target ? GVM_NONE : address - 1;
        if (sites[address].function == GVM_NONE) {
            remove_instruction(optimiser, address);
        }
    }
    golem_search_prepare(&optimiser->search, &optimiser->analysis);
    for (int32_t address = 0; address < count; address++) {
        fold(optimiser, address);
    }
    golem_search_prepare(&optimiser->search, &optimiser->analysis);
    for (int32_t address = 0; address < count; address++) {
        drop_unused(optimiser, address);
    }
}

static void *copy_of(Arena *arena, const void *items, size_t count, size_t size) {
    return count == 0 ? NULL : memcpy(arena_allocate(arena, count, size), items, count * size);
}

static Program copy_program(Arena *arena, const Program *program) {
    Program copy = *program;
    copy.code.capacity = copy.code.count + 1;
    copy.functions.capacity = copy.functions.count;
    copy.variables.capacity = copy.variables.count;
    copy.code.items = copy_of(arena, copy.code.items, copy.code.capacity, sizeof(Instruction));
    copy.functions.items =
        copy_of(arena, copy.functions.items, copy.functions.count, sizeof(FunctionName));
    copy.variables.items =
        copy_of(arena, copy.variables.items, copy.variables.count, sizeof(VariableName));
    return copy;
}

// Each round works on a copy, which is kept only if it is still regular: in code that omits
// `reserve`, a store may be all that shows a slot to be a variable.
void golem_optimise(Arena *arena, Program *program) {
    Program draft = copy_program(arena, program);
    Optimiser optimiser = {.changed = true};
    for (int round = 0; optimiser.changed && golem_analyse(arena, &draft, &optimiser.analysis);
         round++) {
        *program = copy_program(arena, &draft);
        optimiser.code = draft.code.items;
        optimiser.changed = false;
        if (round < MAX_ROUNDS) {
            improve(&optimiser, (int32_t)draft.code.count);
            golem_compact(arena, &draft);
        }
    }
}

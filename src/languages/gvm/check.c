// The rules that a program must keep, whichever form it came in.
#include "languages/gvm/program.h"

typedef VECTOR(uint32_t) Positions;

// ---- Operands -------------------------------------------------------------------------------

static void refuse_type(Compilation *compilation, const GscInstruction *instruction) {
    Buffer name = {.allocator = &compilation->arena->allocator};
    buffer_add_quoted(&name, instruction->name);
    diagnostics_error(compilation->diagnostics, instruction->span, "unknown type %.80s",
                      name.bytes);
    Suggestion suggestion = {.word = instruction->name};
    for (GscType type = GSC_TYPE_OBJECT; type < GSC_TYPE_PLUGGABLE; type++) {
        suggestion_consider(&suggestion, text_of(gsc_type_name(type)));
    }
    diagnostics_suggest(compilation->diagnostics, instruction->span, &suggestion);
}

static void check_string(Compilation *compilation, const GscProgram *program,
                         const GscInstruction *instruction) {
    if (instruction->value < 0 || (size_t)instruction->value >= program->constants.count) {
        diagnostics_error(compilation->diagnostics, instruction->span,
                          "there is no string constant %d: the program has %zu", instruction->value,
                          program->constants.count);
    } else if (instruction->form->action == GSC_DEBUG &&
               gsc_constant(program, instruction->value).length > GSC_MAX_NAME) {
        diagnostics_error(compilation->diagnostics, instruction->span,
                          "a location may have at most %d bytes", GSC_MAX_NAME);
    }
}

static void check_operands(Compilation *compilation, const GscProgram *program,
                           const GscInstruction *instruction) {
    const GscOpcode action = instruction->form->action;
    const GscType type = instruction->type;
    if (type == GSC_TYPE_PLUGGABLE && !gvm_find_type(compilation->vm, instruction->name)) {
        refuse_type(compilation, instruction);
    } else if (action == GSC_LDC_D && (type == GSC_TYPE_OBJECT || type == GSC_TYPE_ARRAY)) {
        diagnostics_error(compilation->diagnostics, instruction->span,
                          "an %s cannot be a constant: make one with NEW", gsc_type_name(type));
    } else if (type == GSC_TYPE_STRING && action != GSC_NEW) {
        check_string(compilation, program, instruction);
    } else if (action == GSC_INVOKE && instruction->value < 0) {
        diagnostics_error(compilation->diagnostics, instruction->span, "the count %d is negative",
                          instruction->value);
    }
}

// ---- Control flow ---------------------------------------------------------------------------

// Sweeps the code with a stack of the rows that have started. Its top is the row that wins, once
// those that have ended are dropped.
static void find_handlers(Arena *arena, GscFunction *function) {
    const GscRow *rows = function->rows.items;
    // Lists of the rows that start at each position, last written first. Rows count from 1 here.
    uint32_t *first = arena_allocate(arena, function->code.count, sizeof *first);
    uint32_t *next = arena_allocate(arena, function->rows.count, sizeof *next);
    uint32_t *started = arena_allocate(arena, function->rows.count, sizeof *started);
    for (uint32_t i = 0; i < function->rows.count; i++) {
        next[i] = first[rows[i].start];
        first[rows[i].start] = i + 1;
    }
    size_t count = 0;
    for (uint32_t position = 0; position < function->code.count; position++) {
        for (uint32_t row = first[position]; row != 0; row = next[row - 1]) {
            started[count++] = row - 1;
        }
        while (count > 0 && rows[started[count - 1]].end <= position) {
            count--;
        }
        function->code.items[position].handler =
            count > 0 ? rows[started[count - 1]].handler : GSC_NOWHERE;
    }
}

static void reach(Arena *arena, GscFunction *function, Positions *pending, uint32_t position,
                  bool by_jump) {
    GscInstruction *instruction = &function->code.items[position];
    instruction->is_target |= by_jump;
    if (!instruction->reachable) {
        instruction->reachable = true;
        VECTOR_PUSH(&arena->allocator, pending, position);
    }
}

static void find_reachable(Compilation *compilation, GscFunction *function) {
    Arena *arena = compilation->arena;
    Positions pending = {0};
    reach(arena, function, &pending, 0, false);
    while (pending.count > 0) {
        const uint32_t position = pending.items[--pending.count];
        const GscInstruction *instruction = &function->code.items[position];
        if (instruction->handler != GSC_NOWHERE) {
            reach(arena, function, &pending, instruction->handler, true);
        }
        if (instruction->form->operands == GSC_TAKES_LABEL) {
            reach(arena, function, &pending, (uint32_t)instruction->value, true);
        }
        if (!gsc_falls_through(instruction->form->action)) {
            continue;
        }
        if (position + 1 < function->code.count) {
            reach(arena, function, &pending, position + 1, false);
        } else {
            diagnostics_error(compilation->diagnostics, instruction->span,
                              "the code runs off the end of its function: it needs a RETURN, "
                              "HALT or JMP here");
        }
    }
}

// ---- Functions ------------------------------------------------------------------------------

static bool has_long_name(const GscFunction *function) {
    for (size_t i = 0; i < function->slots.count; i++) {
        if (function->slots.items[i].length > GSC_MAX_NAME) {
            return true;
        }
    }
    return function->name.length > GSC_MAX_NAME;
}

static void check_limits(Diagnostics *diagnostics, const GscFunction *function) {
    if (function->parameters > GSC_MAX_ARGUMENTS) {
        diagnostics_error(diagnostics, function->span, "a function may have at most %d parameters",
                          GSC_MAX_ARGUMENTS);
    }
    if (function->slots.count > GSC_MAX_SLOTS) {
        diagnostics_error(diagnostics, function->span, "a function may have at most %d slots",
                          GSC_MAX_SLOTS);
    }
    if (has_long_name(function)) {
        diagnostics_error(diagnostics, function->span,
                          "the name of a function or slot may have at most %d bytes", GSC_MAX_NAME);
    }
}

static void check_function(Compilation *compilation, const GscProgram *program,
                           GscFunction *function) {
    check_limits(compilation->diagnostics, function);
    if (function->code.count == 0) {
        diagnostics_error(compilation->diagnostics, function->span, "this function has no code");
        return;
    }
    for (size_t i = 0; i < function->code.count; i++) {
        check_operands(compilation, program, &function->code.items[i]);
    }
    find_handlers(compilation->arena, function);
    find_reachable(compilation, function);
}

void gsc_check(Compilation *compilation, GscProgram *program) {
    if (program->functions.count == 0) {
        diagnostics_error(compilation->diagnostics, (Span){compilation->source, 0, 1},
                          "the program has no function to start with");
    } else if (program->functions.items[0].parameters > 0) {
        diagnostics_error(compilation->diagnostics, program->functions.items[0].span,
                          "function 0 starts the program, so it cannot have parameters");
    }
    for (size_t i = 0; i < program->functions.count; i++) {
        check_function(compilation, program, &program->functions.items[i]);
    }
}

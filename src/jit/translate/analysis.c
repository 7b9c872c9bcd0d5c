#include "jit/translate/analysis.h"

#include "engine/program.h"

enum {
    // Liveness settles in a pass for each level of loops, unless the jumps are a tangle.
    MAX_PASSES = 16
};

static void add(Registers *set, size_t first, size_t count) {
    for (size_t number = first; number < first + count; number++) {
        set->words[number / 64] |= UINT64_C(1) << (number % 64);
    }
}

// True if that added any.
static bool unite(Registers *set, const Registers *more) {
    uint64_t added = 0;
    for (size_t i = 0; i < COUNT_OF(set->words); i++) {
        added |= more->words[i] & ~set->words[i];
        set->words[i] |= more->words[i];
    }
    return added != 0;
}

// ---- One instruction ------------------------------------------------------------------------

typedef struct Effect {
    Registers reads;
    Registers writes;
    bool ends; // The next instruction does not follow it.
} Effect;

// For the instructions that lowering makes whole; false for any other.
static bool find_own_effect(const Instruction *pc, Effect *effect) {
    switch (pc->op) {
    case OP_MOVE:
    case OP_MOVE_K:
    case OP_LOAD_GLOBAL:
    case OP_LOAD_CAPTURE:
        add(&effect->reads, pc->op == OP_MOVE ? pc->c : pc->b,
            pc->op == OP_MOVE || pc->op == OP_LOAD_CAPTURE);
        add(&effect->writes, pc->a, 1);
        return true;
    case OP_SET_MEMBERS:
        // The stores that follow read all that it does.
        return true;
    case OP_CLEAR:
        add(&effect->writes, pc->b, pc->c + 1U - pc->b);
        return true;
    case OP_EXCHANGE:
        add(&effect->reads, pc->b, 1);
        add(&effect->reads, pc->c, 1);
        effect->writes = effect->reads;
        return true;
    case OP_RETURN:
    case OP_RETURN_K:
        add(&effect->reads, 0, code_of(pc)->function->signature.kept);
        add(&effect->reads, pc->b, 1);
        add(&effect->reads, pc->c, pc->op == OP_RETURN);
        effect->ends = true;
        return true;
    default:
        effect->ends = instruction_jumps_always(pc);
        return effect->ends || pc->op == OP_SPEND;
    }
}

static Effect effect_of(const Instruction *pc) {
    Effect effect = {0};
    if (find_own_effect(pc, &effect)) {
        return effect;
    }
    const CoreInstruction *origin = instruction_origin(pc);
    const int pops = opcode_info(origin->opcode)->pops;
    if (origin->opcode >= GVM_OP_CALL && origin->opcode <= GVM_OP_TAIL_CALL_METHOD) {
        add(&effect.reads, pc->b + pc->has_receiver, pc->c - pc->has_receiver);
        add(&effect.reads, pc->receiver, pc->has_receiver);
        add(&effect.reads, pc->callee, !(pc->flags & WITH_CONSTANT));
    } else if (pops == VARIES) {
        add(&effect.reads, pc->b, pc->c);
    } else {
        const int count = pops - ((pc->flags & WITH_CONSTANT) != 0);
        add(&effect.reads, pc->b, count > 0);
        add(&effect.reads, pc->c, count > 1 || pc->finds_callee);
        add(&effect.reads, pc->d, count > 2);
    }
    if (origin->opcode == GVM_OP_CALL_FUNCTION) {
        const Code *callee = &code_of(pc)->program->codes[origin->operand];
        add(&effect.writes, pc->b, callee->function->signature.kept);
    }
    add(&effect.writes, pc->a, (pc->flags & STORES_RESULT) != 0);
    effect.ends = origin->opcode == GVM_OP_THROW || origin->opcode == GVM_OP_HALT;
    return effect;
}

// ---- Liveness -------------------------------------------------------------------------------

// The link, which leaving needs, and what is read from outside: the captures, a local that the code
// never reads, and a receiver that is a scope.
static Registers find_always_live(const Code *code, const Effect *effects) {
    Registers read = {0};
    Registers always = {0};
    for (size_t i = 0; i < code->length; i++) {
        unite(&read, &effects[i].reads);
    }
    for (size_t local = code->arguments; local < code->function->locals; local++) {
        add(&always, code_local(code, local), !registers_have(&read, code_local(code, local)));
    }
    add(&always, code->arguments, 1 + code_capture_registers(code));
    add(&always, 0, code_has_receiver(code) && code->program->reads_receivers);
    return always;
}

// True if anything changed.
static bool propagate(Analysis *analysis, const Effect *effects) {
    const Code *code = analysis->code;
    bool changed = false;
    for (size_t i = code->length; i-- > 0;) {
        Registers live = effects[i].ends ? (Registers){0} : analysis->live[i + 1];
        if (instruction_jumps(&code->entry[i])) {
            unite(&live, &analysis->live[instruction_target(&code->entry[i])->index]);
        }
        for (size_t j = 0; j < COUNT_OF(live.words); j++) {
            live.words[j] &= ~effects[i].writes.words[j];
        }
        unite(&live, &effects[i].reads);
        unite(&live, &analysis->always_live);
        changed |= unite(&analysis->live[i], &live);
    }
    for (size_t i = 0; i < code->function->handlers.count; i++) {
        const Registers *needed = &analysis->live[code->handler_entries[i]];
        for (size_t number = 0; number < code_operand(code, 0); number++) {
            if (registers_have(needed, number) && !registers_have(&analysis->always_live, number)) {
                add(&analysis->always_live, number, 1);
                changed = true;
            }
        }
    }
    return changed;
}

// ---- Loops ----------------------------------------------------------------------------------

static void find_loops(Analysis *analysis) {
    const Code *code = analysis->code;
    uint32_t *ends = analysis->loop_end;
    for (uint32_t i = 0; i < code->length; i++) {
        if (instruction_loops(&code->entry[i])) {
            ends[instruction_target(&code->entry[i])->index] = i + 1;
        }
    }
    // Inner loops first, each of which is then passed over whole.
    for (uint32_t start = code->length; start-- > 0;) {
        for (uint32_t i = start + 1; i<ends[start]; i = ends[i]> 0 ? ends[i] : i + 1) {
            analysis->loop_start[i] = start + 1;
            ends[start] = ends[i] > ends[start] ? ends[i] : ends[start];
        }
    }
}

Registers analysis_assigned_in_loop(const Analysis *analysis, size_t start) {
    Registers assigned = {0};
    for (size_t i = start; i < analysis->loop_end[start]; i++) {
        const Effect effect = effect_of(&analysis->code->entry[i]);
        unite(&assigned, &effect.writes);
    }
    return assigned;
}

const Analysis *analyse(Arena *arena, const Code *code) {
    if (code->frame_size > ANALYSIS_MAX_REGISTERS || code->length > ANALYSIS_MAX_LENGTH ||
        code->function->handlers.count > ANALYSIS_MAX_REGISTERS || code->program->stepping) {
        return NULL;
    }
    Analysis *analysis = arena_allocate(arena, 1, sizeof *analysis);
    Effect *effects = arena_allocate(arena, code->length, sizeof *effects);
    for (size_t i = 0; i < code->length; i++) {
        effects[i] = effect_of(&code->entry[i]);
    }
    analysis->code = code;
    analysis->live = arena_allocate(arena, code->length + 1, sizeof *analysis->live);
    analysis->loop_end = arena_allocate(arena, code->length, sizeof *analysis->loop_end);
    analysis->loop_start = arena_allocate(arena, code->length, sizeof *analysis->loop_start);
    analysis->always_live = find_always_live(code, effects);
    find_loops(analysis);
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        if (!propagate(analysis, effects)) {
            return analysis;
        }
    }
    return NULL;
}

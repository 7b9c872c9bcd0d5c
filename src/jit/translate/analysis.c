#include "jit/translate/analysis.h"

#include "engine/program.h"

enum {
    // A longer function stays with the interpreter.
    MAX_LENGTH = 20000,
    // Liveness settles in a pass for each level of loops, unless the jumps are a tangle.
    MAX_PASSES = 16
};

// ---- One instruction ------------------------------------------------------------------------

// For the instructions that lowering makes whole; false for any other.
static bool find_own_effect(const Instruction *pc, Effect *effect) {
    switch (pc->op) {
    case OP_MOVE:
    case OP_MOVE_K:
    case OP_LOAD_GLOBAL:
    case OP_LOAD_CAPTURE:
        registers_add(&effect->reads, pc->op == OP_MOVE ? pc->c : pc->b,
                      pc->op == OP_MOVE || pc->op == OP_LOAD_CAPTURE);
        registers_add(&effect->writes, pc->a, 1);
        return true;
    case OP_CLEAR:
        registers_add(&effect->writes, pc->b, pc->c + 1U - pc->b);
        return true;
    case OP_EXCHANGE:
        registers_add(&effect->reads, pc->b, 1);
        registers_add(&effect->reads, pc->c, 1);
        effect->writes = effect->reads;
        return true;
    case OP_RETURN:
    case OP_RETURN_K:
        registers_add(&effect->reads, 0, code_of(pc)->function->signature.kept);
        registers_add(&effect->reads, pc->b, 1);
        registers_add(&effect->reads, pc->c, pc->op == OP_RETURN);
        effect->ends = true;
        return true;
    default:
        // The stores that follow a SET_MEMBERS read all that it does.
        effect->ends = instruction_jumps_always(pc);
        return effect->ends || pc->op == OP_SPEND || pc->op == OP_SET_MEMBERS;
    }
}

static bool calls_value(gvm_opcode opcode) {
    return opcode >= GVM_OP_CALL && opcode <= GVM_OP_TAIL_CALL_METHOD;
}

static void find_operands(const Instruction *pc, gvm_opcode opcode, Registers *reads) {
    const int pops = opcode_info(opcode)->pops;
    if (calls_value(opcode)) {
        registers_add(reads, pc->b + pc->has_receiver, pc->c - pc->has_receiver);
        registers_add(reads, pc->receiver, pc->has_receiver);
        registers_add(reads, pc->callee, !(pc->flags & WITH_CONSTANT));
    } else if (pops == VARIES) {
        registers_add(reads, pc->b, pc->c);
    } else {
        const int count = pops - ((pc->flags & WITH_CONSTANT) != 0);
        registers_add(reads, pc->b, count > 0);
        registers_add(reads, pc->c, count > 1 || pc->finds_callee);
        registers_add(reads, pc->d, count > 2);
    }
}

Effect effect_of(const Instruction *pc) {
    Effect effect = {0};
    if (find_own_effect(pc, &effect)) {
        return effect;
    }
    const CoreInstruction *origin = instruction_origin(pc);
    find_operands(pc, origin->opcode, &effect.reads);
    if (origin->opcode == GVM_OP_CALL_FUNCTION) {
        const Code *callee = &code_of(pc)->program->codes[origin->operand];
        registers_add(&effect.writes, pc->b, callee->function->signature.kept);
    }
    registers_add(&effect.writes, pc->a, (pc->flags & STORES_RESULT) != 0);
    effect.ends = origin->opcode == GVM_OP_THROW || origin->opcode == GVM_OP_HALT;
    return effect;
}

bool instruction_calls(const Instruction *pc) {
    const gvm_opcode opcode = instruction_origin(pc)->opcode;
    return (calls_value(opcode) || opcode == GVM_OP_CALL_FUNCTION) &&
           !find_own_effect(pc, &(Effect){0});
}

// ---- Liveness -------------------------------------------------------------------------------

// The link, and what is read from outside: a closure, a local that the code never reads, and a
// receiver that is a scope.
static Registers find_always_live(const Code *code, const Effect *effects) {
    Registers read = {0};
    Registers always = {0};
    for (size_t i = 0; i < code->length; i++) {
        read = registers_either(read, effects[i].reads);
    }
    for (size_t local = code->arguments; local < code->function->locals; local++) {
        registers_add(&always, code_local(code, local), 1);
    }
    always = registers_except(always, read);
    registers_add(&always, code->arguments, 1U + !code_unpacks_captures(code));
    registers_add(&always, 0, code_has_receiver(code) && code->program->reads_receivers);
    return always;
}

// True if that added any.
static bool grow(Registers *set, Registers more) {
    const Registers before = *set;
    *set = registers_either(before, more);
    return memcmp(set, &before, sizeof before) != 0;
}

// True if anything changed.
static bool propagate(Analysis *analysis, const Effect *effects) {
    const Code *code = analysis->code;
    bool changed = false;
    for (size_t i = code->length; i-- > 0;) {
        Registers live = effects[i].ends ? (Registers){0} : analysis->live[i + 1];
        if (instruction_jumps(&code->entry[i])) {
            live =
                registers_either(live, analysis->live[instruction_target(&code->entry[i])->index]);
        }
        live = registers_either(registers_except(live, effects[i].writes), effects[i].reads);
        changed |= grow(&analysis->live[i], registers_either(live, analysis->always_live));
    }
    Registers locals = {0};
    registers_add(&locals, 0, code_operand(code, 0));
    for (size_t i = 0; i < code->function->handlers.count; i++) {
        changed |= grow(&analysis->always_live,
                        registers_both(analysis->live[code->handler_entries[i]], locals));
    }
    return changed;
}

// ---- Loops ----------------------------------------------------------------------------------

static void find_loops(const Analysis *analysis) {
    const Code *code = analysis->code;
    uint32_t *ends = analysis->loop_end;
    for (uint32_t i = 0; i < code->length; i++) {
        if (instruction_loops(&code->entry[i])) {
            ends[instruction_target(&code->entry[i])->index] = i + 1;
        }
    }
    // Inner loops first, each of which is then passed over whole.
    for (uint32_t start = code->length; start-- > 0;) {
        for (uint32_t i = start + 1; i < ends[start]; i = ends[i] ? ends[i] : i + 1) {
            ends[start] = ends[i] > ends[start] ? ends[i] : ends[start];
        }
    }
}

Registers analysis_assigned_in_loop(const Analysis *analysis, size_t start) {
    Registers assigned = {0};
    for (size_t i = start; i < analysis->loop_end[start]; i++) {
        assigned = registers_either(assigned, effect_of(&analysis->code->entry[i]).writes);
    }
    return assigned;
}

const Analysis *analyse(Arena *keep, Arena *scratch, const Code *code) {
    if (code->frame_size > MAX_REGISTERS || code->length > MAX_LENGTH ||
        code->function->handlers.count > MAX_REGISTERS) {
        return NULL;
    }
    Effect *effects = arena_allocate(scratch, code->length, sizeof *effects);
    for (size_t i = 0; i < code->length; i++) {
        effects[i] = effect_of(&code->entry[i]);
    }
    Analysis *analysis = arena_allocate(keep, 1, sizeof *analysis);
    Registers *live = arena_allocate(keep, code->length + 1, sizeof *live);
    uint32_t *loop_end = arena_allocate(keep, code->length, sizeof *loop_end);
    if (!analysis || !live || !loop_end) {
        return NULL;
    }
    *analysis = (Analysis){code, live, find_always_live(code, effects), loop_end};
    find_loops(analysis);
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        if (!propagate(analysis, effects)) {
            return analysis;
        }
    }
    return NULL;
}

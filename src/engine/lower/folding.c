#include "engine/lower/folding.h"

// How often something may happen in one run. Only a guess rests on it.
enum {
    NEVER,
    ONCE,
    OFTEN
};

static void count(uint8_t *times, bool repeats) {
    *times = *times == NEVER && !repeats ? ONCE : OFTEN;
}

// Going backward, `loop_start` is the earliest place that a later jump leads to.
static void count_uses(const CoreFunction *function, bool repeats, uint8_t *calls,
                       uint8_t *stores) {
    size_t loop_start = SIZE_MAX;
    for (size_t position = function->code.count; position-- > 0;) {
        const CoreInstruction *core = &function->code.items[position];
        const OperandKind kind = opcode_info(core->opcode)->operand;
        const bool may_repeat = repeats || loop_start <= position;
        if (kind == OPERAND_LABEL && (size_t)core->operand < loop_start) {
            loop_start = (size_t)core->operand;
        } else if (kind == OPERAND_FUNCTION) {
            count(&calls[core->operand], may_repeat || core->opcode != GVM_OP_CALL_FUNCTION);
        } else if (core->opcode == GVM_OP_STORE_GLOBAL) {
            count(&stores[core->operand], may_repeat);
        }
    }
}

// Top levels are the first function and those that it calls once.
void folding_choose(Arena *scratch, Program *program) {
    const Module *module = program->module;
    uint8_t *calls = arena_allocate(scratch, module->functions.count, sizeof *calls);
    uint8_t *stores = arena_allocate(scratch, module->globals.count, sizeof *stores);
    for (size_t i = 0; i < module->functions.count; i++) {
        count_uses(&module->functions.items[i], i > 0 && calls[i] != ONCE, calls, stores);
    }
    for (size_t i = 0; i < module->globals.count; i++) {
        if (stores[i] == ONCE) {
            box_watch(value_box(program->globals[i]), (uint32_t)i);
        }
    }
}

bool folding_install(Code *code) {
    Program *program = code->program;
    for (Instruction *pc = code->entry; pc < code->entry + code->length; pc++) {
        const bool has_constant =
            (pc->flags & WITH_CONSTANT) || pc->op == OP_MOVE_K || pc->op == OP_RETURN_K;
        if (!has_constant || !value_has_tag(pc->constant, TAG_BOX)) {
            continue;
        }
        const Box *box = value_box(pc->constant);
        FoldedUse *use = arena_allocate(&program->module->arena, 1, sizeof *use);
        if (!use) {
            return false;
        }
        FoldedUse **uses = &program->folded_uses[box_watch_number(box)];
        *use = (FoldedUse){*uses, pc};
        *uses = use;
        pc->constant = box->value;
        pc->is_folded = true;
    }
    return true;
}

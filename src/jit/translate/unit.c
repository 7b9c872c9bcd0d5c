// Translates one unit, as many times as its loops take to settle.
#include "jit/translate/translator.h"

enum {
    MAX_UNIT_LENGTH = 1500,
    MAX_PASSES = 24
};

const Analysis *analysis_of(Translator *t, const Code *code) {
    for (size_t i = 0; i < t->analyses.count; i++) {
        if (t->analyses.items[i]->code == code) {
            return t->analyses.items[i];
        }
    }
    const Analysis *analysis = analyse(t->arena, code);
    if (analysis) {
        VECTOR_PUSH(&t->arena->allocator, &t->analyses, analysis);
    }
    return analysis;
}

static void begin_pass(Translator *t, const Code *code, const char *name) {
    Ir *ir = t->ir;
    ir->function = LLVMAddFunction(ir->module, name, ir->machine);
    ir_add_attribute(ir, ir->function, "nounwind");
    t->base = LLVMGetParam(ir->function, 0);
    t->state.ticks = LLVMGetParam(ir->function, 1);
    t->state.count = t->extent = code->frame_size;
    memset(t->state.slots, 0, TRANSLATOR_MAX_REGISTERS * sizeof *t->state.slots);
    t->must_repeat = t->makes_calls = false;
    t->translated = 0;
    t->departure = (Departure){0};
    t->left = NULL;
    t->reachable = true;
    checkpoint_drop(t);
}

// One test at the start covers every frame that the unit may make, so it comes last.
static void check_stack(Translator *t, Activation *activation, Block start, Block body) {
    const Ir *ir = t->ir;
    ir_enter(ir, start);
    Ref limit =
        ir_load(ir, ir->pointer, ir_address(ir, &t->services->bounds->frames), 0, REGION_VM);
    Block cramped = ir_block(ir);
    ir_continue_if(
        ir, ir_compare(ir, LLVMIntULE, ir_offset(ir, t->base, t->extent * sizeof(Value)), limit),
        cramped);
    if (t->makes_calls) {
        // This also covers a tail call that LLVM did not turn into a jump.
        Ref floor =
            ir_load(ir, ir->pointer, ir_address(ir, &t->services->bounds->c_stack), 0, REGION_VM);
        Ref position = ir_intrinsic(ir, "llvm.stacksave", NULL, 0, NULL, 0);
        ir_continue_if(ir, ir_compare(ir, LLVMIntUGT, position, floor), cramped);
    }
    ir_jump(ir, body);

    ir_enter(ir, cramped);
    t->activation = activation;
    t->state.count = 0;
    leave(t, t->unit->start, EXIT_PLANNED);
}

// A branch that cannot be taken leaves a block without an end.
static void seal_blocks(const Ir *ir) {
    for (Block block = LLVMGetFirstBasicBlock(ir->function); block;
         block = LLVMGetNextBasicBlock(block)) {
        if (!LLVMGetBasicBlockTerminator(block)) {
            ir_enter(ir, block);
            LLVMBuildUnreachable(ir->builder);
        }
    }
}

static void translate_once(Translator *t, Activation *activation, const char *name) {
    begin_pass(t, activation->analysis->code, name);
    ir_enter(t->ir, ir_block(t->ir));
    t->activation = activation;
    if (activation->first == 0) {
        // The caller took the tick for this call.
        check_ticks(t, t->unit->start);
    }
    Block start = ir_here(t->ir);
    Block body = ir_block(t->ir);
    Ref ticks = t->state.ticks;
    ir_enter(t->ir, body);
    translate_activation(t, activation);
    t->state.ticks = ticks;
    check_stack(t, activation, start, body);
    seal_blocks(t->ir);
}

bool translate_unit(Translator *t, const char *name) {
    Unit *unit = t->unit;
    const Code *code = code_of(unit->start);
    Activation activation = {.analysis = analysis_of(t, code), .first = unit->start->index};
    if (!activation.analysis) {
        return false;
    }
    activation.end =
        activation.first == 0 ? code->length : activation.analysis->loop_end[activation.first];
    if (activation.end - activation.first > MAX_UNIT_LENGTH) {
        return false;
    }
    t->state.slots = arena_allocate(t->arena, TRANSLATOR_MAX_REGISTERS, sizeof *t->state.slots);
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        unit->is_provisional = false;
        translate_once(t, &activation, name);
        if (!t->must_repeat) {
            unit->new_extent = (uint32_t)t->extent;
            return true;
        }
        // It may call itself.
        LLVMReplaceAllUsesWith(t->ir->function, LLVMGetUndef(LLVMTypeOf(t->ir->function)));
        LLVMDeleteFunction(t->ir->function);
    }
    return false;
}

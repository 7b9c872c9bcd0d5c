#include "languages/gvm/emitter.h"

#include "languages/gvm/runtime/runtime.h"

enum {
    STEP_LITERAL_LIMIT = 60
};

typedef struct Fallback {
    gvm_opcode opcode;
    GscEdition editions;
    const char *native;
} Fallback;

static const Fallback FALLBACKS[] = {{GVM_OP_IADD, GSC_CURRENT, "gvm.add"},
                                     {GVM_OP_AND, GSC_CURRENT, "gvm.and"},
                                     {GVM_OP_OR, GSC_CURRENT, "gvm.or"},
                                     {GVM_OP_JUMP_IF_TRUE, GSC_CURRENT, "gvm.truth"},
                                     {GVM_OP_JUMP_IF_FALSE, GSC_CURRENT, "gvm.truth"},
                                     {GVM_OP_GET_FIELD, GSC_CURRENT, "gvm.get"},
                                     {GVM_OP_GET_ELEMENT, GSC_CURRENT, "gvm.get"},
                                     {GVM_OP_SET_FIELD, GSC_CURRENT, "gvm.put"},
                                     {GVM_OP_SET_ELEMENT, GSC_CURRENT, "gvm.put"},
                                     {GVM_OP_IADD, GSC_CLASSIC, "gvm.classic_add"},
                                     {GVM_OP_GET_FIELD, GSC_CLASSIC, "gvm.classic_get"},
                                     {GVM_OP_GET_ELEMENT, GSC_CLASSIC, "gvm.classic_get"},
                                     {GVM_OP_SET_FIELD, GSC_CLASSIC, "gvm.classic_put"},
                                     {GVM_OP_SET_ELEMENT, GSC_CLASSIC, "gvm.classic_put"}};

// The instructions that are one core instruction each.
static const gvm_opcode OPERATIONS[GSC_OPCODE_COUNT] = {
    [GSC_ADD] = GVM_OP_IADD,      [GSC_SUB] = GVM_OP_ISUB,  [GSC_MULT] = GVM_OP_IMUL,
    [GSC_DIV] = GVM_OP_IDIV,      [GSC_MOD] = GVM_OP_IMOD,  [GSC_AND] = GVM_OP_AND,
    [GSC_OR] = GVM_OP_OR,         [GSC_NOT] = GVM_OP_NOT,   [GSC_EQL] = GVM_OP_EQ,
    [GSC_GT] = GVM_OP_IGT,        [GSC_LT] = GVM_OP_ILT,    [GSC_THROW] = GVM_OP_THROW,
    [GSC_RETURN] = GVM_OP_RETURN, [GSC_HALT] = GVM_OP_HALT, [GSC_BREAKPOINT] = GVM_OP_BREAKPOINT};

// ---- The module -----------------------------------------------------------------------------

static bool has_debug(const GscProgram *program) {
    for (size_t i = 0; i < program->functions.count; i++) {
        const GscFunction *function = &program->functions.items[i];
        for (size_t j = 0; j < function->code.count; j++) {
            if (function->code.items[j].form->action == GSC_DEBUG) {
                return true;
            }
        }
    }
    return false;
}

static void set_fallbacks(gvm_builder *builder, const GscProgram *program) {
    for (size_t i = 0; i < COUNT_OF(FALLBACKS); i++) {
        if (FALLBACKS[i].editions & program->edition) {
            gvm_set_fallback(builder, FALLBACKS[i].opcode, FALLBACKS[i].native);
        }
    }
    if (program->edition == GSC_CURRENT) {
        gvm_set_fallback(builder, GVM_OP_THROW,
                         has_debug(program) ? "gvm.located_exception" : "gvm.exception");
    }
}

static void declare_functions(const GscEmitter *emitter) {
    Arena *arena = emitter->compilation->arena;
    // Only assembly is sure to give each function a name of its own.
    const unsigned exported = emitter->compilation->source->line_starts ? GVM_EXPORTED : 0;
    gvm_add_function(emitter->builder, &(gvm_signature){.name = "start-up", .flags = GVM_HIDDEN});
    for (size_t i = 0; i < emitter->program->functions.count; i++) {
        const GscFunction *function = &emitter->program->functions.items[i];
        const char *name = function->name.length > 0
                               ? arena_copy(arena, function->name.bytes, function->name.length)
                               : arena_format(arena, "function%zu", i);
        gvm_add_function(emitter->builder, &(gvm_signature){.name = name,
                                                            .parameters = function->parameters,
                                                            .flags = GVM_RECEIVER | exported});
    }
}

GscEmitter gsc_emitter_new(Compilation *compilation, const GscProgram *program,
                           gvm_builder *builder) {
    Arena *arena = compilation->arena;
    GscEmitter emitter = {.compilation = compilation,
                          .program = program,
                          .builder = builder,
                          .positions = gsc_positions_new(compilation, program, builder),
                          .strings =
                              arena_allocate(arena, program->strings.count, sizeof(gvm_index))};
    if (compilation->stepping) {
        emitter.listing = gsc_listing_new(arena, program, STEP_LITERAL_LIMIT);
    }
    set_fallbacks(builder, program);
    declare_functions(&emitter);
    return emitter;
}

void gsc_emit_start(GscEmitter *emitter, uint32_t side_depth) {
    gvm_builder *builder = emitter->builder;
    gvm_select_function(builder, 0);
    if (side_depth > 0) {
        gvm_emit_int(builder, side_depth);
        gvm_emit(builder, GVM_OP_SIDE_RESIZE);
    }
    gvm_emit_with(builder, GVM_OP_NEW_OBJECT, 0);
    gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, GSC_FIRST_FUNCTION);
    gvm_emit(builder, GVM_OP_RETURN);
}

// ---- Functions and labels -------------------------------------------------------------------

void gsc_begin_function(GscEmitter *emitter, size_t number, size_t locals) {
    Arena *arena = emitter->compilation->arena;
    const GscFunction *function = &emitter->program->functions.items[number];
    emitter->function = function;
    emitter->labels = arena_allocate(arena, function->code.count, sizeof(gvm_index));
    emitter->catchers = arena_allocate(arena, function->code.count, sizeof(gvm_index));
    emitter->handler = GSC_NOWHERE;
    gvm_select_function(emitter->builder, (gvm_index)number + GSC_FIRST_FUNCTION);
    for (size_t i = 0; i < locals; i++) {
        gvm_add_local(emitter->builder);
    }
    gsc_positions_begin(&emitter->positions, function);
    if (emitter->compilation->stepping) {
        gsc_listing_select(&emitter->listing, number);
    }
}

static gvm_index find_label(GscEmitter *emitter, gvm_index *labels, uint32_t position) {
    if (labels[position] == 0) {
        labels[position] = gvm_add_label(emitter->builder) + 1;
    }
    return labels[position] - 1;
}

// The core rows never overlap: each covers one run of instructions that share a handler.
static void switch_handler(GscEmitter *emitter, uint32_t handler) {
    if (handler == emitter->handler) {
        return;
    }
    const gvm_index here = gvm_add_label(emitter->builder);
    gvm_place_label(emitter->builder, here);
    if (emitter->handler != GSC_NOWHERE) {
        gvm_add_handler(emitter->builder, emitter->run_start, here,
                        find_label(emitter, emitter->catchers, emitter->handler));
    }
    emitter->handler = handler;
    emitter->run_start = here;
}

void gsc_begin_instruction(GscEmitter *emitter, uint32_t position) {
    const GscInstruction *instruction = &emitter->function->code.items[position];
    switch_handler(emitter, instruction->handler);
    if (instruction->is_target) {
        gvm_place_label(emitter->builder, find_label(emitter, emitter->labels, position));
    }
    gsc_positions_set(&emitter->positions, position);
}

void gsc_emit_step(GscEmitter *emitter, uint32_t position) {
    Buffer text = {.allocator = &emitter->compilation->arena->allocator};
    gsc_list_instruction(&emitter->listing, position, &text);
    gvm_mark_step(emitter->builder, text.bytes);
    gvm_emit(emitter->builder, GVM_OP_NOP);
    buffer_free(&text);
}

bool gsc_begin_catcher(GscEmitter *emitter, uint32_t position) {
    switch_handler(emitter, GSC_NOWHERE);
    if (emitter->catchers[position] == 0) {
        return false;
    }
    gvm_place_label(emitter->builder, find_label(emitter, emitter->catchers, position));
    gsc_positions_set(&emitter->positions, position);
    return true;
}

void gsc_emit_jump(GscEmitter *emitter, gvm_opcode jump, uint32_t position) {
    gvm_emit_with(emitter->builder, jump, find_label(emitter, emitter->labels, position));
}

gvm_index gsc_emit_skip(GscEmitter *emitter, gvm_opcode jump) {
    const gvm_index label = gvm_add_label(emitter->builder);
    gvm_emit_with(emitter->builder, jump, label);
    return label;
}

void gsc_name_slot(GscEmitter *emitter, size_t slot, gvm_index local) {
    const gvm_text name = emitter->function->slots.items[slot];
    gvm_name_variable(
        emitter->builder,
        &(gvm_variable){.name = arena_copy(emitter->compilation->arena, name.bytes, name.length),
                        .storage = GVM_IN_LOCAL,
                        .index = local,
                        .start = GVM_NONE,
                        .end = GVM_NONE});
}

// ---- Values ---------------------------------------------------------------------------------

void gsc_emit_throw(GscEmitter *emitter, const char *message) {
    gvm_emit_string(emitter->builder, message, text_of(message).length);
    gvm_emit(emitter->builder, GVM_OP_THROW);
}

void gsc_emit_depth_check(GscEmitter *emitter, gvm_opcode comparison) {
    gvm_emit(emitter->builder, GVM_OP_SIDE_DEPTH);
    gvm_emit(emitter->builder, comparison);
    const gvm_index enough = gsc_emit_skip(emitter, GVM_OP_JUMP_IF_TRUE);
    gsc_emit_throw(emitter, "the instruction needs more operands than its frame has");
    gvm_place_label(emitter->builder, enough);
}

gvm_index gsc_add_string(GscEmitter *emitter, const GscInstruction *instruction) {
    if (instruction->form->action == GSC_GET_NAMED) {
        return gvm_add_string(emitter->builder, instruction->name.bytes, instruction->name.length);
    }
    gvm_index *known = &emitter->strings[emitter->program->constants.items[instruction->value]];
    if (*known == 0) {
        const gvm_text text = gsc_constant(emitter->program, instruction->value);
        *known = gvm_add_string(emitter->builder, text.bytes, text.length) + 1;
    }
    return *known - 1;
}

void gsc_emit_constant(GscEmitter *emitter, const GscInstruction *instruction) {
    gvm_builder *builder = emitter->builder;
    const int32_t value = instruction->value;
    switch (instruction->type) {
    case GSC_TYPE_NUMBER:
        gvm_emit_int(builder, value);
        break;
    case GSC_TYPE_BOOLEAN:
        gvm_emit(builder, value > 0 ? GVM_OP_PUSH_TRUE : GVM_OP_PUSH_FALSE);
        break;
    case GSC_TYPE_UNDEFINED:
        gvm_emit(builder, GVM_OP_PUSH_UNDEFINED);
        break;
    case GSC_TYPE_FUNCTION:
        if (gsc_is_function(emitter->program, value)) {
            gvm_emit_with(builder, GVM_OP_PUSH_FUNCTION, value + GSC_FIRST_FUNCTION);
        } else {
            gvm_emit_int(builder, value);
            gvm_emit_native(builder, "gvm.bare_function", 1);
        }
        break;
    case GSC_TYPE_PLUGGABLE:
        gvm_emit_string(builder, instruction->name.bytes, instruction->name.length);
        gvm_emit_int(builder, value);
        gvm_emit_native(builder, "gvm.constant", 2);
        break;
    default:
        gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, gsc_add_string(emitter, instruction));
        break;
    }
}

static void emit_new(gvm_builder *builder, const GscInstruction *instruction) {
    if (instruction->type == GSC_TYPE_OBJECT) {
        gvm_emit_with(builder, GVM_OP_NEW_OBJECT, 0);
    } else if (instruction->type == GSC_TYPE_ARRAY) {
        gvm_emit_with(builder, GVM_OP_NEW_ARRAY, 0);
    } else {
        gvm_emit_string(builder, instruction->name.bytes, instruction->name.length);
        gvm_emit_native(builder, "gvm.new", 1);
    }
}

void gsc_emit_operation(GscEmitter *emitter, const GscInstruction *instruction) {
    const GscOpcode action = instruction->form->action;
    if (action == GSC_NEW) {
        emit_new(emitter->builder, instruction);
    } else if (action == GSC_LDC_D) {
        gsc_emit_constant(emitter, instruction);
    } else {
        gvm_emit(emitter->builder, OPERATIONS[action]);
    }
}

void gsc_translate(Compilation *compilation, const GscProgram *program, gvm_builder *builder) {
    GscEmitter emitter = gsc_emitter_new(compilation, program, builder);
    GscPlan plan;
    if (gsc_plan(compilation, program, &plan)) {
        gsc_translate_to_registers(&emitter, &plan);
    } else {
        gsc_translate_to_side_stack(&emitter);
    }
}

#include "languages/gvm/side_stack.h"

#include "languages/gvm/runtime/runtime.h"

enum {
    MAX_HELD = 8,
    SHOWN_SLOTS = 32
};

// ---- Calls and threads ----------------------------------------------------------------------

static void translate_invoke(GscSideTranslator *translator, int32_t count) {
    gsc_side_spill(translator);
    if (count > GSC_MAX_ARGUMENTS) {
        gsc_emit_throw(translator->emitter, "no function takes that many arguments");
        return;
    }
    gsc_side_load(translator, 1, 0);
    gsc_side_load(translator, (uint32_t)count + 1, 1);
    gsc_side_drop(translator, (uint32_t)count + 2);
    gvm_emit_with(translator->builder, GVM_OP_CALL_METHOD, count);
    translator->held = 1;
}

// Pushes the natives' counts, as gvm.count_arguments reads them, and notes which are valid.
static void emit_native_counts(const GscSideTranslator *translator,
                               bool used[GSC_MAX_ARGUMENTS + 1]) {
    const GscProgram *program = translator->emitter->program;
    Buffer table = {.allocator = &translator->emitter->compilation->arena->allocator};
    for (size_t i = 0; i < program->natives.count; i++) {
        const int32_t arguments = program->natives.items[i].count - 2;
        const bool is_valid = arguments >= 0 && arguments <= GSC_MAX_ARGUMENTS;
        buffer_add_byte(&table, is_valid);
        buffer_add_byte(&table, arguments);
        if (is_valid) {
            used[arguments] = true;
        }
    }
    const gvm_text text = buffer_text(&table);
    gvm_emit_with(translator->builder, GVM_OP_PUSH_CONSTANT,
                  gvm_add_bytes(translator->builder, text.bytes, text.length));
}

// Adds a function that takes a frame's floor and performs NATIVE on it. It has a call for each
// count of arguments, since a core call's count is fixed.
static gvm_index add_dispatcher(GscEmitter *emitter, bool wraps) {
    gvm_builder *builder = emitter->builder;
    const gvm_index dispatcher = gvm_add_function(
        builder, &(gvm_signature){.name = "native call", .parameters = 1, .flags = GVM_HIDDEN});
    GscSideTranslator translator = {
        .emitter = emitter, .builder = builder, .floor = 0, .wraps = wraps};
    const gvm_index count = gvm_add_local(builder);
    bool used[GSC_MAX_ARGUMENTS + 1] = {0};
    gsc_side_take(&translator, 1);
    emit_native_counts(&translator, used);
    gvm_emit_native(builder, "gvm.count_arguments", 2);
    gsc_side_store_local(&translator, count);
    gsc_side_load_local(&translator, count);
    gsc_side_plus(&translator, 2);
    gsc_side_require(&translator);
    for (uint32_t arguments = 0; arguments <= GSC_MAX_ARGUMENTS; arguments++) {
        if (!used[arguments]) {
            continue;
        }
        gsc_side_load_local(&translator, count);
        gvm_emit_int(builder, arguments);
        gvm_emit(builder, GVM_OP_EQ);
        const gvm_index next = gsc_emit_skip(emitter, GVM_OP_JUMP_IF_FALSE);
        gsc_side_load(&translator, 2, arguments);
        gvm_emit_native(builder, "gvm.find_native", 2);
        gsc_side_load(&translator, arguments, 0);
        gsc_side_drop(&translator, arguments + 2);
        gvm_emit_with(builder, GVM_OP_CALL, (int32_t)arguments);
        gvm_emit_native(builder, "gvm.narrow", 1);
        gvm_emit(builder, GVM_OP_RETURN);
        gvm_place_label(builder, next);
    }
    gvm_emit(builder, GVM_OP_HALT); // Not reached: the count is one of the above.
    return dispatcher;
}

// Stores the value on the core stack in slot 0 of every frame that has this frame's scope.
static void emit_scope_replacement(const GscSideTranslator *translator) {
    gvm_builder *builder = translator->builder;
    const gvm_index bases = translator->first;
    const gvm_index left = translator->second;
    gvm_emit_native(builder, "gvm.scope_holders", 0);
    gsc_side_store_local(translator, bases);
    gsc_side_load_local(translator, bases);
    gvm_emit(builder, GVM_OP_LENGTH);
    gsc_side_store_local(translator, left);

    const gvm_index again = gvm_add_label(builder);
    gvm_place_label(builder, again);
    gsc_side_load_local(translator, left);
    gsc_side_plus(translator, -1);
    gsc_side_store_local(translator, left);
    gvm_emit(builder, GVM_OP_DUP);
    gsc_side_load_local(translator, bases);
    gsc_side_load_local(translator, left);
    gvm_emit(builder, GVM_OP_GET_ELEMENT);
    gvm_emit(builder, GVM_OP_SIDE_STORE);
    gsc_side_load_local(translator, left);
    gvm_emit_int(builder, 0);
    gvm_emit(builder, GVM_OP_GT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_TRUE, again);
}

static void translate_fork(const GscSideTranslator *translator) {
    gvm_builder *builder = translator->builder;
    gsc_side_load_local(translator, GSC_BASE);
    gvm_emit(builder, GVM_OP_SIDE_LOAD);
    gvm_emit_native(builder, "gvm.twin", 1);
    gvm_emit(builder, GVM_OP_FORK);
    gvm_emit(builder, GVM_OP_DUP);
    gvm_emit(builder, GVM_OP_SIDE_PUSH);
    const gvm_index parent = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
    emit_scope_replacement(translator);
    gvm_place_label(builder, parent);
    gvm_emit(builder, GVM_OP_POP);
}

// ---- Instructions ---------------------------------------------------------------------------

static void translate_operation(GscSideTranslator *translator, const GscInstruction *instruction) {
    gsc_side_take(translator, instruction->form->pops);
    if (instruction->form->action == GSC_RETURN) {
        gsc_side_load_local(translator, GSC_BASE);
        gvm_emit(translator->builder, GVM_OP_SIDE_RESIZE);
    }
    gsc_emit_operation(translator->emitter, instruction);
    translator->held += instruction->form->pushes;
}

// The copy shares the operand's place.
static void translate_dup(GscSideTranslator *translator) {
    if (translator->held == 0 && translator->wraps) {
        gvm_emit_int(translator->builder, -1);
        gvm_emit(translator->builder, GVM_OP_SIDE_LOAD);
        gvm_emit(translator->builder, GVM_OP_SIDE_PUSH);
    } else {
        gsc_side_peek(translator);
        translator->held++;
    }
}

static void translate_instruction(GscSideTranslator *translator, uint32_t position) {
    gvm_builder *builder = translator->builder;
    const GscInstruction *instruction = &translator->emitter->function->code.items[position];
    gsc_side_require_operands(translator, instruction);
    switch (instruction->form->action) {
    case GSC_LDS:
    case GSC_LDG:
        gsc_side_translate_load(translator, instruction);
        break;
    case GSC_DUP:
        translate_dup(translator);
        break;
    case GSC_POP:
        gsc_side_take(translator, 1);
        gvm_emit(builder, GVM_OP_POP);
        break;
    case GSC_GET:
    case GSC_GET_NAMED:
    case GSC_GETDYNAMIC:
        gsc_side_translate_get(translator, instruction);
        break;
    case GSC_PUT:
        if (gsc_side_fuses(translator, instruction)) {
            gsc_side_translate_fused_put(translator, instruction - 1);
        } else {
            gsc_side_translate_put(translator);
        }
        break;
    case GSC_JMP:
        gsc_side_spill(translator);
        gsc_emit_jump(translator->emitter, GVM_OP_JUMP, (uint32_t)instruction->value);
        break;
    case GSC_CJMP:
        gsc_side_take(translator, 1);
        gsc_side_spill_below(translator, 1);
        gsc_emit_jump(translator->emitter, GVM_OP_JUMP_IF_TRUE, (uint32_t)instruction->value);
        break;
    case GSC_INVOKE:
        translate_invoke(translator, instruction->value);
        break;
    case GSC_NATIVE:
        gsc_side_spill(translator);
        gsc_side_load_local(translator, translator->floor);
        gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, translator->dispatcher);
        translator->held = 1;
        break;
    case GSC_FORK:
        gsc_side_spill(translator);
        translate_fork(translator);
        break;
    case GSC_DEBUG:
        gsc_positions_emit_debug(&translator->emitter->positions, position);
        break;
    default:
        translate_operation(translator, instruction);
        break;
    }
}

// ---- Functions ------------------------------------------------------------------------------

static void emit_prologue(const GscSideTranslator *translator) {
    gvm_builder *builder = translator->builder;
    const GscFunction *function = translator->emitter->function;
    gvm_emit(builder, GVM_OP_SIDE_DEPTH);
    for (gvm_index local = 0; local <= (gvm_index)function->parameters; local++) {
        gsc_side_load_local(translator, local);
        gvm_emit(builder, GVM_OP_SIDE_PUSH);
    }
    gsc_side_store_local(translator, GSC_BASE);
    gsc_side_load_local(translator, GSC_BASE);
    gsc_side_plus(translator, (int64_t)function->slots.count);
    gsc_side_store_local(translator, translator->floor);
    gsc_side_load_local(translator, translator->floor);
    gvm_emit(builder, GVM_OP_SIDE_RESIZE);
}

// A debugger finds variables in core locals, so before each step the slots are copied to some.
typedef struct Mirror {
    gvm_index locals[SHOWN_SLOTS];
    size_t count;
} Mirror;

static Mirror add_mirror(GscEmitter *emitter) {
    Mirror mirror = {0};
    for (; mirror.count < emitter->function->slots.count && mirror.count < SHOWN_SLOTS;
         mirror.count++) {
        mirror.locals[mirror.count] = gvm_add_local(emitter->builder);
        gsc_name_slot(emitter, mirror.count, mirror.locals[mirror.count]);
    }
    return mirror;
}

static void emit_step(const GscSideTranslator *translator, const Mirror *mirror,
                      uint32_t position) {
    for (size_t slot = 0; slot < mirror->count; slot++) {
        gsc_side_load_local(translator, GSC_BASE);
        gsc_side_plus(translator, (int64_t)slot);
        gvm_emit(translator->builder, GVM_OP_SIDE_LOAD);
        gsc_side_store_local(translator, mirror->locals[slot]);
    }
    gsc_emit_step(translator->emitter, position);
}

static void translate_function(GscEmitter *emitter, gvm_index dispatcher, bool any_wraps,
                               size_t number) {
    gvm_builder *builder = emitter->builder;
    gsc_begin_function(emitter, number, 0);
    GscSideTranslator translator = {.emitter = emitter,
                                    .builder = builder,
                                    .dispatcher = dispatcher,
                                    .wraps = gsc_side_wraps(emitter, emitter->function),
                                    .any_wraps = any_wraps};
    translator.floor = gvm_add_local(builder);
    translator.first = gvm_add_local(builder);
    translator.second = gvm_add_local(builder);
    const bool stepping = emitter->compilation->stepping;
    const Mirror mirror = stepping ? add_mirror(emitter) : (Mirror){0};
    emit_prologue(&translator);
    for (uint32_t position = 0; position < emitter->function->code.count; position++) {
        const GscInstruction *instruction = &emitter->function->code.items[position];
        if (!instruction->reachable) {
            continue;
        }
        translator.assured = instruction->is_target ? 0 : translator.assured;
        gsc_begin_instruction(emitter, position);
        if (stepping) {
            emit_step(&translator, &mirror, position);
        }
        translate_instruction(&translator, position);
        if (!gsc_falls_through(instruction->form->action)) {
            translator.held = 0;
        } else if (stepping || instruction[1].is_target || translator.held >= MAX_HELD) {
            gsc_side_spill(&translator);
        }
    }
    for (uint32_t position = 0; position < emitter->function->code.count; position++) {
        if (gsc_begin_catcher(emitter, position)) {
            gsc_side_load_local(&translator, translator.floor);
            gvm_emit(builder, GVM_OP_SIDE_RESIZE);
            gvm_emit(builder, GVM_OP_SIDE_PUSH);
            gsc_emit_jump(emitter, GVM_OP_JUMP, position);
        }
    }
}

void gsc_translate_to_side_stack(GscEmitter *emitter) {
    gsc_emit_start(emitter, 0);
    bool any_wraps = false;
    for (size_t i = 0; i < emitter->program->functions.count; i++) {
        any_wraps |= gsc_side_wraps(emitter, &emitter->program->functions.items[i]);
    }
    const gvm_index dispatcher = add_dispatcher(emitter, any_wraps);
    for (size_t i = 0; i < emitter->program->functions.count; i++) {
        translate_function(emitter, dispatcher, any_wraps, i);
    }
}

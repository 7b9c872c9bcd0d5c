// Moves values between a frame's core stack and the side stack: see translator.h.
#include "languages/glvm/translator.h"

void glvm_spill(GlvmTranslator *translator) {
    gvm_builder *builder = translator->builder;
    if (translator->held == 0) {
        return;
    }
    // The lowest must go first, so all but the top are copied out and dropped afterwards.
    for (uint32_t above = translator->held - 1; above > 0; above--) {
        gvm_emit_with(builder, GVM_OP_PICK, (int32_t)above);
        gvm_emit(builder, GVM_OP_SIDE_PUSH);
    }
    gvm_emit(builder, GVM_OP_SIDE_PUSH);
    for (uint32_t i = 1; i < translator->held; i++) {
        gvm_emit(builder, GVM_OP_POP);
    }
    translator->held = 0;
}

static gvm_index temporary(GlvmTranslator *translator, uint32_t number) {
    while (translator->temporaries.count <= number) {
        gvm_index local = gvm_add_local(translator->builder);
        VECTOR_PUSH(&translator->flow.arena->allocator, &translator->temporaries, local);
    }
    return translator->temporaries.items[number];
}

void glvm_hold(GlvmTranslator *translator, uint32_t count) {
    gvm_builder *builder = translator->builder;
    if (translator->held >= count) {
        return;
    }
    // The values come top first, so all but the lowest wait in locals.
    for (uint32_t i = 0; i < count; i++) {
        if (i >= translator->held) {
            gvm_emit(builder, GVM_OP_SIDE_POP);
        }
        if (i + 1 < count) {
            gvm_emit_with(builder, GVM_OP_STORE_LOCAL, temporary(translator, i));
        }
    }
    for (uint32_t i = count - 1; i > 0; i--) {
        gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, temporary(translator, i - 1));
    }
    translator->held = count;
}

// Emits the function that glvm_gather() calls.
static gvm_index add_gather(gvm_builder *builder) {
    gvm_signature signature = {.name = "<gather>", .parameters = 1, .flags = GVM_HIDDEN};
    gvm_index function = gvm_add_function(builder, &signature);
    gvm_index count = 0;
    gvm_index reversed = gvm_add_local(builder);
    gvm_index again = gvm_add_label(builder);
    gvm_index done = gvm_add_label(builder);
    gvm_emit_with(builder, GVM_OP_NEW_ARRAY, 0);
    gvm_emit_with(builder, GVM_OP_STORE_LOCAL, reversed);

    gvm_place_label(builder, again);
    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, reversed);
    gvm_emit(builder, GVM_OP_LENGTH);
    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, count);
    gvm_emit(builder, GVM_OP_LT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, done);
    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, reversed);
    gvm_emit(builder, GVM_OP_SIDE_POP);
    gvm_emit(builder, GVM_OP_APPEND);
    gvm_emit_with(builder, GVM_OP_JUMP, again);

    gvm_place_label(builder, done);
    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, reversed);
    gvm_emit_native(builder, "glvm.reverse", 1);
    gvm_emit(builder, GVM_OP_RETURN);
    return function;
}

void glvm_gather(GlvmTranslator *translator) {
    if (translator->gather == 0) {
        translator->gather = add_gather(translator->builder);
        gvm_select_function(translator->builder, translator->function.index);
    }
    gvm_emit_with(translator->builder, GVM_OP_CALL_FUNCTION, translator->gather);
}

void glvm_gather_all(GlvmTranslator *translator) {
    if (translator->function.form == GLVM_REGULAR) {
        gvm_emit_with(translator->builder, GVM_OP_NEW_ARRAY, (int32_t)translator->held);
    } else {
        glvm_spill(translator);
        gvm_emit(translator->builder, GVM_OP_SIDE_DEPTH);
        glvm_gather(translator);
    }
}

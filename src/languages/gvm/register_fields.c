// Translates the reads and writes of fields, elements and scopes in a planned program.
#include "languages/gvm/registers.h"

bool gsc_is_constant_string(const GscTranslator *translator, size_t distance, gvm_text *text) {
    const GscOperand *operand = gsc_window_at(translator->window, distance);
    if (operand->where != GSC_IN_CONSTANT) {
        return false;
    }
    if (operand->constant->form->action == GSC_GET_NAMED) {
        *text = operand->constant->name;
        return true;
    }
    if (operand->constant->type == GSC_TYPE_STRING) {
        *text = gsc_constant(translator->emitter->program, operand->constant->value);
        return true;
    }
    return false;
}

// The top operand as a core constant, if it is a name that inline caches can serve; or GVM_NONE.
static gvm_index find_field_name(const GscTranslator *translator) {
    gvm_text name;
    if (!gsc_is_constant_string(translator, 0, &name)) {
        return GVM_NONE;
    }
    const bool is_classic = translator->emitter->program->edition == GSC_CLASSIC;
    if (translator->instruction->form->action != GSC_GETDYNAMIC &&
        (text_is(name, "ref") || (text_is(name, "fields") && !is_classic))) {
        return GVM_NONE;
    }
    return gsc_add_string(translator->emitter, gsc_window_at(translator->window, 0)->constant);
}

// With a container on the core stack and the top operand as its key, emits a read.
static void emit_read(GscTranslator *translator, gvm_index name, gvm_opcode by_key) {
    if (name != GVM_NONE) {
        gvm_emit_with(translator->builder, GVM_OP_GET_FIELD, name);
    } else {
        gsc_window_load(translator->window, 0, GSC_VALUE);
        gvm_emit(translator->builder, by_key);
    }
}

// Likewise, a write of the operand at `distance`.
static void emit_write(GscTranslator *translator, gvm_index name, gvm_opcode by_key,
                       size_t distance) {
    if (name != GVM_NONE) {
        gsc_window_load(translator->window, distance, GSC_VALUE);
        gvm_emit_with(translator->builder, GVM_OP_SET_FIELD, name);
    } else {
        gsc_window_load(translator->window, 0, GSC_VALUE);
        gsc_window_load(translator->window, distance, GSC_VALUE);
        gvm_emit(translator->builder, by_key);
    }
}

void gsc_translate_get(GscTranslator *translator) {
    GscWindow *window = translator->window;
    const gvm_index name = find_field_name(translator);
    if (translator->step[1].fused) {
        gsc_window_settle(window);
        gsc_window_load(window, 1, GSC_VALUE);
        emit_read(translator, name, GVM_OP_GET_ELEMENT); // For its errors.
        gvm_emit(translator->builder, GVM_OP_POP);
        gsc_window_load(window, 1, GSC_VALUE);
        emit_write(translator, name, GVM_OP_SET_ELEMENT, 2);
        gsc_window_drop(window, 2);
        return;
    }
    if (gsc_result_wants_place(translator)) {
        gsc_window_settle(window);
        gsc_window_load(window, 1, GSC_VALUE);
        gsc_window_store(window, 1, GSC_CONTAINER);
        gsc_window_load(window, 0, GSC_VALUE);
        gsc_window_store(window, 1, GSC_KEY);
    }
    if (name != GVM_NONE) {
        gsc_window_drop(window, 1);
        gsc_window_take(window, 1);
        gvm_emit_with(translator->builder, GVM_OP_GET_FIELD, name);
    } else {
        gsc_window_take(window, 2);
        gvm_emit(translator->builder, GVM_OP_GET_ELEMENT);
    }
    gsc_window_push_result(window);
}

void gsc_translate_get_dynamic(GscTranslator *translator) {
    GscWindow *window = translator->window;
    gvm_builder *builder = translator->builder;
    const gvm_index name = find_field_name(translator);
    gsc_window_settle(window);
    gsc_window_load(window, 0, GSC_VALUE);
    gvm_emit(builder, GVM_OP_FIND_SCOPE);
    if (translator->step[1].fused) {
        emit_write(translator, name, GVM_OP_SET_INDEX, 1);
        gsc_window_drop(window, 1);
        return;
    }
    if (gsc_result_wants_place(translator)) {
        gvm_emit(builder, GVM_OP_DUP);
        gsc_window_store(window, 0, GSC_CONTAINER);
        gsc_window_load(window, 0, GSC_VALUE);
        gvm_emit_with(builder, GVM_OP_NEW_ARRAY, 1); // Marks a variable's name: see gsc_put().
        gsc_window_store(window, 0, GSC_KEY);
    }
    emit_read(translator, name, GVM_OP_GET_INDEX);
    gsc_window_drop(window, 1);
    gsc_window_push_result(window);
}

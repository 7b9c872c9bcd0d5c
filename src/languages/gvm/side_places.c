// Translates the instructions that read a place, and the PUT that writes one.
#include "languages/gvm/side_stack.h"

#include <gvm/value.h>

enum {
    LOOKAHEAD = 16 // Instructions searched for proof that a place will not be used.
};

bool gsc_side_wraps(const GscEmitter *emitter, const GscFunction *function) {
    for (size_t i = 0; i < function->code.count; i++) {
        const GscInstruction *instruction = &function->code.items[i];
        if (instruction->reachable && instruction->form->action == GSC_PUT &&
            !gsc_side_is_fused(emitter, function, instruction)) {
            return true;
        }
    }
    return false;
}

// Whether the instruction's result might become the target of a PUT.
static bool may_be_target(const GscInstruction *instruction) {
    uint32_t distance = 0;
    for (const GscInstruction *next = instruction + 1; next <= instruction + LOOKAHEAD; next++) {
        const GscOpcode action = next->form->action;
        if (gsc_side_count_pops(next) > distance) {
            return action == GSC_PUT || action == GSC_DUP;
        }
        if (!gsc_falls_through(action) || action == GSC_CJMP || action == GSC_NATIVE) {
            break;
        }
        distance = distance - gsc_side_count_pops(next) + next->form->pushes;
    }
    return true;
}

// Pushes the value on the core stack, whose container and key are in the two spare locals.
static void push_with_place(GscSideTranslator *translator, const GscInstruction *instruction) {
    if (gsc_side_fuses(translator, instruction + 1)) {
        gvm_emit(translator->builder, GVM_OP_POP);
        return;
    }
    if (!translator->wraps || !may_be_target(instruction)) {
        translator->held++;
        return;
    }
    gsc_side_load_local(translator, translator->first);
    gsc_side_load_local(translator, translator->second);
    if (instruction->form->action == GSC_GETDYNAMIC) {
        gvm_emit_with(translator->builder, GVM_OP_NEW_ARRAY, 1); // See gsc_put().
    }
    gvm_emit_native(translator->builder, "gvm.with_place", 3);
    gsc_side_spill_below(translator, 1);
    gvm_emit(translator->builder, GVM_OP_SIDE_PUSH);
}

// A slot of the frame, which is always there and is never wrapped.
static bool loads_own_slot(const GscSideTranslator *translator, const GscInstruction *load) {
    return load->form->action == GSC_LDS && load->value >= 0 &&
           (size_t)load->value < translator->emitter->function->slots.count;
}

// Throws unless the position in the first spare local is on the stack.
static void emit_position_check(const GscSideTranslator *translator, const GscInstruction *load) {
    gvm_builder *builder = translator->builder;
    gsc_side_load_local(translator, translator->first);
    if (load->value >= 0) {
        gvm_emit(builder, GVM_OP_SIDE_DEPTH);
    } else {
        gvm_emit_int(builder, 0);
    }
    gvm_emit(builder, load->value >= 0 ? GVM_OP_LT : GVM_OP_GE);
    const gvm_index inside = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_TRUE);
    gsc_side_load_local(translator, translator->first);
    gvm_emit(builder, GVM_OP_SIDE_DEPTH);
    gvm_emit_native(builder, "gvm.check_position", 2);
    gvm_emit(builder, GVM_OP_POP);
    gvm_place_label(builder, inside);
}

void gsc_side_translate_load(GscSideTranslator *translator, const GscInstruction *load) {
    gvm_builder *builder = translator->builder;
    const bool is_slot = loads_own_slot(translator, load);
    if (!is_slot) {
        gsc_side_spill(translator);
    }
    if (load->value >= 0 && load->form->action == GSC_LDS) {
        gsc_side_load_local(translator, GSC_BASE);
        gsc_side_plus(translator, load->value);
    } else if (load->value >= 0) {
        gvm_emit_int(builder, load->value);
    } else {
        gvm_emit(builder, GVM_OP_SIDE_DEPTH);
        gsc_side_plus(translator, (int64_t)load->value - 1);
    }
    gsc_side_store_local(translator, translator->first);
    if (!is_slot) {
        emit_position_check(translator, load);
    }
    if (!gsc_side_fuses(translator, load + 1)) {
        gsc_side_load_local(translator, translator->first);
        gvm_emit(builder, GVM_OP_SIDE_LOAD);
        gsc_side_unwrap(translator, !is_slot && translator->any_wraps);
        push_with_place(translator, load);
    }
}

// Puts the scope of the name in the second spare local in the first. It is usually `this`.
static void emit_scope_search(const GscSideTranslator *translator) {
    gvm_builder *builder = translator->builder;
    const gvm_index search = gvm_add_label(builder);
    gsc_side_load_local(translator, GSC_BASE);
    gvm_emit(builder, GVM_OP_SIDE_LOAD);
    gsc_side_store_local(translator, translator->first);
    gsc_side_load_local(translator, translator->first);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_OBJECT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, search);
    gsc_side_load_local(translator, translator->second);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_STRING);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, search);
    gsc_side_load_local(translator, translator->first);
    gsc_side_load_local(translator, translator->second);
    gvm_emit(builder, GVM_OP_GET_INDEX);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_UNDEFINED);
    const gvm_index found = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
    gvm_place_label(builder, search);
    gsc_side_load_local(translator, translator->second);
    gvm_emit_native(builder, "gvm.find_scope", 1);
    gsc_side_store_local(translator, translator->first);
    gvm_place_label(builder, found);
}

void gsc_side_translate_get(GscSideTranslator *translator, const GscInstruction *get) {
    const bool is_dynamic = get->form->action == GSC_GETDYNAMIC;
    gsc_side_take(translator, get->form->pops);
    if (get->form->action == GSC_GET_NAMED) {
        gsc_emit_constant(translator->emitter, get);
    }
    gsc_side_store_local(translator, translator->second);
    if (is_dynamic) {
        emit_scope_search(translator);
    } else {
        gsc_side_store_local(translator, translator->first);
    }
    gsc_side_load_local(translator, translator->first);
    gsc_side_load_local(translator, translator->second);
    gvm_emit(translator->builder, is_dynamic ? GVM_OP_GET_INDEX : GVM_OP_GET_ELEMENT);
    push_with_place(translator, get);
}

// Stores the top operand's value at the position in the first spare local.
static void emit_store_at(const GscSideTranslator *translator, bool may_be_wrapped) {
    if (may_be_wrapped) {
        gsc_side_load_local(translator, translator->first);
        gvm_emit(translator->builder, GVM_OP_SIDE_LOAD);
        gsc_side_load(translator, 1, 0);
        gvm_emit_native(translator->builder, "gvm.with_value", 2);
    } else {
        gsc_side_peek(translator);
    }
    gsc_side_load_local(translator, translator->first);
    gvm_emit(translator->builder, GVM_OP_SIDE_STORE);
}

void gsc_side_translate_fused_put(const GscSideTranslator *translator, const GscInstruction *read) {
    const GscOpcode action = read->form->action;
    if (action == GSC_LDS || action == GSC_LDG) {
        emit_store_at(translator, !loads_own_slot(translator, read) && translator->any_wraps);
        return;
    }
    gsc_side_load_local(translator, translator->first);
    gsc_side_load_local(translator, translator->second);
    if (translator->held > 0) {
        gvm_emit_with(translator->builder, GVM_OP_PICK, 2);
    } else {
        gsc_side_load(translator, 1, 0);
    }
    gvm_emit(translator->builder, action == GSC_GETDYNAMIC ? GVM_OP_SET_INDEX : GVM_OP_SET_ELEMENT);
}

void gsc_side_translate_put(GscSideTranslator *translator) {
    gvm_builder *builder = translator->builder;
    const bool is_classic = translator->emitter->program->edition == GSC_CLASSIC;
    gsc_side_spill(translator);
    gvm_emit(builder, GVM_OP_SIDE_POP);
    gsc_side_load(translator, 1, 0);
    gvm_emit_native(builder, is_classic ? "gvm.classic_put_at" : "gvm.put_at", 2);
    gsc_side_store_local(translator, translator->first);
    gsc_side_load_local(translator, translator->first);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_INT);
    const gvm_index done = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
    emit_store_at(translator, true);
    gvm_place_label(builder, done);
}

// Moves operands between the core stack and the side stack, and checks that they are there.
#include "languages/gvm/side_stack.h"

#include <gvm/value.h>

void gsc_side_load_local(const GscSideTranslator *translator, gvm_index local) {
    gvm_emit_with(translator->builder, GVM_OP_LOAD_LOCAL, local);
}

void gsc_side_store_local(const GscSideTranslator *translator, gvm_index local) {
    gvm_emit_with(translator->builder, GVM_OP_STORE_LOCAL, local);
}

void gsc_side_plus(const GscSideTranslator *translator, int64_t addend) {
    gvm_emit_int(translator->builder, addend);
    gvm_emit(translator->builder, GVM_OP_ADD);
}

void gsc_side_unwrap(const GscSideTranslator *translator, bool may_be_wrapped) {
    if (may_be_wrapped) {
        gvm_emit(translator->builder, GVM_OP_DUP);
        gvm_emit_with(translator->builder, GVM_OP_IS_KIND, GVM_FOREIGN);
        const gvm_index plain = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
        gvm_emit_native(translator->builder, "gvm.value_of", 1);
        gvm_place_label(translator->builder, plain);
    }
}

void gsc_side_load(const GscSideTranslator *translator, uint32_t count, uint32_t distance) {
    for (; count > 0; count--) {
        gvm_emit_int(translator->builder, -(int64_t)(distance + count));
        gvm_emit(translator->builder, GVM_OP_SIDE_LOAD);
        gsc_side_unwrap(translator, translator->wraps);
    }
}

void gsc_side_drop(const GscSideTranslator *translator, uint32_t count) {
    if (count > 0) {
        gvm_emit(translator->builder, GVM_OP_SIDE_DEPTH);
        gsc_side_plus(translator, -(int64_t)count);
        gvm_emit(translator->builder, GVM_OP_SIDE_RESIZE);
    }
}

void gsc_side_spill_below(GscSideTranslator *translator, uint32_t kept) {
    gvm_builder *builder = translator->builder;
    // The lowest must go first, so the values are copied out and dropped afterwards.
    for (uint32_t left = translator->held; left > 0; left--) {
        gvm_emit_with(builder, GVM_OP_PICK, (int32_t)(left - 1 + kept));
        gvm_emit(builder, GVM_OP_SIDE_PUSH);
    }
    for (; translator->held > 0; translator->held--) {
        if (kept > 0) {
            gvm_emit(builder, GVM_OP_SWAP);
        }
        gvm_emit(builder, GVM_OP_POP);
    }
}

void gsc_side_spill(GscSideTranslator *translator) {
    gsc_side_spill_below(translator, 0);
}

void gsc_side_take(GscSideTranslator *translator, uint32_t count) {
    for (; translator->held < count; translator->held++) {
        gvm_emit(translator->builder, GVM_OP_SIDE_POP);
        gsc_side_unwrap(translator, translator->wraps);
        if (translator->held > 0) {
            gvm_emit(translator->builder, GVM_OP_SWAP);
        }
    }
    translator->held -= count;
}

void gsc_side_peek(const GscSideTranslator *translator) {
    if (translator->held > 0) {
        gvm_emit(translator->builder, GVM_OP_DUP);
    } else {
        gsc_side_load(translator, 1, 0);
    }
}

void gsc_side_require(const GscSideTranslator *translator) {
    gsc_side_load_local(translator, translator->floor);
    gvm_emit(translator->builder, GVM_OP_ADD);
    gsc_emit_depth_check(translator->emitter, GVM_OP_LE);
}

bool gsc_side_is_fused(const GscEmitter *emitter, const GscFunction *function,
                       const GscInstruction *put) {
    if (put->form->action != GSC_PUT || put == function->code.items || put->is_target ||
        emitter->compilation->stepping) {
        return false;
    }
    const GscOpcode action = put[-1].form->action;
    return action == GSC_LDS || action == GSC_LDG || action == GSC_GET || action == GSC_GET_NAMED ||
           action == GSC_GETDYNAMIC;
}

bool gsc_side_fuses(const GscSideTranslator *translator, const GscInstruction *put) {
    return gsc_side_is_fused(translator->emitter, translator->emitter->function, put);
}

uint32_t gsc_side_count_pops(const GscInstruction *instruction) {
    const bool has_arguments = instruction->form->action == GSC_INVOKE;
    return instruction->form->pops + (has_arguments ? (uint32_t)instruction->value : 0);
}

void gsc_side_require_operands(GscSideTranslator *translator, const GscInstruction *instruction) {
    const uint32_t pops = gsc_side_count_pops(instruction);
    if (pops > translator->assured) {
        gvm_emit_int(translator->builder,
                     pops - translator->held - gsc_side_fuses(translator, instruction));
        gsc_side_require(translator);
    }
    const bool is_known = pops <= translator->assured && instruction->form->action != GSC_NATIVE;
    translator->assured = (is_known ? translator->assured - pops : 0) + instruction->form->pushes;
}

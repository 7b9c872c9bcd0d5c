// What the two files of the translator to registers share.
#ifndef GVM_LANGUAGES_GVM_REGISTERS_H
#define GVM_LANGUAGES_GVM_REGISTERS_H

#include "languages/gvm/window.h"

typedef struct GscTranslator {
    GscEmitter *emitter;
    gvm_builder *builder;
    const GscPlan *plan;
    const GscFunctionPlan *function;
    GscWindow *window;
    gvm_index floor; // The local with the depth of the side stack at the entry; or GVM_NONE.

    // The instruction at hand. Those before and after it are beside it in memory.
    uint32_t position;
    const GscInstruction *instruction;
    const GscStep *step;
} GscTranslator;

static inline bool gsc_result_wants_place(const GscTranslator *translator) {
    return gsc_wants_place(translator->step->after, 0);
}

bool gsc_is_constant_string(const GscTranslator *translator, size_t distance, gvm_text *text);

// GET, together with a PUT that is fused to it.
void gsc_translate_get(GscTranslator *translator);

// GETDYNAMIC, together with a PUT that is fused to it.
void gsc_translate_get_dynamic(GscTranslator *translator);

#endif

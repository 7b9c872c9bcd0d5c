// The state that the translator's files share.
//
// Invariant: glVM's one stack is the side stack, followed by the operands that each frame *holds*
// on its core stack, outermost frame first. Regular code holds all of its operands and never
// touches the side stack. Other code holds values only from one label, jump or call to the next.
#ifndef GVM_LANGUAGES_GLVM_TRANSLATOR_H
#define GVM_LANGUAGES_GLVM_TRANSLATOR_H

#include "languages/glvm/flow.h"
#include "languages/glvm/translate.h"

// A routine has up to two core functions. A regular one needs the general form too when a caller
// may have fewer values than it takes, since only running it shows whether, and where, that fails.
typedef enum GlvmForm {
    GLVM_GENERAL,
    GLVM_REGULAR,
    GLVM_FORM_COUNT
} GlvmForm;

typedef struct GlvmFunction {
    const GlvmRoutine *routine;
    GlvmForm form;
    gvm_index index;
} GlvmFunction;

typedef struct GlvmTranslator {
    GlvmFlow flow;
    GlvmOptions options;
    gvm_builder *builder;
    VECTOR(GlvmFunction) functions;        // Those asked for so far.
    gvm_index (*indices)[GLVM_FORM_COUNT]; // Of each routine's functions; 0 until asked for.
    gvm_index gather;                      // See glvm_gather(); 0 until asked for.
    gvm_index *homes;                      // Each data entry's constant, or a float's global.
    gvm_index *labels;                     // For each node that is a target.
    gvm_index next_global;                 // For GLVM_KEEP_STATE.
    gvm_index outcome;                     // Its other global, or the report's head.
    Buffer step_text;

    // Of the function being emitted:
    GlvmFunction function;
    uint32_t held;
    VECTOR(gvm_index) locals;      // For each variable that has one.
    gvm_index overflow;            // The local whose object has the other variables as fields.
    VECTOR(gvm_index) temporaries; // Locals for turning values around.
} GlvmTranslator;

// ---- stack.c --------------------------------------------------------------------------------

// Moves every held value to the side stack.
void glvm_spill(GlvmTranslator *translator);

// Makes sure that the top `count` values are held.
void glvm_hold(GlvmTranslator *translator, uint32_t count);

// Replaces the count on the core stack with an array of that many values from the side stack.
void glvm_gather(GlvmTranslator *translator);

// Replaces the whole stack with an array of it.
void glvm_gather_all(GlvmTranslator *translator);

// ---- instructions.c -------------------------------------------------------------------------

// Adds the data entries to the module, and emits the code that makes the floats.
void glvm_emit_data(GlvmTranslator *translator);

// Any instruction but CALL and RET.
void glvm_emit_instruction(GlvmTranslator *translator, const GlvmNode *node);

#endif

// What the two translators share: the shape of the module, labels, handler rows, constants, and
// the instructions that are the same wherever their operands were kept.
//
// Invariant: core function n + 1 is GVM function n, and has `this` as its receiver. Between GVM
// instructions that a jump joins, the core stack is empty.
#ifndef GVM_LANGUAGES_GVM_EMITTER_H
#define GVM_LANGUAGES_GVM_EMITTER_H

#include "languages/gvm/listing.h"
#include "languages/gvm/plan.h"
#include "languages/gvm/positions.h"

typedef struct GscEmitter {
    Compilation *compilation;
    const GscProgram *program;
    gvm_builder *builder;
    GscPositions positions;
    GscListing listing; // Only when stepping.
    gvm_index *strings; // The core constant of each string, plus 1.

    // These describe the function that is being translated.
    const GscFunction *function;
    gvm_index *labels;   // The label of each position, plus 1.
    gvm_index *catchers; // Likewise, where an exception arrives that is bound for the position.
    uint32_t handler;    // That of the latest instruction,
    gvm_index run_start; // and where the run of instructions that have it began.
} GscEmitter;

// Adds the module's fallbacks, and declares its functions.
GscEmitter gsc_emitter_new(Compilation *compilation, const GscProgram *program,
                           gvm_builder *builder);

// Emits the function that starts the program, with `side_depth` entries on the side stack.
void gsc_emit_start(GscEmitter *emitter, uint32_t side_depth);

// Selects the function, and reserves that many locals straight after its parameters.
void gsc_begin_function(GscEmitter *emitter, size_t number, size_t locals);

// Places the instruction's label, and attributes the code that follows to it and to its handler.
void gsc_begin_instruction(GscEmitter *emitter, uint32_t position);

// Lets a debugger stop here.
void gsc_emit_step(GscEmitter *emitter, uint32_t position);

// Call this for each position, in order, after the function's code. When true, the code emitted
// next gets an exception on the core stack, and must take it to that position.
bool gsc_begin_catcher(GscEmitter *emitter, uint32_t position);

void gsc_emit_jump(GscEmitter *emitter, gvm_opcode jump, uint32_t position);

// Emits a jump to a new label, for the caller to place.
gvm_index gsc_emit_skip(GscEmitter *emitter, gvm_opcode jump);

void gsc_emit_throw(GscEmitter *emitter, const char *message);

// Throws, for lack of operands, unless the int on the core stack has that order to the depth of the
// side stack.
void gsc_emit_depth_check(GscEmitter *emitter, gvm_opcode comparison);

void gsc_name_slot(GscEmitter *emitter, size_t slot, gvm_index local);

// The core constant of a String's LDC_D, or of the name in a classic GET.
gvm_index gsc_add_string(GscEmitter *emitter, const GscInstruction *instruction);

// Pushes the value of an LDC_D, or the name in a classic GET.
void gsc_emit_constant(GscEmitter *emitter, const GscInstruction *instruction);

// Emits an instruction that only takes values from the core stack and leaves values there.
void gsc_emit_operation(GscEmitter *emitter, const GscInstruction *instruction);

// The translators.
void gsc_translate_to_registers(GscEmitter *emitter, const GscPlan *plan);
void gsc_translate_to_side_stack(GscEmitter *emitter);

#endif

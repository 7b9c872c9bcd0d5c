// Translates any program, by keeping its whole stack on the side stack: frames end to end, as the
// machine has them. An operand that remembers a place is wrapped, as runtime/stack.c describes.
//
// The topmost operands of a block, if they need no place, are *held* on the core stack, where they
// become registers. They are spilled before a jump, a call, or anything that may look at them.
//
// Invariant: core local 0, once its `this` has moved to the side stack, holds the frame's base.
#ifndef GVM_LANGUAGES_GVM_SIDE_STACK_H
#define GVM_LANGUAGES_GVM_SIDE_STACK_H

#include "languages/gvm/emitter.h"

enum {
    GSC_BASE = 0
};

typedef struct GscSideTranslator {
    GscEmitter *emitter;
    gvm_builder *builder;
    gvm_index dispatcher; // The function that performs NATIVE.
    gvm_index floor;      // The local that holds the position of the frame's first operand.
    gvm_index first;      // Two locals for an instruction's own use.
    gvm_index second;
    uint32_t assured; // Operands that the frame is known to have, counting those held.
    uint32_t held;
    bool wraps;     // This function's operands may be wrapped,
    bool any_wraps; // or any function's.
} GscSideTranslator;

// ---- side_operands.c ------------------------------------------------------------------------

void gsc_side_load_local(const GscSideTranslator *translator, gvm_index local);

void gsc_side_store_local(const GscSideTranslator *translator, gvm_index local);

void gsc_side_plus(const GscSideTranslator *translator, int64_t addend);

// Turns an entry on the core stack into its value.
void gsc_side_unwrap(const GscSideTranslator *translator, bool may_be_wrapped);

// Copies `count` values from the side stack, of which the last has `distance` entries above it.
void gsc_side_load(const GscSideTranslator *translator, uint32_t count, uint32_t distance);

// Drops entries from the side stack.
void gsc_side_drop(const GscSideTranslator *translator, uint32_t count);

// Moves the held operands to the side stack. `kept` values above them, at most one, stay on the
// core stack; the second function keeps none.
void gsc_side_spill_below(GscSideTranslator *translator, uint32_t kept);
void gsc_side_spill(GscSideTranslator *translator);

// Leaves the values of the top `count` operands, at most two, on the core stack for the caller.
void gsc_side_take(GscSideTranslator *translator, uint32_t count);

// Copies the value of the top operand to the core stack.
void gsc_side_peek(const GscSideTranslator *translator);

// Throws unless the side stack has as many of the frame's operands as the int on the core stack
// says.
void gsc_side_require(const GscSideTranslator *translator);

// Whether it is a PUT into what the instruction before it has read, which then pushes nothing.
bool gsc_side_is_fused(const GscEmitter *emitter, const GscFunction *function,
                       const GscInstruction *put);
bool gsc_side_fuses(const GscSideTranslator *translator, const GscInstruction *put);

uint32_t gsc_side_count_pops(const GscInstruction *instruction);

// Throws unless the frame has the instruction's operands, where that is not assured.
void gsc_side_require_operands(GscSideTranslator *translator, const GscInstruction *instruction);

// ---- side_places.c --------------------------------------------------------------------------

// Whether any PUT of the function finds its place in an operand.
bool gsc_side_wraps(const GscEmitter *emitter, const GscFunction *function);

void gsc_side_translate_load(GscSideTranslator *translator, const GscInstruction *load);

void gsc_side_translate_get(GscSideTranslator *translator, const GscInstruction *get);

// The place is in the spare locals.
void gsc_side_translate_fused_put(const GscSideTranslator *translator, const GscInstruction *read);

void gsc_side_translate_put(GscSideTranslator *translator);

#endif

// The operands that a function can still read, while it is being translated to registers.
//
// Operand n from the bottom of the window has core locals of its own: one for its value, and two
// for its place. They are used as late as possible. A constant or a slot is not copied there
// unless it must be, and the latest result waits on the core stack in case it is used at once.
//
// Invariant: the core stack holds at most that one result. At a label, the window is exactly as
// large as the plan demands, and every operand is in its locals.
//
// A `distance` is the count of operands above the one meant.
#ifndef GVM_LANGUAGES_GVM_WINDOW_H
#define GVM_LANGUAGES_GVM_WINDOW_H

#include "languages/gvm/emitter.h"

typedef enum GscPart {
    GSC_VALUE,
    GSC_CONTAINER, // Undefined for no place; an int for a GscVariable.
    GSC_KEY,
    GSC_PART_COUNT
} GscPart;

typedef enum GscWhere {
    GSC_IN_REGISTER,
    GSC_ON_STACK,
    GSC_IN_SLOT,
    GSC_IN_CONSTANT
} GscWhere;

typedef struct GscOperand {
    GscWhere where;
    gvm_index slot;
    const GscInstruction *constant; // For gsc_emit_constant().
} GscOperand;

typedef struct GscRegister {
    gvm_index locals[GSC_PART_COUNT]; // GVM_NONE until first used.
} GscRegister;

// Start from `(GscWindow){.emitter = emitter}`, for each function.
typedef struct GscWindow {
    GscEmitter *emitter;
    VECTOR(GscOperand) operands;
    VECTOR(GscRegister) registers;
    size_t waiting; // One more than the index of the operand on the core stack; 0 for none.
    size_t spilled; // How many operands, from the bottom, are still on the side stack.
} GscWindow;

static inline GscOperand *gsc_window_at(const GscWindow *window, size_t distance) {
    return &window->operands.items[window->operands.count - 1 - distance];
}

void gsc_window_push(GscWindow *window, GscOperand operand);

// Adds the value that was just left on the core stack.
void gsc_window_push_result(GscWindow *window);

// Adds a copy of an operand's value.
void gsc_window_push_copy(GscWindow *window, size_t distance);

// Empties the core stack.
void gsc_window_settle(GscWindow *window);

// Moves the top `count` operands to the core stack.
void gsc_window_take(GscWindow *window, size_t count);

void gsc_window_drop(GscWindow *window, size_t count);

// These two move one part of an operand to and from the core stack. The window must be settled.
void gsc_window_load(GscWindow *window, size_t distance, GscPart part);
void gsc_window_store(GscWindow *window, size_t distance, GscPart part);

// Copies the operands that were loaded from a slot, because it may be about to change.
void gsc_window_detach(GscWindow *window, gvm_index slot);

// Forgets the leftovers below what is demanded, when there are enough to be worth it.
void gsc_window_trim(GscWindow *window, GscDemand demand);

// Arranges the operands as a label with that demand has them.
void gsc_window_align(GscWindow *window, GscDemand demand);

// Takes them to be so arranged.
void gsc_window_reset(GscWindow *window, GscDemand demand);

// ---- For a function that spills -------------------------------------------------------------

// Starts a block, whose operands are all on the side stack.
void gsc_window_open(GscWindow *window, GscDemand demand);

// Brings the operands that the step reads from the side stack. `floor` is the local that says where
// the frame's operands begin there; it is an error to take more.
void gsc_window_fill(GscWindow *window, const GscStep *step, gvm_index floor);

// Ends a block, by moving all of its operands to the side stack.
void gsc_window_spill(GscWindow *window);

#endif

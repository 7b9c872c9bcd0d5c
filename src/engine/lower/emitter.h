// The register code of one function as it is being written, and where each operand of the stack
// code is meanwhile.
//
// Invariant: an operand that is not at home is a constant, or in a local or a capture, or in the
// home of a lower operand that is. Bringing one home therefore overwrites nothing in use.
#ifndef GVM_ENGINE_LOWER_EMITTER_H
#define GVM_ENGINE_LOWER_EMITTER_H

#include "engine/code.h"

enum {
    // Only the top operands may be away from home, which bounds the work for each instruction.
    EMITTER_WINDOW = 16
};

// Its vectors use a protected arena.
typedef struct Emitter {
    Allocator *allocator;
    const Code *code;
    VECTOR(Instruction) instructions;
    VECTOR(uint32_t) origins;
    uint32_t position; // Of the core instruction at hand.
    size_t depth;
    size_t settled; // This many operands at the bottom are at home.
    Operand window[EMITTER_WINDOW];
    bool can_redirect; // The last instruction's result is an operand that nothing has read.
} Emitter;

static inline Operand operand_in(Register place) {
    return (Operand){.place = place};
}

static inline Operand operand_constant(Value constant) {
    return (Operand){.is_constant = true, .constant = constant};
}

// Where paths meet: `depth` operands, all at home.
void emitter_restart(Emitter *emitter, size_t depth);

// The instruction's address lasts until the next is added.
Instruction *emitter_add(Emitter *emitter, Instruction instruction);

// Adds an instruction and pushes its result.
void emitter_produce(Emitter *emitter, Instruction instruction);

void emitter_push(Emitter *emitter, Operand operand);
Operand emitter_pop(Emitter *emitter);

// The operand that has `above` others above it.
Operand emitter_peek(const Emitter *emitter, size_t above);

// Brings every operand home.
void emitter_settle(Emitter *emitter);

// Before code that may change a global: brings home the folded ones, but for the top `count`.
void emitter_settle_folded(Emitter *emitter, size_t count);

// Brings the top `count` operands home and pops them; gives the register of the first.
Register emitter_pop_row(Emitter *emitter, size_t count);

// A register that holds a popped operand. A constant goes to scratch register number `scratch`.
Register emitter_place(Emitter *emitter, Operand operand, size_t scratch);

void emitter_move(Emitter *emitter, Register to, Operand from);

// As emitter_move(), for an operand that has been popped, and that nothing else will read.
void emitter_transfer(Emitter *emitter, Register to, Operand from);

// Pops an operand into a local's register.
void emitter_store(Emitter *emitter, Register local);

void emitter_swap(Emitter *emitter);

#endif

// A global that is stored once is folded: instructions hold its value as a constant, and so call a
// function directly or compare with a number in place.
//
// That it is stored only once is a guess, since a namespace's fields can be set by anyone. So each
// such instruction is noted, and patched whenever the global does change: see interpret/refold.h.
//
// While a function is lowered, the global's box stands for its value.
#ifndef GVM_ENGINE_LOWER_FOLDING_H
#define GVM_ENGINE_LOWER_FOLDING_H

#include "engine/program.h"

// Chooses the globals to fold, and has their boxes watched. The arena is protected.
void folding_choose(Arena *scratch, Program *program);

// Replaces the boxes among the code's constants, and notes where they were. False when memory runs
// out.
bool folding_install(Code *code);

static inline bool operand_is_folded(Operand operand) {
    return operand.is_constant && value_has_tag(operand.constant, TAG_BOX);
}

#endif

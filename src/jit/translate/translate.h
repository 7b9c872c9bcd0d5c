// Translates register code to the IR, in one pass. The specialised instructions are the feedback:
// each op says what to guess about its operands, and a guard checks the guess.
#ifndef GVM_JIT_TRANSLATE_TRANSLATE_H
#define GVM_JIT_TRANSLATE_TRANSLATE_H

#include "jit/ir/ir.h"
#include "jit/profile.h"

// A function, from its entry, or one loop of it. NULL if it is too large. A cautious unit never
// deoptimises for a wrong guess. The arena is protected.
Graph *translate_unit(Arena *arena, Profiles *profiles, Instruction *start, bool is_cautious);

#endif

// Every handler, and for each op a function run_OP() that runs the instruction at `pc` as that op.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_HANDLERS_H
#define GVM_ENGINE_INTERPRET_HANDLERS_HANDLERS_H

#include "engine/interpret/handlers/arithmetic.h"
#include "engine/interpret/handlers/calls.h"
#include "engine/interpret/handlers/classes.h"
#include "engine/interpret/handlers/elements.h"
#include "engine/interpret/handlers/fallbacks.h"
#include "engine/interpret/handlers/fields.h"
#include "engine/interpret/handlers/jumps.h"
#include "engine/interpret/handlers/making.h"
#include "engine/interpret/handlers/shrinking.h"
#include "engine/interpret/handlers/variables.h"

#define INSTRUCTION(name, handler, has_constant)                                                   \
    INLINE Outcome run_##name(Machine *m) {                                                        \
        m->with_constant = (has_constant);                                                         \
        return handle_##handler(m);                                                                \
    }
#include "engine/instructions.def"
#undef INSTRUCTION

#endif

// Every handler, and for each op a function run_OP() that runs the instruction at `pc` as that op.
#ifndef GVM_ENGINE_HANDLERS_HANDLERS_H
#define GVM_ENGINE_HANDLERS_HANDLERS_H

#include "engine/handlers/arithmetic.h"
#include "engine/handlers/calls.h"
#include "engine/handlers/elements.h"
#include "engine/handlers/fields.h"
#include "engine/handlers/jumps.h"
#include "engine/handlers/making.h"
#include "engine/handlers/variables.h"

#define INSTRUCTION(name, handler, has_constant)                                                   \
    INLINE Outcome run_##name(Machine *m) {                                                        \
        m->with_constant = (has_constant);                                                         \
        return handle_##handler(m);                                                                \
    }
#include "engine/instructions.def"
#undef INSTRUCTION

#endif

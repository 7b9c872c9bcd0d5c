// The GScript compiler: source straight to core code. docs/gscript.md describes the language.
#ifndef GVM_FRONT_GSCRIPT_GSCRIPT_H
#define GVM_FRONT_GSCRIPT_GSCRIPT_H

#include "front/front.h"

extern const Front gscript_front;

#endif

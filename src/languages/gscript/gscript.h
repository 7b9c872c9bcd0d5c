// The GScript compiler: source straight to core code. docs/gscript.md describes the language.
#ifndef GVM_LANGUAGES_GSCRIPT_GSCRIPT_H
#define GVM_LANGUAGES_GSCRIPT_GSCRIPT_H

#include "languages/front.h"

extern const Front gscript_front;

#endif
